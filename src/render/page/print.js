
// The page on paper, where nothing can be scrolled, searched or zoomed.

/** What a print leaves out, in sentences. */
function omissions() {
  const { found, shown, page, key, descending, view } = state;
  const [search, order] = [byId("search").value.trim(), byId("nets").querySelector(`th[data-key=${key}]`).textContent];
  const listed = shown.length ? `nets ${page * PAGE + 1} to ${page * PAGE + shown.length} of the ${THOUSANDS.format(found.length)} that are chosen` : "no net";
  const isPart = view.start > whole.start || view.end < whole.end;
  return [
    `This print is a part of a report on ${count(victims.length, "victim")}.`,
    state.measure && `Its shares are of ${riskName()}.`,
    state.filters.size && `Its tables and pictures keep only: ${[...state.filters.values()].map((filter) => filter.label).join("; ")}.`,
    `Each table of groups has the worst ${PRINTED_GROUPS}.`,
    `It lists ${listed}${search && ` by the search “${search}”`}, in ${descending ? "falling" : "rising"} order of ${order}.`,
    `The waveforms show ${viewInWords()}${isPart ? `, of ${report.from} to ${report.until}` : ""}.`,
  ].filter(Boolean).join(" ");
}

/** A browser lays out a print without running any script, so the page takes the width of the paper first. @param {boolean} isOn */
function setPrinting(isOn) {
  document.documentElement.classList.toggle("printing", isOn);
  if (isOn) byId("omissions").textContent = omissions();
  showTables();
  redraw();
}

function connectPrint() {
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
}
