// Charts by Plotly, which is large, and so is fetched only once a chart comes into view.

import { fill, h } from "./dom.js";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star"];
const CONFIG = { displayModeBar: false, showTips: false };

let library = null;
const wanted = new WeakMap();
const sightings = new WeakMap();

function loadPlotly() {
  library ??= new Promise((resolve, reject) => {
    const src = new URL("plotly.js", import.meta.url);
    document.head.append(h("script", { src, onload: () => resolve(window.Plotly), onerror: reject }));
  });
  return library;
}

function seen(element) {
  if (!sightings.has(element)) {
    const sighting = new Promise((resolve) => {
      const observer = new IntersectionObserver((entries) => {
        if (!entries.some((entry) => entry.isIntersecting)) return;
        observer.disconnect();
        resolve();
      });
      observer.observe(element);
    });
    sightings.set(element, sighting);
    new ResizeObserver(() => {
      if (element.layout && element.clientWidth) window.Plotly.Plots.resize(element);
    }).observe(element);
  }
  return sightings.get(element);
}

/** Plotly reads tags in its labels. */
function plain(text) {
  if (typeof text !== "string") return text;
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function trace({ name, x, y, type = "scatter", shape = "linear", dash, mode, colour, width, isHatched }, place) {
  const color = colour ?? COLOURS[place % COLOURS.length];
  const data = { type, name: plain(name), x: x.map(plain), y: y.map(plain) };
  if (type === "bar") {
    // The outline keeps a bar of no height in sight.
    const pattern = isHatched ? { shape: "/", fgcolor: color, bgcolor: "#fff", solidity: 0.35 } : undefined;
    return { ...data, width, marker: { color, pattern, line: { color, width: width ? 1.5 : 0 } } };
  }
  return {
    ...data,
    mode: mode ?? (dash || x.length > 40 ? "lines" : "lines+markers"),
    line: { color, shape, dash, width: dash ? 1.5 : 2.5 },
    marker: { color, size: 7, symbol: SYMBOLS[place % SYMBOLS.length] },
  };
}

function layoutOf({ series, xTitle, yTitle, isWholeX, layout }, element) {
  const axis = (text) => ({
    title: { text: plain(text ?? ""), standoff: 8 },
    automargin: true,
    fixedrange: true,
    gridcolor: "#e8ecf1",
    zeroline: false,
  });
  const xs = isWholeX ? series.flatMap((each) => each.x) : [];
  const span = xs.reduce((a, b) => Math.max(a, b), -Infinity) - xs.reduce((a, b) => Math.min(a, b), Infinity);
  // Around a lone day 1, Plotly would mark a day 0.
  const ticks = span === 0 ? { tickvals: [xs[0]] } : { dtick: isWholeX && span < 8 ? 1 : undefined };
  return {
    font: { family: getComputedStyle(element).fontFamily, size: 12, color: "#526170" },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    separators: ".\u202f",
    hovermode: "x unified",
    dragmode: false,
    showlegend: series.length > 1,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    ...layout,
    xaxis: { ...axis(xTitle), showgrid: false, ...ticks, ...layout?.xaxis },
    yaxis: { ...axis(yTitle), ...layout?.yaxis },
  };
}

/** Draw or redraw. A screen reader gets only `label`, so give the figures in a table too. */
export async function drawChart(element, chart) {
  wanted.set(element, chart);
  element.classList.add("chart");
  element.setAttribute("role", "img");
  element.setAttribute("aria-label", chart.label);
  element.style.height = typeof chart.height === "string" ? chart.height : `${chart.height ?? 240}px`;
  await seen(element);
  const plotly = await loadPlotly().catch(() => (library = null));
  if (wanted.get(element) !== chart) return;
  if (!element.layout) fill(element, !plotly && h("p.muted.small", "The chart could not be loaded."));
  await plotly?.react(element, chart.series.map(trace), layoutOf(chart, element), CONFIG);
}
