
// The report's data, and which of its nets the reader has chosen.

/** @typedef {"role" | "module" | "cell" | "family" | "instance"} Grouping */
/** @typedef {{name: string, steps: number[], inputs: number[], spans: number[][], monitored: boolean, role: number, module: number,
 *   cell: number, family: number, instance: number, pFail: number, pLatent: number, share: number, gate: string, source: string,
 *   silent: number, silentFit: number, detectedFit: number, counts: number, reach: any, rank: number, text: string, wave: Wave | null,
 *   measures: number[][]}} Net Its groups are places in `data.groups`. `pFail` and `share` are one of its `measures`, of which the first is of all failures. */
/** @typedef {{label: string, value: string, accepts: (net: Net) => boolean, group?: number}} Filter `value` is how the address gives it. */
/** @typedef {Map<string, Filter>} Filters */
/** @typedef {{group: number, nets: number, counts: number, pFail: number, pLatent: number, share: number, silent: number, silentFit: number, detectedFit: number}} Sum Its probabilities are sums too, which `counts` divides. */

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const report = data.report;
// In a report of outcomes, `p_fail` is P(error), and nothing is latent.
const ofOutcomes = "outcomes" in report;
const hasFit = ofOutcomes && report.weighting === "rates";
/** @type {(ticks: number) => number} */
const toUnit = (ticks) => (ticks * data.tick) / data.unit;
/** @type {Span} */
const whole = { start: Math.round(report.from / toUnit(1)), end: Math.round(report.until / toUnit(1)) };

const TOP = 0;
const NO_GROUP = -1;
const NOT_STRUCK = [[], Array(5).fill(NO_GROUP), [0, 0, 0], ["", ""], null];

/** @type {(row: any[]) => Net} */
function readNet([name, steps, inputs, victim]) {
  const [spans, [role, module, cell, family, instance], [pFail, pLatent, share], [gate, source], reach, safety, further = []] = victim ?? NOT_STRUCK;
  const [silent, silentFit, detectedFit, counts] = safety ?? [0, 0, 0, 1];
  const monitored = !victim;
  return { name, steps, inputs, spans, monitored, role, module, cell, family, instance, pFail, pLatent, share, silent, silentFit, detectedFit, counts, gate, source, reach, measures: [[pFail, share], ...further], rank: Infinity, text: "", wave: null };
}

/** @type {Net[]} */
const nets = data.rows.map(readNet);
/** They stay in the order in which they lie in memory, as that makes a pass over many of them faster. */
const victims = nets.filter((net) => !net.monitored);
/** The victims, worst first by the chosen measure. */
const ranked = [...victims];

const state = {
  /** An outcome, `silent`, or for all failures nothing. */
  measure: "",
  key: "share",
  descending: true,
  page: 0,
  view: whole,
  /** At most one of each kind that `filterOf` knows. @type {Filters} */
  filters: new Map(),
  /** @type {Net[]} */ found: [],
  /** @type {Net[]} */ shown: [],
  /** The strike that the footer tells of. @type {{net: Net, span: Window_ | undefined, tick: number} | null} */ chosen: null,
};

/** Gives each victim the figures of a measure, and its rank by them. @param {string} measure */
function measureBy(measure) {
  const place = data.measures.indexOf(measure) + 1;
  state.measure = place ? measure : "";
  for (const net of victims) [net.pFail, net.share] = net.measures[place];
  victims.forEach((net, row) => (ranked[row] = net));
  ranked.sort((a, b) => b.share - a.share).forEach((net, rank) => (net.rank = rank));
}

/** What the probability of the chosen measure is called. */
const probabilityName = () => `P(${state.measure || (ofOutcomes ? "error" : "fail")})`;

/** What the shares are shares of. */
const riskName = () => (state.measure ? `the ${state.measure} ${state.measure === "silent" ? "errors" : "outcomes"}` : "the risk");

/** @type {(parts: {share: number}[]) => number} */
const shareOf = (parts) => parts.reduce((share, part) => share + part.share, 0);

/** @type {(net: Net) => Wave} */
const waveOf = (net) => (net.wave ??= decode(net, data.kinds, data.marks));

/** @type {(net: Net, grouping: Grouping) => string} */
const groupName = (net, grouping) => data.groups[grouping][net[grouping]] ?? "";

/** The instances from the top down to this one. @type {(instance: number) => number[]} */
const pathTo = (instance) => (instance === TOP ? [TOP] : [...pathTo(data.parents[instance]), instance]);

/** The nets that pass every filter but the one named `except`. @type {(among: Net[], except?: string, filters?: Filters) => Net[]} */
function filtered(among, except, filters = state.filters) {
  for (const [name, filter] of filters) if (name !== except) among = among.filter(filter.accepts);
  return among;
}

/** The gates that read a net, and with them all that those gates read. @type {(net: Net) => {readers: Net[], around: Set<Net>}} */
function neighbours(net) {
  const row = nets.indexOf(net);
  const readers = nets.filter((reader) => reader.inputs.includes(row));
  return { readers, around: new Set([net, ...readers, ...readers.flatMap((reader) => reader.inputs.map((input) => nets[input]))]) };
}

/** The groups that some of these nets are in, worst first. @type {(among: Net[], groupOf: (net: Net) => number) => Sum[]} */
function sumBy(among, groupOf) {
  /** @type {Map<number, Sum>} */
  const sums = new Map();
  for (const net of among) {
    const group = groupOf(net);
    let sum = sums.get(group);
    if (!sum) sums.set(group, (sum = { group, nets: 0, counts: 0, pFail: 0, pLatent: 0, share: 0, silent: 0, silentFit: 0, detectedFit: 0 }));
    sum.nets += 1;
    sum.counts += net.counts;
    sum.pFail += net.counts * net.pFail;
    sum.pLatent += net.pLatent;
    sum.share += net.share;
    sum.silent += net.counts * net.silent;
    sum.silentFit += net.silentFit;
    sum.detectedFit += net.detectedFit;
  }
  return [...sums.values()].sort((a, b) => b.share - a.share);
}

/** The nets of each of these groups. @type {(sums: Sum[], among: Net[], groupOf: (net: Net) => number) => Net[][]} */
function membersOf(sums, among, groupOf) {
  /** @type {Map<number, Net[]>} */
  const members = new Map(sums.map((sum) => [sum.group, []]));
  for (const net of among) members.get(groupOf(net))?.push(net);
  return [...members.values()];
}

/** For each instance, the child of `outer` that it is in, or else `NO_GROUP`. @type {(outer: number) => number[]} */
function childrenOf(outer) {
  /** @type {number[]} */
  const child = [];
  for (const parent of data.parents) child.push(parent === outer ? child.length : (child[parent] ?? NO_GROUP));
  return child;
}

const chosenInstance = (filters = state.filters) => filters.get("instance")?.group ?? TOP;

/** Whether a block of the hierarchy is only some nets whose names start alike. @param {number} block */
const isPrefix = (block) => block !== TOP && data.groups.instance[block].endsWith("*");
