
// When in the handshake cycle each group is open.
//
// A cycle lasts from one rise of an acknowledge to the next. Cycles differ in length, so the high
// and the low phase of each are stretched to their mean lengths before the cycles are averaged.

/** @typedef {{edges: number[], high: number, cycles: number, period: number}} Cycle
 *   `edges` has rises and falls in turn, and ends with a rise. `high` is the part of a mean cycle before the fall. */

const SLICES = 200;
const CYCLE_ROWS = 10;
/** How many acknowledges inside the circuit the reader can choose from. */
const MOST_REFERENCES = 200;
const STRIP_HEIGHT = 26;

/** `null` if the net has no whole cycle in the analyzed time. @type {(net: Net) => Cycle | null} */
function cycleOf(net) {
  const { times, values } = waveOf(net);
  const edges = [];
  let level = 0;
  times.forEach((time, step) => {
    if (values[step] === X || values[step] === level) return;
    const isEdge = level !== 0 && time >= whole.start && time <= whole.end;
    level = values[step];
    if (isEdge && (edges.length || level === HIGH)) edges.push(time);
  });
  if (edges.length % 2 === 0) edges.pop();
  if (edges.length < 3) return null;
  let high = 0;
  for (let rise = 0; rise + 1 < edges.length; rise += 2) high += edges[rise + 1] - edges[rise];
  const [length, cycles] = [edges[edges.length - 1] - edges[0], (edges.length - 1) / 2];
  return { edges, high: high / length, cycles, period: length / cycles };
}

/** How many slices of cycles have passed at a time. @type {(cycle: Cycle, time: number) => number} */
function slicesAt({ edges, high, cycles }, time) {
  if (time <= edges[0]) return 0;
  if (time >= edges[edges.length - 1]) return cycles * SLICES;
  let [before, after] = [0, edges.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (edges[middle] <= time) before = middle;
    else after = middle;
  }
  const part = (time - edges[before]) / (edges[after] - edges[before]);
  return ((before >> 1) + (before % 2 ? high + part * (1 - high) : part * high)) * SLICES;
}

/**
 * For each slice of the cycle, the share of strikes on these nets that the chosen measure counts. A window is the time up to its end, less the time
 * up to its start. Each of those covers some whole cycles, some whole slices and a part of one, so no window is walked through.
 * @type {(cycle: Cycle, among: Net[]) => Float64Array}
 */
function openness(cycle, among) {
  const [open, endsAt] = [new Float64Array(SLICES), new Float64Array(SLICES)];
  let covering = 0;
  // A report without alarms has no marks, and there the outcomes tell which errors are silent.
  /** @type {(kind: Kind) => boolean | undefined} */
  const isWanted = ({ name, isFailure }) =>
    state.measure === "silent" && !data.marks.length ? isFailure && !report.detection.noticed.includes(name) : state.measure ? name === state.measure : isFailure;
  const counts = [...data.kinds, ...data.marks].map(isWanted);
  for (const net of among) {
    net.spans.forEach((gaps, kind) => {
      if (!counts[kind]) return;
      let [time, sign] = [0, 1];
      for (const gap of gaps) {
        time += gap;
        sign = -sign;
        const passed = slicesAt(cycle, time);
        const slices = Math.floor(passed);
        covering += sign * Math.floor(slices / SLICES);
        endsAt[slices % SLICES] += sign;
        open[slices % SLICES] += sign * (passed - slices);
      }
    });
  }
  for (let slice = SLICES - 1; slice >= 0; slice--) {
    open[slice] = Math.max(0, open[slice] + covering) / (cycle.cycles * among.length || 1);
    covering += endsAt[slice];
  }
  return open;
}

/** Offers the acknowledges that have a cycle: those of the channels, and those in the chosen instance, which go first. */
function offerReferences() {
  const [select, instance] = [byId("reference"), state.filters.get("instance")];
  const inner = victims.filter((net) => groupName(net, "role") === "acknowledge" && (instance?.accepts(net) ?? true)).slice(0, MOST_REFERENCES);
  const ports = data.acknowledges.map((/** @type {number} */ row) => nets[row]);
  const monitored = report.monitored.slice(0, 8).map((/** @type {string} */ _, /** @type {number} */ row) => nets[row]);
  const offered = new Set([...(instance ? inner : []), ...ports, ...inner, ...(ports.length ? [] : monitored)]);
  references.offered = [...offered].filter(cycleOf);
  select.replaceChildren();
  for (const net of references.offered) add(select, "option", net.name).selected = net === references.picked;
}

/** @type {{offered: Net[], picked: Net | null}} */
const references = { offered: [], picked: null };

