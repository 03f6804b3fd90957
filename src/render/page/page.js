
// Puts the page together.

/** Shows the nets that the filters leave, in every table and picture. */
function showChosen() {
  showFilters(filtered(victims));
  for (const grouping of /** @type {const} */ (["family", "role", "cell", "module"])) showGroups(grouping);
  offerReferences();
  showPictures();
  findNets();
}

function showPictures() {
  showTreemap();
  showCurve();
  showCycle();
}

showSummary();
connectCurve();
connectCycle();
connectNets();
addEventListener("resize", () => {
  showPictures();
  draw();
});
byId("monitors").checked = report.monitored.length <= 8;
showChosen();
// A long run starts zoomed in far enough for single transitions to show.
const busiest = Math.max(1, ...state.shown.map((net) => waveOf(net).times.length));
setView(whole.start, (whole.end - whole.start) * Math.min(1, 40 / busiest));
