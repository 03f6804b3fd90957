
// The filters and the measure that the reader has chosen, and the bar that lists them.

/** @type {Grouping[]} */
const GROUPINGS = ["role", "module", "cell", "family", "instance"];

/** @type {(grouping: Grouping, name: string) => Omit<Filter, "value"> | null} */
function groupFilter(grouping, name) {
  // An instance may have the name of the top, which is never a filter.
  const group = data.groups[grouping].indexOf(name, grouping === "instance" ? TOP + 1 : 0);
  if (group < 0) return null;
  if (grouping !== "instance") return { label: `${grouping} ${name}`, group, accepts: (net) => net[grouping] === group };
  const within = new Uint8Array(data.parents.length);
  data.parents.forEach((/** @type {number} */ parent, /** @type {number} */ instance) => (within[instance] = instance === group ? 1 : within[parent]));
  return { label: `${isPrefix(group) ? "nets named" : "instance"} ${name}`, group, accepts: (net) => within[net.instance] === 1 };
}

/** @type {(filters: Filters) => URLSearchParams} */
const parametersOf = (filters) => new URLSearchParams([...filters].map(([name, filter]) => [name, filter.value]));

/**
 * The value of a filter that picks by rank among the nets which are chosen now. It names those, so that it keeps its nets
 * when other filters change.
 * @type {(number: number, except?: string) => string}
 */
const frozen = (number, except) => `${number};${parametersOf(new Map([...state.filters].filter(([name]) => name !== except)))}`;

/** The worst so many nets, or those of all but so many of the largest tiles. @type {(kind: string, value: string) => Omit<Filter, "value"> | null} */
function rankFilter(kind, value) {
  const [number, base] = [parseInt(value), filtersIn(new URLSearchParams(value.slice(value.indexOf(";") + 1)))];
  if (!(number > 0)) return null;
  const among = filtered(ranked, undefined, base);
  const { groupOf } = tilingFor(base, among);
  const small = kind === "worst" ? [] : sumBy(filtered(victims, undefined, base), groupOf).filter((sum) => sum.share > 0).slice(number);
  const members = new Set(kind === "worst" ? among.slice(0, number) : membersOf(small, among, groupOf).flat());
  const scope = [...base].filter(([name]) => name !== kind).map(([, filter]) => filter.label).join(", ") || "all";
  const what = kind === "worst" ? `the worst ${count(members.size, "net")}` : `the ${count(small.length, "smallest tile")}`;
  return { label: `${what} of ${scope}`, accepts: (net) => members.has(net) };
}

/** `null` if the page has no such thing, as with a link that was made for another design. @type {(kind: string, value: string) => Filter | null} */
function filterOf(kind, value) {
  const named = ["net", "around"].includes(kind) && nets.find((net) => net.name === value);
  const grouping = GROUPINGS.find((known) => known === kind);
  /** @type {Omit<Filter, "value"> | null} */
  let filter = null;
  if (grouping) filter = groupFilter(grouping, value);
  else if (kind === "worst" || kind === "smaller") filter = rankFilter(kind, value);
  else if (kind === "having" && data.measures.includes(value)) {
    const place = data.measures.indexOf(value) + 1;
    filter = { label: `nets that have ${value}`, accepts: (net) => net.measures[place]?.[0] > 0 };
  } else if (named) {
    const members = kind === "net" ? new Set([named]) : neighbours(named).around;
    filter = { label: `${kind} ${value}`, accepts: (net) => members.has(net) };
  }
  return filter && { ...filter, value };
}

/** @type {(parameters: URLSearchParams) => Filters} */
function filtersIn(parameters) {
  /** @type {Filters} */
  const filters = new Map();
  for (const [kind, value] of parameters) {
    const filter = filterOf(kind, value);
    if (filter) filters.set(kind, filter);
  }
  return filters;
}

/** Sets or, with `null`, removes some filters. @param {Changes} changes */
function setFilters(changes) {
  for (const [kind, value] of Object.entries(changes)) {
    const filter = value === null ? null : filterOf(kind, value);
    if (filter) state.filters.set(kind, filter);
    else state.filters.delete(kind);
  }
  // The tables and tiles are built anew, so the keyboard's place among them has to be put back.
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  const [group, section] = [focused?.dataset.group, /** @type {HTMLElement | null | undefined} */ (focused?.closest("section, #filters"))];
  beginNewAddress();
  showChosen();
  if (focused?.isConnected) return;
  const successors = [`[data-group="${group}"]`, "#treemap button", "button"].map((selector) => section?.querySelector(selector));
  const successor = /** @type {HTMLElement | undefined} */ (successors.find(Boolean) ?? section);
  if (section?.id === "filters") successor?.focus({ preventScroll: true });
  else goTo(successor);
}

const removeFilters = () => setFilters(Object.fromEntries([...state.filters.keys()].map((kind) => [kind, null])));

/** Ranks and draws all by an outcome, and keeps the nets that have it. @param {string} measure */
function setMeasure(measure) {
  measureBy(measure);
  [state.key, state.descending] = ["share", true];
  setFilters({ having: measure || null, worst: null, smaller: null });
}

/** A button that chooses a measure, or lets go of it. @type {(parent: Element, kind: Kind) => void} */
function addMeasureButton(parent, kind) {
  const button = addButton(parent, "", () => setMeasure(state.measure === kind.name ? "" : kind.name));
  button.dataset.measure = kind.name;
  button.title = `Rank and draw the nets by ${kind.name}`;
  addSwatch(button, kind);
}

function showFilters() {
  for (const button of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-measure]"))) {
    button.setAttribute("aria-pressed", String(button.dataset.measure === state.measure));
  }
  if (ofOutcomes) byId("measure").value = state.measure;
  const [bar, chosen] = [byId("chips"), filtered(victims)];
  bar.replaceChildren();
  if (!state.filters.size) {
    add(bar, "span", "Click a group in any table or picture to keep only its nets.", "hint");
    return;
  }
  add(bar, "strong", `${count(chosen.length, "net")} with ${percent(shareOf(chosen))} of ${riskName()}`);
  for (const [kind, { label }] of state.filters) addButton(bar, `${label} ×`, () => setFilters({ [kind]: null }), "chip").title = "Remove this filter";
  addButton(bar, "Go to the nets", goToNets, "link");
}
