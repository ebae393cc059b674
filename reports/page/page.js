// Draws each plot when it comes into view. Only the extremes within each pixel's width are handed
// to Plotly, so a long record is quick to zoom, and no spike is lost.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const figures = [...document.querySelectorAll("figure")];
const isMap = data.dated.length > 1;
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const MARGIN = { l: 56, r: 12, t: 6, b: 36 };
const CONTEXT = 30; // steps on each side of a fault, at the least
const visible = new Set();
let plots = [];
let whole = null; // the range of all the inputs
let view = null; // the part of it that is shown
let chosen = null; // the fault that was followed

async function unpack({ count, first, power, data: text }) {
  const found = new Float64Array(count);
  if (!count) return found;
  const packed = Uint8Array.from(atob(text), (one) => one.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const unit = 10 ** Math.abs(power);
  let total = first;
  for (let row = 0; row < count; row++) {
    let folded = 0;
    for (let at = bytes.length - count + row; at >= 0; at -= count) folded = 256 * folded + bytes[at];
    total += folded % 2 ? -(folded + 1) / 2 : folded / 2;
    found[row] = power < 0 ? total / unit : total * unit;
  }
  return found;
}

async function unpackPlot(plot) {
  const found = { wraps: plot.wraps };
  for (const name of ["readings", "estimates", "faults"]) {
    const [x, across] = await Promise.all(plot[name].inputs.map(unpack));
    const [y, lower, upper] = await Promise.all(plot[name].values.map(unpack));
    found[name] = { x, across, y, lower, upper };
  }
  const x = found.readings.x.length > 1 ? found.readings.x : found.estimates.x;
  const steps = Array.from(x.subarray(1, 2000), (one, row) => one - x[row]).filter((one) => one > 0);
  found.step = steps.sort((a, b) => a - b)[steps.length >> 1] || 1;
  return found;
}

// Plotly would read a number as a time in the reader's own zone.
function written(value, axis = 0) {
  if (value === null || !data.dated[axis]) return value;
  return new Date(value).toISOString().replace("T", " ").replace("Z", "");
}

function parsed(value) {
  if (!data.dated[0]) return value;
  const [day, clock = "00:00"] = value.split(" ");
  return Date.parse(`${day}T${clock.length < 3 ? `${clock}:00` : clock.slice(0, 12)}Z`);
}

// The number of rising values that are below one.
function rank(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The rows that are in view, as a first and an end for each pixel that has any.
function buckets(x, pixels) {
  const found = [];
  const width = (view[1] - view[0]) / pixels;
  for (let row = rank(x, view[0]); row < x.length && x[row] <= view[1]; ) {
    const edge = view[0] + width * (Math.floor((x[row] - view[0]) / width) + 1);
    const end = Math.max(rank(x, edge), row + 1);
    found.push([row, end]);
    row = end;
  }
  return found;
}

function extremes(values, [first, end]) {
  let [least, most] = [first, first];
  for (let row = first + 1; row < end; row++) {
    if (values[row] < values[least]) least = row;
    if (values[row] > values[most]) most = row;
  }
  return [least, most];
}

function rowsInView({ x, y }, pixels) {
  return buckets(x, pixels).flatMap((one) => [...new Set(extremes(y, one))].sort((a, b) => a - b));
}

function readingsTrace(plot, pixels) {
  const { x, y } = plot.readings;
  const rows = rowsInView(plot.readings, pixels);
  const gap = Math.max(1.5 * plot.step, (2.5 * (view[1] - view[0])) / pixels);
  const trace = { name: "reading", x: [], y: [], marker: { size: [], color: colour("readings") } };
  const joined = data.lines && !plot.wraps;
  const size = rows.length < pixels / 4 ? 4 : 2;
  const apart = (at) => !joined || !(x[rows[at]] - x[rows[at - 1]] <= gap);
  rows.forEach((row, at) => {
    if (apart(at)) {
      trace.x.push(null);
      trace.y.push(null);
      trace.marker.size.push(0);
    }
    trace.x.push(written(x[row]));
    trace.y.push(y[row]);
    trace.marker.size.push(size > 2 || (apart(at) && apart(at + 1)) ? size : 0);
  });
  trace.marker = { ...trace.marker, opacity: 1, line: { width: 0 } };
  return { ...trace, mode: "lines+markers", line: { width: 1, color: colour("readings") } };
}

function estimateTraces(plot, pixels) {
  const { x, y, lower, upper } = plot.estimates;
  const width = Math.min(Math.max((plot.step * pixels) / (view[1] - view[0]), 1.5), 14);
  const bars = { name: "interval", x: [], y: [], mode: "lines", hoverinfo: "skip" };
  for (const one of buckets(x, pixels)) {
    bars.x.push(written(x[one[0]]), written(x[one[0]]), null);
    bars.y.push(lower[extremes(lower, one)[0]], upper[extremes(upper, one)[1]], null);
  }
  const rows = rowsInView(plot.estimates, pixels);
  const dots = {
    name: "estimate",
    mode: "markers",
    x: rows.map((row) => written(x[row])),
    y: rows.map((row) => y[row]),
    customdata: rows.map((row) => [lower[row], upper[row]]),
    hovertemplate: "%{x}<br>%{y:.5~g} (%{customdata[0]:.5~g} to %{customdata[1]:.5~g})",
    marker: { size: Math.min(Math.max(width, 2.5), 6), color: colour("estimates") },
  };
  return [{ ...bars, line: { width, color: colour("intervals") } }, dots];
}

// A fault that is far out is drawn at the edge, or it would flatten everything else.
function faultsTrace(plot, pixels, others) {
  const { x, y } = plot.faults;
  const rows = rowsInView(plot.faults, pixels);
  const values = others.flatMap((one) => one.y).filter((one) => one !== null);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [-Infinity, Infinity];
  const room = high - low || 1;
  const held = rows.map((row) => Math.min(Math.max(y[row], low - room), high + room));
  const symbol = (row, at) => (y[row] === held[at] ? "x" : `triangle-${y[row] > held[at] ? "up" : "down"}`);
  return {
    name: "fault",
    mode: "markers",
    x: rows.map((row) => written(x[row])),
    y: held,
    customdata: rows.map((row) => y[row]),
    hovertemplate: "%{x}<br>%{customdata}",
    marker: { size: 8, color: colour("faults"), symbol: rows.map(symbol), line: { width: 0 } },
  };
}

function curve(number, pixels) {
  const plot = plots[number];
  const [bars, dots] = estimateTraces(plot, pixels);
  const sound = [bars, readingsTrace(plot, pixels), dots];
  const layout = {
    xaxis: { type: data.dated[0] ? "date" : "linear", range: view.map((one) => written(one)) },
    yaxis: { fixedrange: true, zeroline: false },
  };
  if (chosen?.plot === number) {
    const [start, end] = chosen.ends[0];
    const [x0, x1] = [start - plot.step / 2, end + plot.step / 2].map((one) => written(one));
    const look = { fillcolor: colour("faults"), opacity: 0.15, line: { width: 0 }, layer: "below" };
    layout.shapes = [{ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, ...look }];
  }
  return [[...sound, faultsTrace(plot, pixels, sound)], layout];
}

function map(number) {
  const trace = (name, { x, across, y }, marker) => ({
    name,
    mode: "markers",
    x: Array.from(x, (one) => written(one)),
    y: Array.from(across, (one) => written(one, 1)),
    customdata: Array.from(y),
    hovertemplate: "%{x}, %{y}<br>%{customdata:.5~g}",
    marker: { color: Array.from(y), coloraxis: "coloraxis", size: 8, ...marker },
  });
  const { readings, estimates, faults } = plots[number];
  const traces = [
    trace("reading", readings, {}),
    trace("estimate", estimates, { symbol: "diamond", line: { width: 1, color: "black" } }),
    trace("fault", faults, { symbol: "x", size: 11, color: colour("faults"), coloraxis: undefined }),
  ];
  const layout = { coloraxis: { colorscale: "Viridis", colorbar: { thickness: 12 } } };
  if (chosen?.plot === number) {
    const [x, y] = chosen.ends.map((ends, axis) => written(ends[0], axis));
    layout.annotations = [{ x, y, text: "", arrowcolor: colour("faults"), arrowhead: 2, standoff: 7 }];
  }
  return [traces, layout];
}

async function draw(number) {
  const element = figures[number].querySelector(".plot");
  const pixels = Math.max(element.clientWidth - MARGIN.l - MARGIN.r, 100);
  const [traces, layout] = isMap ? map(number) : curve(number, pixels);
  const look = { margin: MARGIN, showlegend: false, hovermode: "closest", width: element.clientWidth };
  const config = { displayModeBar: false, doubleClick: false, showTips: false };
  const fresh = !element.data;
  await Plotly.react(element, traces, { ...layout, ...look }, config);
  if (fresh && !isMap) {
    element.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((one) => one.startsWith("xaxis.range"))) {
        show(element.layout.xaxis.range.map(parsed));
      }
    });
  }
}

