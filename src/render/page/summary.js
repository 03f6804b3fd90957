
// The head of the page: the main figures, what was analyzed, and the warnings.

/** Fills a table and shows its section, unless it has no rows. @type {(id: string, table: {headings: string[], rows: string[][]}) => void} */
function showTable(id, { headings, rows }) {
  /** @type {(column: number) => boolean} */
  const isNumber = (column) => headings[column].startsWith(">");
  byId(id).closest("section").hidden = rows.length === 0;
  addHeadings(byId(id), headings.map((heading, column) => [heading.replace(/^>?(.)/, (_, first) => first.toUpperCase()), isNumber(column) ? "number" : ""]));
  for (const cells of rows) {
    const row = add(byId(id), "tr");
    cells.forEach((cell, column) => add(row, "td", cell, isNumber(column) ? "number" : ""));
  }
}

function showOutcomes() {
  showTable("parts", data.parts);
  showTable("gaps", data.gaps);
  byId("shown-part").textContent = data.shownPart ? `${data.shownPart} The option --part chooses another.` : "";
  byId("p-error").textContent = report.p_fail.toFixed(5);
  byId("lower-bound").textContent = data.lowerBound ?? "";
  addHeadings(byId("outcomes"), [["Outcome"], ["Strikes", "number"], ["Error"], ["Meaning"]]);
  for (const kind of data.kinds) {
    const row = add(byId("outcomes"), "tr");
    addMeasureButton(add(row, "td"), kind);
    add(row, "td", report.outcomes[kind.name].toFixed(5), "number");
    for (const text of [kind.isFailure ? "yes" : "no", kind.meaning]) add(row, "td", text);
  }
  for (const measure of ["", ...data.measures]) add(byId("measure"), "option", { "": "all errors", silent: "silent errors" }[/** @type {string} */ (measure)] ?? measure).value = measure;
  byId("measure").onchange = () => setMeasure(byId("measure").value);
}

function showVerdicts() {
  for (const [id, key] of [["p-fail", "p_fail"], ["p-latent", "p_latent"]]) {
    byId(id).textContent = data.quick ? `≈ ${report[key].toFixed(3)}` : report[key].toFixed(5);
    if (data.quick) add(byId(id).parentNode, "small", `95% confidence: ${report.estimate[key][0].toFixed(4)} to ${report.estimate[key][1].toFixed(4)}`);
  }
  byId("estimate").hidden = !data.quick;
  byId("estimate").textContent = data.quick ? `Estimate: ${data.quick}` : "";
}

function showSummary() {
  for (const element of document.querySelectorAll(`[data-for=${ofOutcomes ? "analyze" : "outcomes"}]`)) element.remove();
  document.body.classList.toggle("with-fit", hasFit);
  if (!hasFit) for (const element of document.querySelectorAll("[data-for=rates]")) element.remove();
  (ofOutcomes ? showOutcomes : showVerdicts)();
  byId("legend").colSpan = byId("nets").rows[0].cells.length;
  for (const kind of [...data.kinds, ...data.marks, { name: "X", colour: UNKNOWN }]) {
    if (data.measures.includes(kind.name)) addMeasureButton(byId("legend"), kind);
    else addSwatch(add(byId("legend"), "span"), kind);
  }
  byId("stalled").hidden = !report.stalled;
  byId("stalled").textContent = report.stalled ? `Stalled: ${report.stalled}` : "";
  for (const [label, text] of [...data.conditions, ...data.figures]) {
    add(byId("facts"), "dt", label);
    add(byId("facts"), "dd", text);
  }
  const warnings = byId("warnings");
  warnings.hidden = report.warnings.length === 0;
  warnings.firstChild.textContent = `Warnings (${report.warnings.length})`;
  for (const warning of report.warnings) add(warnings.lastChild, "li", warning);
}
