// Charts inside a patched page: each has a slot that stays, and is drawn again only when its data changes.

import { drawChart } from "../play/charts.js";
import { h, numberColumn, table } from "../play/dom.js";
import { formatNumber } from "../play/numbers.js";

const TABLE_ROWS = 100;
const wanted = new Map();
const drawn = new WeakMap();

export function chartSlot(key, options) {
  wanted.set(key, options);
  return h("div", { "data-key": key, "data-kept": true, "data-chart": true });
}

/** Call after `patch`. */
export function drawCharts(parent) {
  for (const slot of parent.querySelectorAll("[data-chart]")) {
    const options = wanted.get(slot.dataset.key);
    const content = JSON.stringify(options);
    if (!options || drawn.get(slot) === content) continue;
    drawn.set(slot, content);
    drawChart(slot, options);
  }
  wanted.clear();
}

export const hasPoints = (chart) => chart.series.some(({ y }) => y.some((value) => value != null));

/** A chart of the server's, as `drawChart` takes it. */
export function lines({ title, x_title, y_title, series }) {
  const isWholeX = series.every(({ x }) => x.every(Number.isInteger));
  return { label: title, xTitle: x_title, yTitle: y_title, series, isWholeX };
}

export function figure(chart) {
  const xs = [...new Set(chart.series.flatMap(({ x }) => x))].slice(-TABLE_ROWS);
  const figures = table({
    caption: chart.title,
    isCaptionHidden: true,
    columns: [chart.x_title, ...chart.series.map(({ name }) => numberColumn(name, chart.y_title))],
    rows: xs.map((at) => [at, ...chart.series.map(({ x, y }) => formatNumber(y[x.lastIndexOf(at)]))]),
  });
  return h(
    "figure.stack.tight",
    { "data-key": chart.title },
    h("h3", chart.title),
    chartSlot(chart.title, lines(chart)),
    h("details.small", h("summary", "Figures"), figures),
  );
}
