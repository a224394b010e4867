// Sorts the tables, and parts one that is too wide into several, so that no column is cut off.
"use strict";

// Each box keeps its whole table, from which the parts are copied.
const wholeTables = new Map(
  [...document.querySelectorAll(".scroll")].map((box) => [box, box.querySelector("table")]),
);

function labelsOf(table) {
  return [...table.tBodies[0].rows[0].querySelectorAll("th")];
}

// A copy in which the columns that say what a row is are one, as in "60, 3, greedy".
function withOneLabel(table) {
  const copy = table.cloneNode(true);
  const count = labelsOf(copy).length;
  for (const row of copy.rows) {
    const [first, ...others] = [...row.cells].slice(0, count);
    for (const other of others) {
      first.append(", ", ...other.childNodes);
      other.remove();
    }
  }
  return copy;
}

// The columns of each part. Those that say what a row is stand in every part.
function columnsThatFit(table, room) {
  table.style.width = "min-content";
  const widths = [...table.rows[0].cells].map((cell) => cell.getBoundingClientRect().width);
  table.style.width = "";
  const labels = labelsOf(table).map((th) => th.cellIndex);
  const widthOf = (columns) => columns.reduce((sum, column) => sum + widths[column], 0);
  const fill = (limit) => {
    const parts = [];
    for (let column = labels.length; column < widths.length; column += 1) {
      if (!parts.length || widthOf([...parts.at(-1), column]) > limit) parts.push([...labels]);
      parts.at(-1).push(column);
    }
    return parts;
  };
  // Narrowed as far as that takes no further part, so that the last is not left with one column.
  const count = fill(room).length;
  while (room > 0 && fill(room - 10).length === count) room -= 10;
  return fill(room);
}

function partOf(table, columns) {
  const part = table.cloneNode(true);
  part.removeAttribute("id");
  for (const row of part.rows) row.replaceChildren(...columns.map((column) => row.cells[column]));
  return part;
}

function fitTable(box) {
  let table = wholeTables.get(box);
  if (!table.isConnected) box.replaceChildren(table);
  if (box.scrollWidth <= box.clientWidth) return;
  const forLabels = labelsOf(table).reduce((sum, label) => sum + label.offsetWidth, 0);
  if (forLabels > box.clientWidth / 2) box.replaceChildren((table = withOneLabel(table)));
  const parts = columnsThatFit(table, box.clientWidth - 1);
  box.replaceChildren(...parts.map((columns) => partOf(table, columns)));
}

function fitTables() {
  for (const box of wholeTables.keys()) fitTable(box);
}

function sortBy(table, column) {
  const header = table.rows[0].cells[column];
  const byName = table.tBodies[0].rows[0].cells[column].matches("th, .prose");
  const before = header.getAttribute("aria-sort");
  const ascending = before ? before === "descending" : byName;
  const text = (row) => row.cells[column].textContent;
  const value = (row) => parseFloat(text(row).replace(/[,▲▼]/g, "").replace("−", "-")) || 0;
  const order = byName
    ? (a, b) => text(a).localeCompare(text(b), undefined, { numeric: true })
    : (a, b) => value(a) - value(b);
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => (ascending ? order(a, b) : order(b, a))));
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
}

for (const [box, table] of wholeTables) {
  box.addEventListener("click", ({ target }) => {
    const column = target.closest("button")?.dataset.column;
    if (column === undefined) return;
    sortBy(table, Number(column));
    fitTable(box);
    box.querySelector(`[data-column="${column}"]`).focus({ preventScroll: true });
  });
}
for (const more of document.querySelectorAll(".more")) more.addEventListener("change", fitTables);
