
// The curve of risk against the number of nets, which tells whether hardening a few would help.

const CURVE_MARGIN = { left: 52, right: 12, top: 8, bottom: 36 };
/** The nets on the curve, and the share that the first so many of them carry. */
const curve = { nets: ranked, carried: new Float64Array(1) };

/** The fewest nets that carry a part of the curve's risk. Rounding must not add a net. @param {number} part */
const netsFor = (part) => curve.carried.findIndex((share) => share >= part * curve.carried[curve.nets.length] * (1 - 1e-9));

/** @param {number} worst */
function chooseWorst(worst) {
  if (curve.nets.length) setFilters({ worst: frozen(worst, "worst") });
}

function showCurve() {
  curve.nets = filtered(ranked, "worst");
  curve.carried = new Float64Array(curve.nets.length + 1);
  curve.nets.forEach((net, place) => (curve.carried[place + 1] = curve.carried[place] + net.share));
  const marks = byId("marks");
  marks.replaceChildren();
  if (curve.carried[curve.nets.length] > 0) {
    for (const [part, words] of /** @type {const} */ ([[0.5, "Half is on "], [0.9, ", and 90% on "]])) {
      marks.append(words);
      addButton(marks, count(netsFor(part), "net"), () => chooseWorst(netsFor(part)), "link").dataset.group = String(part);
    }
  }
  drawCurve();
}

/** @param {number} [pointed] The number of nets under the pointer. */
function drawCurve(pointed) {
  const canvas = byId("curve");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pen = prepare(canvas, width, height);
  const [all, total] = [curve.nets.length, curve.carried[curve.nets.length]];
  if (!(total > 0)) return;
  const { left, right, top, bottom } = CURVE_MARGIN;
  /** @type {(worst: number) => number} */
  const x = (worst) => left + (worst / all) * (width - left - right);
  /** @type {(share: number) => number} */
  const y = (share) => height - bottom - (share / total) * (height - top - bottom);
  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "right";
  for (const part of [0, 0.25, 0.5, 0.75, 1]) {
    pen.fillStyle = theme.grid;
    pen.fillRect(left, Math.round(y(part * total)), x(all) - left, 1);
    pen.fillStyle = theme.faint;
    pen.fillText(`${Number((100 * part * total).toPrecision(2))}%`, left - 4, y(part * total) + 4);
  }
  pen.textAlign = "center";
  const step = Math.max(1, roundStep((all * 70) / width));
  for (let worst = 0; worst <= all; worst += step) pen.fillText(THOUSANDS.format(worst), Math.min(x(worst), width - 24), y(0) + 15);
  const caption = pointed ? `${percent(curve.carried[pointed])} of ${riskName()} is on the worst ${count(pointed, "net")}` : "nets, worst first (dashed: if all were alike)";
  pen.fillText(caption, width / 2, height - 4, width);
  pen.strokeStyle = theme.faint;
  pen.setLineDash([4, 4]);
  pen.stroke(new Path2D(`M${x(0)} ${y(0)}L${x(all)} ${y(total)}`));
  pen.setLineDash([]);
  pen.beginPath();
  for (let worst = 0; worst < all; worst += Math.ceil(all / width)) pen.lineTo(x(worst), y(curve.carried[worst]));
  pen.lineTo(x(all), y(total));
  pen.strokeStyle = pen.fillStyle = theme.fail;
  pen.lineWidth = 2;
  pen.stroke();
  for (const worst of pointed ? [pointed] : [netsFor(0.5), netsFor(0.9)]) {
    pen.beginPath();
    pen.arc(x(worst), y(curve.carried[worst]), 4, 0, 2 * Math.PI);
    pen.fill();
  }
}

function connectCurve() {
  const canvas = byId("curve");
  /** @type {(event: MouseEvent) => number} */
  const pointedAt = (event) => {
    const part = (event.offsetX - CURVE_MARGIN.left) / (canvas.clientWidth - CURVE_MARGIN.left - CURVE_MARGIN.right);
    return Math.max(1, Math.min(curve.nets.length, Math.round(part * curve.nets.length)));
  };
  canvas.onpointermove = (/** @type {MouseEvent} */ event) => drawCurve(pointedAt(event));
  canvas.onpointerleave = () => drawCurve();
  canvas.onclick = (/** @type {MouseEvent} */ event) => chooseWorst(pointedAt(event));
}
