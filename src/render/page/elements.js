
// Small pieces of the page. Users' text only ever becomes text nodes.

/** @type {(parent: Element, tag: string, text?: string, className?: string) => any} */
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

/** @type {(parent: Element, text: string, action: () => void, className?: string) => HTMLButtonElement} */
function addButton(parent, text, action, className = "") {
  const button = add(parent, "button", text, className);
  button.onclick = action;
  return button;
}

/** @type {(share: number) => string} */
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.001 ? 3 : 1)}%`;

/** A number to four significant digits. @type {(number: number) => string} */
const significant = (number) => String(Number(number.toPrecision(4)));

const THOUSANDS = new Intl.NumberFormat("en");
/** @type {(number: number, noun: string) => string} */
const count = (number, noun) => `${THOUSANDS.format(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @type {(row: Element, text: string, share: number) => void} */
const addBar = (row, text, share) => add(row, "td", text, "number bar").style.setProperty("--share", `${100 * share}%`);

/** A sample of a kind of window or mark, and its name. @type {(parent: Element, kind: Kind) => void} */
function addSwatch(parent, kind) {
  const pen = prepare(add(parent, "canvas", "", "swatch"), 20, 14);
  pen.fillStyle = fillFor(pen, kind);
  if (["silent", "alarm"].includes(kind.name)) paintMark(pen, kind, 0, 20, 14);
  else pen.fillRect(0, 0, 20, 14);
  parent.append(kind.name);
}

/** Each heading has a text and its classes. @type {(table: Element, headings: string[][]) => void} */
function addHeadings(table, headings) {
  const head = add(table, "tr");
  for (const [text, className] of headings) add(head, "th", text, className);
}

/** How many nets a sentence names. */
const MOST_NAMED = 4;

/** @type {(names: string[]) => string} */
const someOf = (names) => names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${THOUSANDS.format(names.length - MOST_NAMED)} more` : "");

/** Moves the keyboard's focus to an element, and that into view. @type {(element: HTMLElement | null | undefined, block?: ScrollLogicalPosition) => void} */
function goTo(element, block = "nearest") {
  element?.focus({ preventScroll: true });
  element?.scrollIntoView({ block });
}

const isPrinting = () => document.documentElement.classList.contains("printing");
