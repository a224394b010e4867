// Draws the figures and makes the tables sortable.
"use strict";

const figures = JSON.parse(document.getElementById("figures").textContent);
const CONFIG = { responsive: true, displayModeBar: false, displaylogo: false, showTips: false };

async function drawCharts() {
  for (const plot of document.querySelectorAll("[data-figure]")) {
    await new Promise(setTimeout); // Lets the page be read and scrolled meanwhile.
    const { data, layout } = figures[plot.dataset.figure];
    const fluid = { ...layout, height: undefined, autosize: true };
    keepLabelsApart(await Plotly.newPlot(plot, data, fluid, CONFIG));
  }
  document.body.dataset.drawn = "";
}

function sortBy(header) {
  const table = header.closest("table");
  const column = header.cellIndex;
  const byName = table.tBodies[0].rows[0].cells[column].matches("th, .prose");
  const before = header.getAttribute("aria-sort");
  const ascending = before ? before === "descending" : byName;
  const text = (row) => row.cells[column].textContent;
  const value = (row) => parseFloat(text(row).replaceAll(",", "").replace("−", "-")) || 0;
  const order = byName
    ? (a, b) => text(a).localeCompare(text(b), undefined, { numeric: true })
    : (a, b) => value(a) - value(b);
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => (ascending ? order(a, b) : order(b, a))));
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
}

for (const button of document.querySelectorAll("thead button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
addEventListener("load", drawCharts);
