// Draws the figures, each as wide as its place on the page.
"use strict";

const figures = JSON.parse(document.getElementById("figures").textContent);
const CONFIG = { displayModeBar: false, displaylogo: false, showTips: false };
const WIDE_PIXELS = 800; // From here on, a time axis has room for its finer ticks.
const plots = document.querySelectorAll("[data-figure]");

function fitChart(plot) {
  const width = plot.clientWidth;
  const isNew = !plot.layout;
  if (plot.layout?.width === width) return;
  const { data, layout } = structuredClone(figures[plot.dataset.figure]);
  if (width >= WIDE_PIXELS) Object.assign(layout.xaxis, layout.meta?.wide_xaxis);
  Plotly.react(plot, data, { ...layout, width }, CONFIG);
  if (isNew) keepLabelsApart(plot);
}

async function fitCharts() {
  for (const plot of plots) {
    await new Promise(setTimeout); // Lets the page be read and scrolled meanwhile.
    fitChart(plot);
  }
  document.body.dataset.drawn = "";
}
