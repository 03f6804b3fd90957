
// Moving through time and through the windows, with the pointer and with the keyboard.

/** @type {(start: number, length: number) => void} */
function setView(start, length) {
  const kept = Math.min(whole.end - whole.start, Math.max(4, length));
  // A view that cannot be as short as was asked keeps its middle.
  if (kept > length) start -= (kept - length) / 2;
  start = Math.max(whole.start, Math.min(start, whole.end - kept));
  state.view = { start, end: start + kept };
  draw();
}

/** It keeps the time `around` in its place, or else centres on the chosen window. @type {(factor: number, around?: number) => void} */
function zoom(factor, around) {
  const { view, chosen } = state;
  const length = (view.end - view.start) * factor;
  const centred = chosen ? (chosen.span ?? { start: chosen.tick, end: chosen.tick + 1 }) : view;
  setView(around === undefined ? (centred.start + centred.end - length) / 2 : around - (around - view.start) * factor, length);
}

/** @param {number} views */
function pan(views) {
  const length = state.view.end - state.view.start;
  setView(state.view.start + views * length, length);
}

/** @type {(clientX: number) => number} */
function timeAt(clientX) {
  const box = byId("axis").getBoundingClientRect();
  return state.view.start + ((clientX - box.left) / box.width) * (state.view.end - state.view.start);
}

/** @type {(net: Net, tick: number) => typeof state.chosen} */
const strikeOn = (net, tick) => ({ net, tick, span: waveOf(net).windows.find((span) => span.start <= tick && tick < span.end) });

/** @param {typeof state.chosen} chosen */
function choose(chosen) {
  state.chosen = chosen;
  showDetail();
  draw();
  // The footer has just got its height, and must not cover the waveform.
  measureBars();
  if (chosen) goTo(waveformOf(chosen.net));
}

/** @type {(down: PointerEvent, net: Net, canvas: HTMLCanvasElement) => void} */
function onPress(down, net, canvas) {
  const grabbed = timeAt(down.clientX);
  let dragged = false;
  canvas.setPointerCapture(down.pointerId);
  canvas.onpointermove = (move) => {
    dragged ||= Math.abs(move.clientX - down.clientX) > 3;
    if (dragged) pan((grabbed - timeAt(move.clientX)) / (state.view.end - state.view.start));
  };
  // A finger that scrolls the page cancels the press.
  canvas.onpointercancel = () => (dragged = true);
  canvas.onlostpointercapture = () => {
    canvas.onpointermove = null;
    if (!dragged) choose(strikeOn(net, Math.max(whole.start, Math.min(Math.floor(grabbed), whole.end - 1))));
  };
}

/** @type {(net: Net, direction: number) => void} */
function stepWindow(net, direction) {
  const { windows } = waveOf(net);
  const { view, chosen } = state;
  const span = chosen?.net === net && chosen.span ? windows[windows.indexOf(chosen.span) + direction] : (windows.find((w) => w.end > view.start) ?? windows.at(-1));
  if (!span) return;
  if (span.end <= view.start || span.start >= view.end) setView(span.start - (view.end - view.start) / 2, view.end - view.start);
  choose({ net, span, tick: span.start });
}

/** @type {(event: KeyboardEvent, net: Net) => void} */
function onKey(event, net) {
  /** @type {(by: number) => void} */
  const focusRow = (by) => goTo(waveformOf(state.shown[state.shown.indexOf(net) + by]));
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowLeft: () => stepWindow(net, -1),
    ArrowRight: () => stepWindow(net, 1),
    ArrowUp: () => focusRow(-1),
    ArrowDown: () => focusRow(1),
    Enter() {
      if (state.chosen?.net !== net) stepWindow(net, 1);
      byId("detail").querySelector("button")?.focus({ preventScroll: true });
    },
    "+": () => zoom(0.5),
    "=": () => zoom(0.5),
    "-": () => zoom(2),
    0: () => setView(0, Infinity),
  };
  if (event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
  event.preventDefault();
  actions[event.key]();
}

/** Tells the style how high the bars are that stay in view, so that nothing is scrolled to beneath them. */
function measureBars() {
  for (const [name, bar] of Object.entries({ filters: byId("filters"), head: byId("nets").tHead, detail: byId("detail") })) {
    document.documentElement.style.setProperty(`--${name}-height`, `${bar.offsetHeight}px`);
  }
}

function connectNavigation() {
  const clicks = { "zoom-in": () => zoom(0.5), "zoom-out": () => zoom(2), earlier: () => pan(-0.5), later: () => pan(0.5), fit: () => setView(0, Infinity) };
  for (const [id, action] of Object.entries(clicks)) byId(id).onclick = action;
  byId("nets").addEventListener("wheel", (/** @type {WheelEvent} */ event) => {
    if (!event.ctrlKey || !(event.target instanceof HTMLCanvasElement)) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 0.8 : 1.25, timeAt(event.clientX));
  }, { passive: false });
  addEventListener("keydown", (event) => {
    if (event.target === byId("search")) return;
    if (event.key === "Escape") closeDetail();
    if (event.key !== "/") return;
    event.preventDefault();
    goToNets();
  });
  // A browser leaves the focus where it is if that is within the window, even beneath a bar.
  addEventListener("focusin", ({ target }) => {
    if (target instanceof HTMLElement && target.matches(":focus-visible") && !target.closest("#filters, #detail, thead")) target.scrollIntoView({ block: "nearest" });
  });
}
