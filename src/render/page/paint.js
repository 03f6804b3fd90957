"use strict";
// What all pictures are drawn with: canvases, the colours of the theme, and a texture for each kind of window.

/** @typedef {{name: string, colour: string | null, meaning?: string, isFailure?: boolean}} Kind */

/** The colours of the present theme. `readTheme` fills them in. */
const theme = { paper: "", panel: "", ink: "", faint: "", grid: "", fail: "", cool: "" };

function readTheme() {
  const style = getComputedStyle(document.documentElement);
  for (const name of /** @type {(keyof typeof theme)[]} */ (Object.keys(theme))) theme[name] = style.getPropertyValue(`--${name}`).trim();
}

/**
 * Sizes a canvas to its box, and clears it. Paper has finer dots than a screen.
 * @type {(canvas: HTMLCanvasElement, width: number, height?: number) => CanvasRenderingContext2D}
 */
function prepare(canvas, width, height = 26) {
  const density = document.documentElement.classList.contains("printing") ? 3 : devicePixelRatio;
  canvas.width = width * density;
  canvas.height = height * density;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(density, density);
  return pen;
}

const UNKNOWN = "#7a8491";
const TEXTURE_SIDE = 6;

/**
 * The colour and the dots of each texture, so that no two kinds differ by hue alone. The others are plain, and of those
 * `value` is dark and `timing` is light.
 * @type {Record<string, [string, (x: number, y: number) => boolean]>}
 */
const TEXTURES = {
  latent: ["#d99000", (x, y) => (x + y) % TEXTURE_SIDE < 2],
  code: ["#ffffff", (x, y) => (x + y) % TEXTURE_SIDE === 0],
  protocol: ["#4a1033", (x, y) => x > 3 && y > 3],
  deadlock: ["#ffffff", (x) => x === 0],
  differs: ["#8a8230", (_, y) => y === 0],
};

/** @type {Map<string, HTMLCanvasElement>} */
const textureTiles = new Map();

/** @type {(pen: CanvasRenderingContext2D, kind: Kind) => string | CanvasPattern} */
function fillFor(pen, { name, colour }) {
  const ground = colour ?? "#fff6df";
  if (!TEXTURES[name]) return ground;
  let tile = textureTiles.get(name);
  if (!tile) {
    textureTiles.set(name, (tile = document.createElement("canvas")));
    tile.width = tile.height = TEXTURE_SIDE;
    const [own, [ink, hasDot]] = [/** @type {CanvasRenderingContext2D} */ (tile.getContext("2d")), TEXTURES[name]];
    for (let dot = 0; dot < TEXTURE_SIDE ** 2; dot++) {
      const [x, y] = [dot % TEXTURE_SIDE, Math.floor(dot / TEXTURE_SIDE)];
      own.fillStyle = hasDot(x, y) ? ink : ground;
      own.fillRect(x, y, 1, 1);
    }
  }
  return pen.createPattern(tile, "repeat") ?? ground;
}

/** Paints a stripe that lies across windows. Its light edge keeps a black one in sight on a dark page. @type {(pen: CanvasRenderingContext2D, kind: Kind, x: number, width: number, height: number) => void} */
function paintMark(pen, kind, x, width, height) {
  const y = kind.name === "alarm" ? height - 4 : 1;
  pen.fillStyle = "#ffffff";
  pen.fillRect(x, y - 1, width, 5);
  pen.fillStyle = fillFor(pen, kind);
  pen.fillRect(x, y, width, 3);
}

/** From nearly white at 0 to a red at 1 on which black can still be read. @type {(level: number) => string} */
const heat = (level) => `hsl(4 80% ${97 - 37 * level}%)`;
