
// Which nets the table lists, and in which order.

const COLLATOR = new Intl.Collator("en", { numeric: true });
/** All nets in each order that has been asked for. Sorting is too slow to repeat at every key stroke. @type {Map<string, Net[]>} */
const orders = new Map();

/** @type {(net: Net) => string} */
const roleOf = (net) => (net.monitored ? "monitored" : groupName(net, "role"));

function sortedNets() {
  const { key, descending, measure } = state;
  /** @type {(a: any, b: any) => number} */
  const ascending =
    key === "name" ? (a, b) => COLLATOR.compare(a.name, b.name) : key === "role" ? (a, b) => COLLATOR.compare(roleOf(a), roleOf(b)) : (a, b) => a[key] - b[key];
  const name = `${key} ${descending} ${measure}`;
  const sorted = orders.get(name) ?? [...nets].sort((a, b) => Number(b.monitored) - Number(a.monitored) || ascending(a, b) * (descending ? -1 : 1));
  orders.set(name, sorted);
  return sorted;
}

/** All that a search looks at, one item to a line. @type {(net: Net) => string} */
const textOf = (net) => (net.text ||= [net.name, net.gate, roleOf(net), groupName(net, "module"), groupName(net, "cell")].join("\n").toLowerCase());

/** Whether a whole text fits a pattern with `*` and `?`. A regular expression could take very long to say no. @type {(pattern: string, text: string) => boolean} */
function fits(pattern, text) {
  let [sign, letter, star, resumed] = [0, 0, -1, 0];
  while (letter < text.length) {
    if (pattern[sign] === "*") [star, resumed] = [sign++, letter];
    else if (pattern[sign] === "?" || pattern[sign] === text[letter]) [sign, letter] = [sign + 1, letter + 1];
    else if (star < 0) return false;
    else [sign, letter] = [star + 1, ++resumed];
  }
  return /^\**$/.test(pattern.slice(sign));
}

/** A pattern must fit a whole name, or its end from some instance on. Any other word may be anywhere. @type {(word: string) => (net: Net) => boolean} */
function matcherFor(word) {
  if (!/[*?]/.test(word)) return (net) => textOf(net).includes(word);
  const longest = word.split(/[*?]/).reduce((a, b) => (b.length > a.length ? b : a));
  return (net) => textOf(net).includes(longest) && textOf(net).split("\n").some((item) => fits(word, item) || fits(`*.${word}`, item));
}

function findNets() {
  const query = byId("search").value.trim().toLowerCase();
  const matchers = query.split(/\s+/).filter(Boolean).map(matcherFor);
  // A monitored net is in no group, so of all filters only the neighbours of a net include some.
  const withMonitors = query || byId("monitors").checked || state.filters.has("around");
  let matching = sortedNets().filter((net) => (withMonitors || !net.monitored) && matchers.every((/** @type {any} */ matches) => matches(net)));
  if (query) {
    /** @type {Net[][]} */
    const byCloseness = [[], [], []];
    for (const net of matching) byCloseness[textOf(net).startsWith(`${query}\n`) ? 0 : net.gate.toLowerCase() === query ? 1 : 2].push(net);
    matching = byCloseness.flat();
  }
  state.found = filtered(matching);
  state.page = 0;
  if (state.chosen && !state.found.includes(state.chosen.net)) state.chosen = null;
  showHidden(query ? matching : state.found);
  showNets();
}

/** Names the nets that match the search, and that a filter keeps out. @param {Net[]} matching */
function showHidden(matching) {
  const [note, found] = [byId("found"), state.found];
  note.replaceChildren();
  if (matching.length === found.length) return;
  const shown = new Set(found);
  const hidden = matching.filter((net) => !shown.has(net)).map((net) => net.name);
  note.append(`The filters hide ${count(hidden.length, "matching net")}: ${someOf(hidden)}. `);
  addButton(note, "Remove the filters", () => {
    removeFilters();
    goToNets();
  }, "link");
}
