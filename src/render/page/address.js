
// The view as a part of the page's address, so that Back, a reload and a link all lead to it.

/** Browsers limit how often the address may change, so it waits so many milliseconds for a drag or for typing to end. */
const ADDRESS_DELAY = 200;

/** The timer of a change that waits. */
let addressTimer = 0;
/** The times that the page starts with, which the address leaves out. */
let firstView = whole;

const showsMonitorsAtFirst = report.monitored.length <= 8;

function address() {
  const { measure, key, descending, page, view, chosen } = state;
  const isMoved = view.start !== firstView.start || view.end !== firstView.end;
  const entries = {
    by: measure,
    search: byId("search").value,
    sort: key === "share" && descending ? "" : `${descending ? "-" : ""}${key}`,
    monitors: byId("monitors").checked === showsMonitorsAtFirst ? "" : String(byId("monitors").checked),
    page: page ? String(page + 1) : "",
    view: isMoved ? [view.start, view.end].map((time) => toUnit(Math.round(time))).join("..") : "",
    strike: chosen ? `${toUnit(chosen.tick)};${chosen.net.name}` : "",
    rows: byId("cycle-groups").selectedIndex ? byId("cycle-groups").value : "",
    cycle: references.picked?.name ?? "",
  };
  return `#${new URLSearchParams([...parametersOf(state.filters), ...Object.entries(entries).filter(([, value]) => value)])}`;
}

/** A page in a frame may not be allowed to have an address. @param {"pushState" | "replaceState"} how */
function writeAddress(how) {
  clearTimeout(addressTimer);
  try {
    if (address() !== (location.hash || "#")) history[how](null, "", address());
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

/** A small change replaces the address. */
function keepAddress() {
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => writeAddress("replaceState"), ADDRESS_DELAY);
}

/** A change of the filters is a step that Back undoes. */
const beginNewAddress = () => writeAddress("pushState");

/** Shows the view of the address. Whatever in it the page does not have is passed over. */
function followAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  /** @type {(name: string) => string} */
  const value = (name) => given.get(name) ?? "";
  /** @type {(name: string) => Net | null} */
  const netCalled = (name) => nets.find((net) => net.name === name) ?? null;
  /** @type {(time: string) => number} */
  const toTicks = (time) => Math.round(parseFloat(time) / toUnit(1));
  measureBy(value("by"));
  state.filters = filtersIn(given);
  const key = value("sort").replace(/^-/, "");
  const isKey = [...byId("nets").querySelectorAll("th")].some((heading) => heading.dataset.key === key);
  [state.key, state.descending] = isKey ? [key, value("sort") !== key] : ["share", true];
  byId("search").value = value("search");
  byId("monitors").checked = given.has("monitors") ? value("monitors") === "true" : showsMonitorsAtFirst;
  byId("cycle-groups").value = GROUPINGS.find((grouping) => grouping === value("rows")) ?? "family";
  references.picked = netCalled(value("cycle"));
  showChosen();

  state.page = Math.max(0, Math.min(parseInt(value("page")) || 1, Math.ceil(state.found.length / PAGE)) - 1);
  const [struck, tick] = [netCalled(value("strike").slice(value("strike").indexOf(";") + 1)), toTicks(value("strike"))];
  state.chosen = struck && tick >= whole.start && tick < whole.end ? strikeOn(struck, tick) : null;
  const [start, end] = value("view").split("..").map(toTicks);
  const view = start < end ? { start, end } : firstView;
  setView(view.start, view.end - view.start);
  showNets();
}

function connectAddress() {
  // A long run starts zoomed in far enough for single transitions to show.
  const busiest = Math.max(1, ...ranked.slice(0, PAGE).map((net) => waveOf(net).times.length));
  firstView = { start: whole.start, end: whole.start + Math.ceil((whole.end - whole.start) * Math.min(1, 40 / busiest)) };
  addEventListener("popstate", followAddress);
  followAddress();
  if (state.chosen) choose(state.chosen);
}
