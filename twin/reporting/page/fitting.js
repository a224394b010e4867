// Fits the charts, the tables and the map to the page's width: on a screen, and on paper.
"use strict";

let fittedWidth = null;

function fitScreen() {
  if (document.body.clientWidth === fittedWidth) return;
  fittedWidth = document.body.clientWidth;
  delete document.body.dataset.drawn;
  fitTables();
  drawMap?.();
  fitCharts();
}

// A browser prints the charts as they are, and waits for nothing. So the page takes the paper's
// width for a moment, and all is drawn again at once.
function fitPaper() {
  document.documentElement.classList.add("paper");
  for (const details of document.querySelectorAll("details")) details.open = true;
  fittedWidth = document.body.clientWidth;
  fitTables();
  drawMap?.();
  plots.forEach(fitChart);
}

addEventListener("load", fitScreen);
addEventListener("resize", fitScreen);
addEventListener("beforeprint", fitPaper);
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("paper");
  fitScreen();
});
