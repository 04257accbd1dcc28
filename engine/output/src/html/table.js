// Sorts and folds the tables. A record is a tbody: a row of cells, then perhaps a row that holds its inner tables.

const outermost = document.querySelector("main > table");
// A page with more rows than this opens folded.
const UNFOLDED_ROWS = 100;

// The first cell of each row holds the handle that folds it.
const cellsOf = (section) => [...section.rows[0].cells].slice(1);
const innerTablesOf = (record) => [...(record.rows[1]?.cells[1].firstChild.children ?? [])];
const numberIn = (cell) =>
  cell.classList.contains("number") ? Number(cell.textContent.replace("INF", "Infinity")) : NaN;

function add(parent, name, text = "") {
  const element = parent.appendChild(document.createElement(name));
  element.textContent = text;
  return element;
}

// Numbers by size, then text. Whole numbers too long for a float are told apart by their digits.
const collator = new Intl.Collator(undefined, { numeric: true });
function compare(a, b) {
  const [aIsText, bIsText] = [Number.isNaN(a.number), Number.isNaN(b.number)];
  if (aIsText || bIsText) return aIsText - bIsText || collator.compare(a.text, b.text);
  if (a.number !== b.number) return a.number < b.number ? -1 : 1;
  const isWhole = (key) => /^-?\d+$/.test(key.text);
  return isWhole(a) && isWhole(b) ? Number(BigInt(a.text) - BigInt(b.text)) : 0;
}

function sortBy(heading) {
  const table = heading.closest("table");
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  cellsOf(table.tHead).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const keys = [...table.tBodies].map((record) => {
    const cell = record.rows[0].cells[heading.cellIndex];
    return { record, isNull: cell.classList.contains("null"), number: numberIn(cell), text: cell.textContent };
  });
  keys.sort((a, b) => a.isNull - b.isNull || direction * compare(a, b));
  table.replaceChildren(table.tHead);
  keys.forEach((key) => table.append(key.record));
  document.dispatchEvent(new Event("sorted"));
}

function unfold(handle, isOpen) {
  handle.setAttribute("aria-expanded", isOpen);
  handle.closest("tr").nextElementSibling.hidden = !isOpen;
}

outermost.addEventListener("click", (event) => {
  const [handle, heading] = [event.target.closest(".fold"), event.target.closest("th")];
  if (handle) unfold(handle, handle.getAttribute("aria-expanded") === "false");
  else if (heading) sortBy(heading);
});

// In a column of numbers, unseen zeros line the decimal points up, and the heading stands to the right.
const fractionOf = (cell) => /\.\d*$/.exec(cell.textContent)?.[0].length ?? 0;
for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies].map(cellsOf);
  cellsOf(table.tHead).forEach((heading, column) => {
    const cells = rows.map((row) => row[column]).filter((cell) => !cell.classList.contains("null"));
    if (cells.length === 0 || !cells.every((cell) => cell.classList.contains("number"))) return;
    heading.classList.add("number");
    const zeros = ".".padEnd(cells.reduce((longest, cell) => Math.max(longest, fractionOf(cell)), 0), "0");
    if (zeros.length > 1) cells.forEach((cell) => (cell.dataset.zeros = zeros.slice(fractionOf(cell))));
  });
}

const tools = document.getElementById("tools");
const recordCount = outermost.tBodies.length;
add(tools, "span", `${recordCount.toLocaleString("en")} ${recordCount === 1 ? "record" : "records"}`);
const handles = outermost.querySelectorAll(".fold");
if (handles.length > 0) {
  const unfoldAll = (isOpen) => handles.forEach((handle) => unfold(handle, isOpen));
  add(tools, "button", "Unfold all").addEventListener("click", () => unfoldAll(true));
  add(tools, "button", "Fold all").addEventListener("click", () => unfoldAll(false));
  if (recordCount > 1 && outermost.querySelectorAll("tbody").length > UNFOLDED_ROWS) unfoldAll(false);
}
