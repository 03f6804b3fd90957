
// Puts the page together.

/** Shows the nets that the filters leave, in every table and picture. */
function showChosen() {
  showFilters();
  showTables();
  offerReferences();
  showPictures();
  findNets();
  measureBars();
}

function showTables() {
  for (const grouping of /** @type {const} */ (["family", "role", "cell", "module"])) showGroups(grouping);
}

function showPictures() {
  showTreemap();
  showCurve();
  showCycle();
}

/** A media query would not know of a print in time, and Firefox breaks container queries between sheets. */
function fitLayout() {
  const width = document.querySelector("main")?.clientWidth ?? 0;
  for (const most of [1120, 1000, 860, 680]) document.documentElement.classList.toggle(`up-to-${most}`, width <= most);
}

/** Draws all pictures again, for another width or theme. */
function redraw() {
  fitLayout();
  readTheme();
  showPictures();
  draw();
  measureBars();
}

fitLayout();
readTheme();
measureBy("");
showSummary();
connectCurve();
connectCycle();
connectNets();
connectNavigation();
connectPrint();
connectAddress();
// A phone changes the height of its window as it scrolls, and the pictures would lose the focus each time.
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (drawnWidth !== innerWidth) redraw();
  drawnWidth = innerWidth;
});
for (const query of ["(prefers-color-scheme: dark)", "(forced-colors: active)"]) matchMedia(query).addEventListener("change", redraw);
