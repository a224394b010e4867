// Plotly draws labels wherever their points are. This moves each to a free side of its marker,
// and hides those that fit nowhere; their points still answer to hovering.
"use strict";

const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const PIXELS_PER_NAME = 2500; // With less of the plot for each point, only urgent labels show.

function overlaps(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

function contains(outer, inner) {
  return outer.left <= inner.left && inner.right <= outer.right
    && outer.top <= inner.top && inner.bottom <= outer.bottom;
}

function shrunk(box, share) {
  const by = box.width * share;
  return new DOMRect(box.x + by, box.y + by, box.width - 2 * by, box.height - 2 * by);
}

function beside(marker, label, [across, down]) {
  const reach = (marker.width / 2) * (across && down ? 0.75 : 1) + 2;
  const x = marker.x + marker.width / 2 + across * (reach + 2 + label.width / 2);
  const y = marker.y + marker.height / 2 + down * (reach + label.height / 2);
  return new DOMRect(x - label.width / 2, y - label.height / 2, label.width, label.height);
}

// `lastSide` remembers each label's side, so that labels hold still while the map plays.
function placeLabels(plot, lastSide) {
  const trace = plot.querySelector(".scatterlayer .tracelabels");
  if (!trace) return;
  const texts = [...trace.querySelectorAll(".textpoint")];
  for (const text of texts) text.style.cssText = "";
  const markers = [...trace.querySelectorAll(".point")].map((dot) => dot.getBoundingClientRect());
  const frame = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const inside = shrunk(frame, 0.015); // On paper, text can come out a little wider.
  const labels = texts.map((text, index) => ({
    text, index, box: text.getBoundingClientRect(), urgent: text.querySelector("tspan") !== null,
  }));
  labels.sort((a, b) => b.urgent - a.urgent || markers[b.index].width - markers[a.index].width);

  const cores = markers.map((marker) => shrunk(marker, 0.08));
  const inView = markers.filter((marker) => overlaps(frame, marker)).length;
  const crowded = frame.width * frame.height < PIXELS_PER_NAME * inView;
  // In a chart, a label must hide no other point. The map's lie within their own markers.
  const others = plot.dataset.figure ? plot.querySelectorAll(".trace:not(.tracelabels) .point") : [];
  const taken = [...others].map((point) => point.getBoundingClientRect());
  for (const [rank, { text, index, box, urgent }] of labels.entries()) {
    text.style.visibility = "hidden";
    if ((crowded && !urgent) || !overlaps(frame, markers[index])) continue;
    const sides = [lastSide.get(index) ?? SIDES[0], ...SIDES];
    const halos = markers.filter((_, n) => n !== index).map((marker) => shrunk(marker, -0.25));
    const freeOf = (obstacles) => sides.find((side) => {
      const place = beside(markers[index], box, side);
      return contains(inside, place) && !obstacles.some((other) => overlaps(place, other));
    });
    // The worst queues are named even where that covers a neighbour.
    const side = freeOf([...taken, ...halos]) ?? freeOf([...taken, ...cores])
      ?? (urgent && rank < 5 ? freeOf(taken) : undefined);
    if (!side) continue;
    const place = beside(markers[index], box, side);
    text.style.cssText = `translate: ${place.x - box.x}px ${place.y - box.y}px`;
    taken.push(new DOMRect(place.x - 3, place.y, place.width + 6, place.height));
    lastSide.set(index, side);
  }
}

function keepLabelsApart(plot) {
  const lastSide = new Map();
  placeLabels(plot, lastSide);
  plot.on("plotly_afterplot", () => placeLabels(plot, lastSide));
}
