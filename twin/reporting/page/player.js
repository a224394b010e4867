// Drives the map's frames from the slider, the play button and the choice of destination.
"use strict";

const STEP_MILLISECONDS = 140;
const CROWDED = 20; // With more vertiports, a touch screen gets the zoom buttons too.
const FULL_SIZE_PIXELS = 560; // On a narrower map, circles and lines shrink with it.

function element(tag, text, ...children) {
  const node = document.createElement(tag);
  node.append(text, ...children);
  return node;
}

function applyFrame(traces, frame) {
  frame.traces.forEach((index, n) => {
    const change = frame.data[n];
    const marker = { ...traces[index].marker, ...change.marker };
    traces[index] = { ...traces[index], ...change, marker };
  });
}

function scaled(trace, scale) {
  const { marker = {}, line } = trace;
  const resize = (size) => (Array.isArray(size) ? size.map(resize) : size * scale);
  const sizing = marker.sizeref
    ? { sizeref: marker.sizeref / scale ** 2 }
    : marker.size && { size: resize(marker.size), ...(Array.isArray(marker.size) && { sizeref: 1 }) };
  return { ...trace, marker: { ...marker, ...sizing }, line: line && { ...line, width: line.width * scale } };
}

// Returns the function that draws the map again.
function startPlayer({ moments, destinations, names, events, longestQueue }) {
  const byId = (id) => document.getElementById(id);
  const [map, slider, button, choice] = ["map", "time", "play", "destination"].map(byId);
  const frames = new Map(figures.map.frames.map((frame) => [frame.name, frame]));
  const canHover = matchMedia("(hover: hover)").matches;
  const config = {
    ...CONFIG,
    displayModeBar: canHover ? "hover" : names.length > CROWDED,
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
  };
  let timer = null;
  let pending = false;

  function chosenView(moment) {
    return choice?.value ? destinations[choice.value].views[moment.stretch] : null;
  }

  function describe(moment, view) {
    byId("clock").replaceChildren(moment.time, element("small", moment.remark));
    slider.setAttribute("aria-valuetext", moment.time);
    for (const count of document.querySelectorAll(".fleet dd")) {
      count.textContent = moment.counts[count.id].toLocaleString("en");
    }
    byId("in-force").replaceChildren(...moment.events.map((number) => {
      const badge = element("b", number);
      badge.className = "badge";
      return element("li", badge, element("span", events[number - 1]));
    }));
    byId("longest").replaceChildren(...moment.longest.map(([vertiport, queue]) => {
      const row = element("li", element("span", names[vertiport]), element("b", queue));
      row.style.setProperty("--share", `${(100 * queue) / longestQueue}%`);
      return row;
    }));
    for (const key of document.querySelectorAll(".traffic-key")) key.hidden = Boolean(view);
    byId("route-key").hidden = !view;
    byId("route-key").lastChild.textContent = view?.note ?? "";
  }

  // A fresh copy, as Plotly only ever widens the ranges that it is given. A zoom outlasts a step.
  function layout() {
    const [width, height] = [map.clientWidth, map.clientHeight];
    const fitted = { width, height, dragmode: canHover && "zoom", uirevision: `${width}x${height}` };
    return { ...structuredClone(figures.map.layout), ...fitted };
  }

  function draw() {
    pending = false;
    const moment = moments[slider.value];
    const view = chosenView(moment);
    const traces = [...figures.map.data];
    applyFrame(traces, frames.get(`step ${slider.value}`));
    applyFrame(traces, frames.get(view?.frame ?? "view 0"));
    describe(moment, view);
    const scale = Math.min(1, map.clientWidth / FULL_SIZE_PIXELS);
    return Plotly.react(map, traces.map((trace) => scaled(trace, scale)), layout(), config);
  }

  // Dragging fires more often than a large map can be drawn.
  function drawSoon() {
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, STEP_MILLISECONDS) : null;
    button.setAttribute("aria-pressed", playing);
  }

  function advance() {
    if (pending) return;
    slider.stepUp();
    if (slider.value === slider.max) setPlaying(false);
    drawSoon();
  }

  button.addEventListener("click", () => {
    if (!timer && slider.value === slider.max) slider.value = 0;
    setPlaying(!timer);
  });
  slider.addEventListener("input", () => {
    setPlaying(false);
    drawSoon();
  });
  choice?.addEventListener("change", drawSoon);
  draw().then(keepLabelsApart);
  return draw;
}

const drawMap = figures.map && startPlayer(JSON.parse(document.getElementById("moments").textContent));