/** @type {(row: Element, cycle: Cycle, open: Float64Array) => void} */
function addStrip(row, cycle, open) {
  const canvas = add(add(row, "td", "", "wave"), "canvas");
  const width = byId("phases").clientWidth;
  const pen = prepare(canvas, width);
  pen.fillStyle = theme.panel;
  pen.fillRect(0, 0, cycle.high * width, STRIP_HEIGHT);
  pen.beginPath();
  pen.lineTo(0, STRIP_HEIGHT);
  open.forEach((share, slice) => [slice, slice + 1].forEach((edge) => pen.lineTo((edge / SLICES) * width, STRIP_HEIGHT - share * (STRIP_HEIGHT - 2))));
  pen.lineTo(width, STRIP_HEIGHT);
  pen.fillStyle = "#e0706b";
  pen.fill();
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `${probabilityName()} over the cycle, from ${Math.min(...open).toFixed(2)} to ${Math.max(...open).toFixed(2)}`);
  canvas.onpointermove = (/** @type {MouseEvent} */ event) => {
    const slice = Math.max(0, Math.min(SLICES - 1, Math.floor((event.offsetX / width) * SLICES)));
    canvas.title = `${probabilityName()} ${open[slice].toFixed(2)} at about ${cycleTime((cycle.period * (slice + 0.5)) / SLICES)} after the rise`;
  };
}

/** @type {(ticks: number) => string} */
const cycleTime = (ticks) => `${Number(toUnit(ticks).toPrecision(4))} ${report.time_unit}`;

/** @type {(reference: Net, cycle: Cycle) => void} */
function showPhases(reference, { high, period, cycles }) {
  const phases = byId("phases");
  phases.replaceChildren();
  for (const [part, level] of /** @type {const} */ ([[high, "high"], [1 - high, "low"]])) {
    const phase = add(phases, "span", `${reference.name} ${level}, ${cycleTime(part * period)}`, level);
    phase.title = phase.textContent;
    phase.style.width = `${100 * part}%`;
  }
  byId("cycle-note").textContent = `The height is ${probabilityName()} at that moment, from 0 to 1, as a mean over ${count(cycles, "cycle")}.`;
}

function showCycle() {
  const [body, reference] = [byId("cycle").tBodies[0], references.offered[byId("reference").selectedIndex]];
  const cycle = reference && cycleOf(reference);
  body.replaceChildren();
  byId("cycle").hidden = byId("cycle-tools").hidden = !cycle;
  if (!cycle) {
    byId("cycle-note").textContent = "No acknowledge completes a cycle in the analyzed time. Raise --until to see one.";
    return;
  }
  showPhases(reference, cycle);
  /** @type {Grouping} */
  const grouping = byId("cycle-groups").value;
  const child = childrenOf(chosenInstance());
  /** @type {(net: Net) => number} */
  const groupOf = grouping === "instance" ? (net) => child[net.instance] : (net) => net[grouping];
  const among = filtered(victims);
  const sums = sumBy(among, groupOf);
  const rest = sums.splice(CYCLE_ROWS);
  const members = membersOf([...sums, ...rest], among, groupOf);
  const rows = [...members.slice(0, sums.length), ...(rest.length ? [members.slice(sums.length).flat()] : [])];
  const profiles = rows.map((own) => openness(cycle, own));
  // The mean of all nets is made from those of the rows, so that no window is read twice.
  const overall = new Float64Array(SLICES).map((_, slice) => rows.reduce((total, own, place) => total + own.length * profiles[place][slice], 0) / (among.length || 1));
  /** @type {(name: string, own: Net[], profile: Float64Array) => HTMLElement} */
  const addRow = (name, own, profile) => {
    const row = add(body, "tr");
    const cell = add(row, "td", name);
    add(row, "td", percent(shareOf(own)), "number");
    addStrip(row, cycle, profile);
    return cell;
  };
  addRow(state.filters.size ? "All chosen nets" : "All nets", among, overall);
  sums.forEach(({ group }, place) => {
    const cell = addRow(group === NO_GROUP ? `Directly in ${data.groups.instance[chosenInstance()]}` : "", rows[place], profiles[place]);
    if (group !== NO_GROUP) addGroupButton(cell, grouping, group);
  });
  if (rest.length) addRow(`${THOUSANDS.format(rest.length)} more`, rows[sums.length], profiles[sums.length]);
}

function connectCycle() {
  byId("cycle-groups").onchange = () => {
    showCycle();
    keepAddress();
  };
  byId("reference").onchange = () => {
    references.picked = references.offered[byId("reference").selectedIndex];
    showCycle();
    keepAddress();
  };
}