function show([start, end]) {
  if (!(end > start)) return Promise.resolve();
  const length = Math.min(end - start, whole[1] - whole[0]);
  const first = Math.min(Math.max(start, whole[0]), whole[1] - length);
  view = [first, first + length];
  return Promise.all([...visible].map(draw));
}

async function follow(number) {
  chosen = data.faults[number];
  if (!chosen || !figures[chosen.plot]) return;
  const cells = [...document.querySelectorAll("#faults tbody tr")[number].cells];
  const [, kind, start, , , , why] = cells.map((one) => one.textContent);
  figures.forEach((one) => (one.querySelector(".chosen").textContent = ""));
  figures[chosen.plot].querySelector(".chosen").textContent = `${kind} at ${start}. ${why}`;
  figures[chosen.plot].scrollIntoView();
  visible.add(chosen.plot);
  const [first, last] = chosen.ends[0];
  const room = Math.max(last - first, CONTEXT * plots[chosen.plot].step);
  await show([first - room, last + room]);
}

function followAddress() {
  const match = /^#fault-(\d+)$/.exec(location.hash);
  if (match) follow(Number(match[1]));
}

function span(names) {
  const ends = plots.flatMap((plot) => names.flatMap((name) => [plot[name].x[0], plot[name].x.at(-1)]));
  const known = ends.filter((one) => one !== undefined);
  return known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
}

