
// The table of nets with their waveforms.

const PAGE = 50;

/** @type {(net: Net) => HTMLCanvasElement | undefined} */
const waveformOf = (net) => byId("nets").tBodies[0].rows[state.shown.indexOf(net)]?.querySelector("canvas");

const goToNets = () => goTo(byId("search"), "start");

function showNets() {
  const { found } = state;
  const first = state.page * PAGE;
  state.shown = found.slice(first, first + PAGE);
  if (state.chosen && !state.shown.includes(state.chosen.net)) state.chosen = null;
  const none = byId("found").textContent ? "No net that the filters leave matches." : "No net matches.";
  byId("shown").textContent = found.length ? `${first + 1}–${first + state.shown.length} of ${found.length}` : none;
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE >= found.length;
  byId("probability").textContent = probabilityName();
  for (const heading of byId("nets").querySelectorAll("th")) {
    heading.removeAttribute("aria-sort");
    if (heading.dataset.key === state.key) heading.setAttribute("aria-sort", state.descending ? "descending" : "ascending");
  }
  byId("nets").style.setProperty("--names", `${Math.min(32, Math.max(8, ...state.shown.map((net) => net.name.length))) * 8 + 20}px`);
  byId("nets").tBodies[0].replaceChildren();
  state.shown.forEach(addRow);
  showDetail();
  draw();
}

/** The errors that strikes on a net have, the most common first. @type {(net: Net) => string[]} */
function errorsOf(net) {
  /** @type {(name: string) => number} */
  const probability = (name) => net.measures[data.measures.indexOf(name) + 1]?.[0] ?? 0;
  const names = data.kinds.filter((/** @type {Kind} */ kind) => kind.isFailure && probability(kind.name) > 0).map((/** @type {Kind} */ kind) => kind.name);
  return names.sort((/** @type {string} */ a, /** @type {string} */ b) => probability(b) - probability(a));
}

/** @param {Net} net */
function addRow(net) {
  const row = add(byId("nets").tBodies[0], "tr", "", net.monitored ? "monitored" : "");
  add(row, "td", net.name, "name").title = [net.name, gateOf(net), net.source].filter(Boolean).join("\n");
  add(row, "td", roleOf(net), "role");
  if (ofOutcomes) add(row, "td", errorsOf(net).join(", "), "kinds minor");
  addBar(row, net.monitored ? "" : net.pFail.toFixed(4), net.pFail);
  add(row, "td", net.monitored ? "" : (ofOutcomes ? net.silent : net.pLatent).toFixed(4), "number minor");
  for (const fit of hasFit ? [net.silentFit, net.detectedFit] : []) add(row, "td", net.monitored ? "" : significant(fit), "number fit");
  add(row, "td", net.monitored ? "" : percent(net.share), "number");
  const canvas = add(add(row, "td", "", "wave"), "canvas");
  // Tab stops at only one waveform, so that the footer comes right after it.
  canvas.tabIndex = net === (state.chosen?.net ?? state.shown[0]) ? 0 : -1;
  canvas.onfocus = () => state.shown.forEach((other) => waveformOf(other)?.setAttribute("tabindex", other === net ? "0" : "-1"));
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `Waveform of ${net.name}; the arrow keys step through its windows, and to other nets`);
  canvas.onkeydown = (/** @type {KeyboardEvent} */ event) => onKey(event, net);
  canvas.onpointerdown = (/** @type {PointerEvent} */ event) => onPress(event, net, canvas);
}

/** The times in view, in words. */
const viewInWords = () => `${toUnit(Math.round(state.view.start))} to ${toUnit(Math.round(state.view.end))} ${report.time_unit}`;

function draw() {
  const { view, chosen } = state;
  const width = byId("axis").clientWidth;
  drawAxis(prepare(byId("axis"), width), width, { start: toUnit(view.start), end: toUnit(view.end) });
  byId("view").textContent = viewInWords();
  state.shown.forEach((net, place) => {
    const row = byId("nets").tBodies[0].rows[place];
    const span = chosen?.net === net ? chosen.span : null;
    row.classList.toggle("chosen", chosen?.net === net);
    drawWave(prepare(row.querySelector("canvas"), width), width, view, waveOf(net), net.monitored ? theme.cool : theme.ink, span ?? null);
  });
  keepAddress();
}

function connectNets() {
  for (const [id, pages] of /** @type {const} */ ([["previous", -1], ["next", 1]])) {
    byId(id).onclick = () => {
      state.page += pages;
      showNets();
      goToNets();
      goTo(waveformOf(state.shown[0]));
    };
  }
  byId("search").oninput = byId("monitors").onchange = findNets;
  byId("search").onkeydown = (/** @type {KeyboardEvent} */ event) => void (event.key === "Enter" && goTo(waveformOf(state.shown[0])));
  for (const heading of byId("nets").querySelectorAll("th[data-key]")) {
    heading.firstChild.onclick = () => {
      state.descending = state.key === heading.dataset.key ? !state.descending : heading.classList.contains("number");
      state.key = heading.dataset.key;
      findNets();
    };
  }
}
