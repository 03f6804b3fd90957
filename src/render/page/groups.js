
// The tables of groups.

/** How many groups a table lists, on a screen and on paper. A search finds the nets of the others. */
const MOST_GROUPS = 100;
const PRINTED_GROUPS = 10;

/** A button that chooses a group, or lets go of it. @type {(parent: Element, grouping: Grouping, group: number) => void} */
function addGroupButton(parent, grouping, group) {
  const isChosen = state.filters.get(grouping)?.group === group;
  const name = data.groups[grouping][group];
  const button = addButton(parent, name, () => setFilters({ [grouping]: isChosen ? null : name }), "name");
  button.title = name;
  button.dataset.group = String(group);
  button.setAttribute("aria-pressed", String(isChosen));
}

/** A table ignores its own filter, so that the reader can go from one of its groups to the next. @type {(grouping: Grouping) => void} */
function showGroups(grouping) {
  const table = byId(`by-${grouping}`);
  table.closest("section").hidden = grouping === "module" && data.groups.module.length < 2;
  table.replaceChildren();
  const fits = hasFit ? ["Silent FIT", "Detected FIT"].map((heading) => [heading, "number fit minor"]) : [];
  const first = [[grouping[0].toUpperCase() + grouping.slice(1)], ["Nets", "number"], [probabilityName(), "number"]];
  const headings = [...first, [ofOutcomes ? "Silent" : "P(latent)", "number minor"], ...fits, ["Share", "number"]];
  addHeadings(table, headings);
  const sums = sumBy(filtered(victims, grouping), (net) => net[grouping]);
  const rest = sums.splice(isPrinting() ? PRINTED_GROUPS : MOST_GROUPS);
  for (const sum of sums) {
    const row = add(table, "tr", "", state.filters.get(grouping)?.group === sum.group ? "chosen" : "");
    addGroupButton(add(row, "td"), grouping, sum.group);
    const means = [sum.pFail, ofOutcomes ? sum.silent : sum.pLatent].map((total) => (total / sum.counts).toFixed(4));
    const numbers = [THOUSANDS.format(sum.nets), ...means, ...(hasFit ? [sum.silentFit, sum.detectedFit].map(significant) : [])];
    numbers.forEach((number, place) => add(row, "td", number, headings[place + 1][1]));
    addBar(row, percent(sum.share), sum.share);
  }
  if (rest.length) add(add(table, "tr"), "td", `${THOUSANDS.format(rest.length)} more, with ${percent(shareOf(rest))}`);
}