function addButtons() {
  const moves = { earlier: [-0.5, -0.5], later: [0.5, 0.5], closer: [0.25, -0.25], further: [-0.5, 0.5] };
  for (const [id, shares] of Object.entries(moves)) {
    document.getElementById(id).onclick = () =>
      show(view.map((end, side) => end + shares[side] * (view[1] - view[0])));
  }
  document.getElementById("whole").onclick = () => show(whole);
}

async function start() {
  document.body.classList.toggle("map", isMap);
  plots = await Promise.all(data.plots.map(unpackPlot));
  const [first, last] = span(["readings", "estimates", "faults"]);
  const margin = (last - first) / 200 || 1;
  view = whole = [first - margin, last + margin];
  if (data.forecast) {
    const [origin] = span(["estimates"]);
    const length = last - origin + plots[0].step;
    view = [Math.max(origin - Math.max(3 * length, CONTEXT * plots[0].step), whole[0]), last + length / 20];
    whole = [whole[0], Math.max(whole[1], view[1])];
  }
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        const number = figures.indexOf(target);
        if (isIntersecting) {
          visible.add(number);
          draw(number);
        } else {
          visible.delete(number);
        }
      }
    },
    { rootMargin: "400px" },
  );
  figures.forEach((one) => watcher.observe(one));
  addButtons();
  addEventListener("resize", () => show(view));
  addEventListener("beforeprint", () => figures.forEach((_, number) => draw(number)));
  addEventListener("hashchange", followAddress);
  // A second click on the same fault changes no address.
  document.getElementById("faults")?.addEventListener("click", ({ target }) => {
    if (target.hash && target.hash === location.hash) followAddress();
  });
  followAddress();
}

start();
