
// Draws waveforms and the time axis. Times are in ticks.

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {kind: Kind}} Window_ */
/** @typedef {{times: number[], values: number[], windows: Window_[], marks: Window_[]}} Wave Marks lie across the windows. */

/** The values of a wave, after 1 for low. */
const [HIGH, X] = [2, 3];

/**
 * Unpacks a row's differences.
 * @param {{steps: number[], spans?: number[][]}} row
 * @param {Kind[]} kinds The kind of each of the first lists of spans.
 * @param {Kind[]} stripes The mark of each of the others.
 * @returns {Wave}
 */
function decode(row, kinds, stripes) {
  /** @type {(gaps: number[]) => number[]} */
  const sums = (gaps) => {
    let time = 0;
    return gaps.map((gap) => (time += gap));
  };
  /** @type {Window_[][]} */
  const [windows, marks] = [[], []];
  (row.spans ?? []).forEach((gaps, kind) => {
    const edges = sums(gaps);
    for (let i = 0; i < edges.length; i += 2) {
      (kind < kinds.length ? windows : marks).push({ start: edges[i], end: edges[i + 1], kind: kinds[kind] ?? stripes[kind - kinds.length] });
    }
  });
  windows.sort((a, b) => a.start - b.start);
  return { times: sums(row.steps.map((step) => Math.floor(step / 4))), values: row.steps.map((step) => step % 4), windows, marks };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} width
 * @param {Span} view
 * @param {Wave} wave
 * @param {string} colour
 * @param {Span | null} chosen
 */
function drawWave(pen, width, view, wave, colour, chosen) {
  /** @type {(time: number) => number} */
  const x = (time) => Math.min(width + 2, Math.max(-2, ((time - view.start) / (view.end - view.start)) * width));
  /** @type {Map<Kind, string | CanvasPattern>} */
  const fills = new Map();
  for (const span of wave.windows) {
    if (span.end < view.start || span.start > view.end) continue;
    if (!fills.has(span.kind)) fills.set(span.kind, fillFor(pen, span.kind));
    pen.fillStyle = fills.get(span.kind) ?? "";
    pen.fillRect(x(span.start), 1, x(span.end) - x(span.start), 24);
  }
  for (const span of wave.marks) paintMark(pen, span.kind, x(span.start), x(span.end) - x(span.start), 26);
  pen.beginPath();
  pen.fillStyle = UNKNOWN;
  wave.times.forEach((start, i) => {
    const end = wave.times[i + 1] ?? Infinity;
    if (end < view.start || start > view.end) return;
    const y = [0, 20.5, 5.5, 13][wave.values[i]];
    if (wave.values[i] === X) pen.fillRect(x(start), 5, x(end) - x(start), 16);
    pen.lineTo(x(start), y);
    pen.lineTo(x(end), y);
  });
  // A rim in the colour of the page keeps the line in sight on any window.
  for (const [stroke, lineWidth] of /** @type {const} */ ([[theme.paper, 2.5], [colour, 1]])) {
    [pen.strokeStyle, pen.lineWidth] = [stroke, lineWidth];
    pen.stroke();
  }
  if (chosen) {
    pen.lineWidth = 2;
    pen.strokeStyle = theme.ink;
    pen.strokeRect(x(chosen.start), 1, x(chosen.end) - x(chosen.start), 24);
  }
}

/** The least of 1, 2, 5, 10, 20 and so on that is no less than `rough`. @param {number} rough */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} width
 * @param {Span} view In the report's unit.
 */
function drawAxis(pen, width, view) {
  const step = roundStep(((view.end - view.start) / width) * 90);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = theme.faint;
  for (let i = Math.ceil(view.start / step); i * step <= view.end; i++) {
    const x = ((i * step - view.start) / (view.end - view.start)) * width;
    const label = String(Number((i * step).toPrecision(12)));
    const half = pen.measureText(label).width / 2;
    pen.fillRect(Math.min(x, width - 1), 20, 1, 6);
    pen.fillText(label, Math.max(0, Math.min(x - half, width - 2 * half)), 16);
  }
}
