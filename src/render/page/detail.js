
// The footer, which tells what is known about a chosen window, and how to have it explained.

/** A word as a POSIX shell reads it back. @type {(word: string) => string} */
const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** @type {(net: Net, tick: number) => string} */
function explainCommand(net, tick) {
  /** @type {(word: string) => string} */
  const safe = (word) => (/^[\w./-][\w./=,:+-]*$/.test(word) ? word : quoted(word));
  const options = [...(ofOutcomes ? ["--outcomes"] : []), "--at", String(toUnit(tick)), ...data.arguments.options];
  // After `--`, no name can be taken for an option.
  return ["qdiscope explain", ...options.map(safe), "--", quoted(net.name), ...data.arguments.files.map(safe)].join(" ");
}

/** The changes of these nets at exactly this time, in words. @type {(among: Set<Net>, time: number) => string[]} */
function changesAt(among, time) {
  return [...among].flatMap((net) => {
    const { times, values } = waveOf(net);
    const step = times.indexOf(time);
    return step > 0 ? [`${net.name} ${["", "falls", "rises", "turns X"][values[step]]}`] : [];
  });
}

/** What happens nearby as a window opens and closes. That is a hint, and only `explain` finds the cause. @type {(around: Set<Net>, span: Span) => string} */
function coincidences(around, span) {
  const [opens, closes] = [span.start, span.end].map((time) => someOf(changesAt(around, time)));
  return (opens && `As the window opens, ${opens}. `) + (closes && `As it closes, ${closes}. `);
}

/** @type {(parent: Element, command: string) => void} */
function addCommand(parent, command) {
  parent.append(data.arguments.files.includes("-") ? "To see why, pipe the same design into: " : "To see why, run this in the folder of the analysis: ");
  const code = add(parent, "code", command);
  const button = addButton(parent, "Copy", async () => {
    // The command stays selected, so that it can be copied by hand where the browser refuses.
    getSelection()?.selectAllChildren(code);
    const isCopied = await navigator.clipboard?.writeText(command).then(() => true, () => false);
    button.textContent = isCopied ? "Copied" : "Press Ctrl+C";
  }, "chip copy");
}

function showDetail() {
  const detail = byId("detail");
  detail.replaceChildren();
  detail.hidden = !state.chosen;
  if (!state.chosen) return;
  const { net, span, tick } = state.chosen;
  add(detail, "strong", net.name, "name");
  const unit = report.time_unit;
  const outside = data.quick ? "has no proven window" : data.marks.length ? "changes no output" : "masks a strike";
  const masked = net.monitored ? "is monitored, and so is not struck" : `${outside} at ${toUnit(tick)} ${unit}`;
  const verdict = span ? `${ofOutcomes ? "has the outcome" : "is"} ${span.kind.name} from ${toUnit(span.start)} to ${toUnit(span.end)} ${unit}` : masked;
  const marks = waveOf(net).marks.filter((mark) => mark.start <= tick && tick < mark.end).map((mark) => (mark.kind.name === "alarm" ? "this strike raises an alarm" : "this strike is silent"));
  const reached = Object.entries(net.reach?.shares ?? {}).map(([name, share]) => `${name} ${percent(Number(share))}`);
  detail.append(` ${[verdict, span?.kind.meaning, ...marks, gateOf(net), net.source, reached.join(", ")].filter(Boolean).join(" · ")}`);
  if (!net.monitored) addCommand(add(detail, "div"), explainCommand(net, tick));
  const { readers, around } = neighbours(net);
  if (readers.length && !net.monitored) {
    const line = add(detail, "div", `It feeds ${someOf(readers.map((reader) => reader.name))}. ${span ? coincidences(around, span) : ""}`);
    addButton(line, "Show these gates with their inputs", () => showAround(net), "link").id = "around";
  }
  addButton(detail, "Close", closeDetail, "chip").id = "close";
}

/** The focus goes back to the waveform. */
function closeDetail() {
  const net = state.chosen?.net;
  choose(null);
  if (net) goTo(waveformOf(net));
}

/** @type {(net: Net) => string} */
const gateOf = (net) => [net.gate.endsWith(".") ? "" : net.gate, groupName(net, "cell")].filter(Boolean).join(" ");

/** @param {Net} net */
function showAround(net) {
  state.filters.clear();
  byId("search").value = "";
  setFilters({ around: net.name });
  goToNets();
  goTo(waveformOf(net));
}
