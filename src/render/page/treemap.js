
// The picture of the hierarchy, in which the area of a tile is its share of the risk.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** A tile with a smaller area, in square pixels, is joined with the others that are as small. */
const SMALLEST_TILE = 150;
/** The height of a tile's title. */
const TITLE = 19;

/**
 * Divides a box into nearly square ones, by the method of Bruls, Huizing and van Wijk.
 * @type {(shares: number[], box: Box) => Box[]}
 */
function squarify(shares, { x, y, width, height }) {
  const scale = (width * height) / shares.reduce((sum, share) => sum + share, 0);
  const areas = shares.map((share) => share * scale);
  const boxes = [];
  while (boxes.length < areas.length) {
    const first = boxes.length;
    const side = Math.min(width, height);
    /** @type {(area: number, end: number) => number} */
    const worstRatio = (area, end) => Math.max((side ** 2 * areas[first]) / area ** 2, area ** 2 / (side ** 2 * areas[end - 1]));
    let [area, end] = [areas[first], first + 1];
    while (end < areas.length && worstRatio(area + areas[end], end + 1) <= worstRatio(area, end)) area += areas[end++];
    const [depth, isColumn] = [area / side, width >= height];
    let along = 0;
    for (const own of areas.slice(first, end)) {
      const length = own / depth;
      boxes.push(isColumn ? { x, y: y + along, width: depth, height: length } : { x: x + along, y, width: length, height: depth });
      along += length;
    }
    if (isColumn) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
  }
  return boxes;
}

/** A tile is placed by its share of the `outer` box, so that it stays right if the page is scaled. @type {(parent: Element, box: Box, outer: Box, className: string) => HTMLElement} */
function addBox(parent, box, outer, className) {
  const element = add(parent, "div", "", className);
  const [left, width] = [box.x, box.width].map((length) => `${(100 * length) / outer.width}%`);
  const [top, height] = [box.y, box.height].map((length) => `${(100 * length) / outer.height}%`);
  Object.assign(element.style, { left, top, width, height });
  return element;
}

/** The probability that has the deepest colour. */
let hottest = 1;

/**
 * Fills a `box` within the `outer` one. The tiles that are too small to see are joined, and a click on them makes the `changes` of the tile around them.
 * @type {(parent: Element, outer: Box, box: Box, tiling: Tiling, among: Net[], changes: Changes | null) => void}
 */
function addTiles(parent, outer, box, tiling, among, changes) {
  const all = sumBy(among, tiling.groupOf).filter((sum) => sum.share > 0);
  const least = (shareOf(all) * SMALLEST_TILE) / (box.width * box.height);
  // The largest always has a tile of its own, so that the joined ones are fewer than all.
  const sums = all.filter((sum, place) => sum.share >= least || place === 0);
  const members = membersOf(sums, among, tiling.groupOf);
  const tiles = sums.map((sum, place) => tiling.tile(sum.group, members[place]));
  if (all.length > sums.length) {
    const small = new Set(all.slice(sums.length).map((sum) => sum.group));
    const name = `${THOUSANDS.format(small.size)} smaller`;
    tiles.push({ name, label: name, className: "others", changes: changes ?? { smaller: frozen(sums.length) }, inner: null });
    sums.push(...sumBy(among.filter((net) => small.has(tiling.groupOf(net))), () => NO_GROUP));
  }
  const boxes = squarify(sums.map((sum) => sum.share), box);
  tiles.forEach((tile, place) => {
    const [sum, { width, height }] = [sums[place], boxes[place]];
    const element = addBox(parent, boxes[place], outer, `tile ${tile.className} ${height < 2 * TITLE ? "low" : ""}`);
    element.style.background = heat(sum.pFail / sum.counts / hottest);
    const button = addButton(element, "", () => enter(tile));
    button.title = `${tile.name}\n${percent(sum.share)} of ${riskName()} on ${count(sum.nets, "net")}, ${probabilityName()} ${(sum.pFail / sum.counts).toFixed(4)}`;
    if (width > 36 && height >= TITLE) {
      const isNarrow = width < 70;
      add(button, "span", isNarrow && tile.className === "prefix" ? tile.label.replace(/_\*$/, "") : tile.label);
      if (!isNarrow || height >= 2 * TITLE) add(button, "small", percent(sum.share));
    }
    // Tiles within tiles soon turn to clutter, so those need more room to be opened.
    const room = changes === null && "instance" in tile.changes && !("family" in tile.changes) ? 1 : 1.6;
    if (tile.inner && width > 90 * room && height > 4 * TITLE * room) {
      element.classList.add("open");
      addTiles(element, boxes[place], { x: 2, y: TITLE, width: width - 4, height: height - TITLE - 2 }, tile.inner, members[place], tile.changes);
    }
  });
}

/** The tile of the one net that is chosen already leads to its waveform. @param {Tile} tile */
function enter({ changes }) {
  if (!changes.net || state.filters.get("net")?.value !== changes.net) return setFilters(changes);
  goToNets();
  goTo(waveformOf(state.shown[0]));
}

function showTreemap() {
  const [path, map, key] = [byId("path"), byId("treemap"), byId("heat")];
  path.replaceChildren();
  for (const instance of pathTo(chosenInstance())) {
    if (instance !== TOP) path.append(" › ");
    addButton(path, shortName(instance), () => setFilters({ ...intoInstance(instance), family: null, cell: null, net: null, smaller: null }), "link name");
  }
  hottest = victims.reduce((most, net) => Math.max(most, net.pFail), 0) || 1;
  byId("area").textContent = `The area of a tile is its share of ${riskName()}.`;
  key.replaceChildren(`Its colour is ${probabilityName()}: 0`);
  add(key, "i").style.background = `linear-gradient(to right, ${heat(0)}, ${heat(1)})`;
  key.append(String(Number(hottest.toPrecision(2))));
  const [box, among] = [{ x: 0, y: 0, width: map.clientWidth, height: map.clientHeight }, filtered(victims)];
  map.replaceChildren();
  if (shareOf(among) > 0) addTiles(map, box, box, tilingFor(state.filters, among), among, null);
  else add(map, "p", `These nets have none of ${riskName()}.`, "hint");
}
