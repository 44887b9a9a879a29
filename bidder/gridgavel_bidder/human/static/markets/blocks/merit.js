// The merit order of a round that is over: everyone's offers, cheapest first, with the seat's own marked.

import { drawChart } from "../../charts.js";
import { fill, h, numberColumn } from "../../dom.js";
import { formatNumber, formatPrice } from "../../numbers.js";
import { MW_TOLERANCE, tidy } from "./curve.js";
import { foldedTable } from "./figures.js";
import { choice } from "./rows.js";

const KINDS = [
  { key: "own", name: "Yours", colour: "#D55E00" },
  { key: "others", name: "Others", colour: "#9db8cc" },
  { key: "unsold", name: "Yours, unsold", colour: "#D55E00", isHatched: true },
];
const INK = "#16222e";

/** The person's last choices, which hold for the next round too. */
const kept = { isOpen: false, name: null };

/** The MW of each kind at each price. `offers` include the seat's `own`, but not its `unsold` ones. */
function levelsOf({ offers, own, unsold = [] }) {
  const levels = new Map();
  function add(blocks, key, sign = 1) {
    for (const [mw, price] of blocks) {
      if (!levels.has(price)) levels.set(price, { price, own: 0, others: 0, unsold: 0 });
      levels.get(price)[key] += sign * mw;
    }
  }
  add(offers, "others");
  add(own, "others", -1);
  add(own, "own");
  add(unsold, "unsold");
  const isOffered = (level) => KINDS.some(({ key }) => level[key] > MW_TOLERANCE);
  return [...levels.values()].filter(isOffered).sort((a, b) => a.price - b.price);
}

function chartOf(levels, { fixed = [], demand = [], price, priceName, unit }) {
  const bars = KINDS.map((kind) => ({ ...kind, type: "bar", x: [], y: [], width: [] }));
  let offered = 0;
  const firstBars = fixed
    .filter(({ mw }) => mw > MW_TOLERANCE)
    .map(({ name, mw, isOwn }) => {
      const { colour } = KINDS[isOwn ? 0 : 1];
      return { name, colour, isHatched: true, type: "bar", x: [(offered += mw) - mw / 2], y: [price], width: [mw] };
    });
  for (const level of levels) {
    for (const { x, y, width, key } of bars.filter((each) => level[each.key] > MW_TOLERANCE)) {
      x.push(offered + level[key] / 2);
      y.push(level.price);
      width.push(level[key]);
      offered += level[key];
    }
  }
  const [low, high] = [Math.min(0, levels[0]?.price ?? 0, price ?? 0), Math.max(0, levels.at(-1)?.price ?? 0, price ?? 0)];
  const margin = (high - low || 1) / 20;
  let wanted = 0;
  const corners = demand.flatMap(([mw, most]) => [wanted, (wanted += mw)].map((x) => [x, most]));
  if (wanted) corners.push([wanted, low - margin]);
  const right = 1.03 * Math.max(offered, demand[0]?.[0] ?? 0);
  const line = (name, dash, points) => ({ name, dash, colour: INK, x: points.map(([x]) => x), y: points.map(([, y]) => y) });
  const lines = [line("Demand", "solid", corners), line(priceName, "dot", price === null ? [] : [0, right].map((x) => [x, price]))];
  return {
    label: "The merit order. The table below has the figures.",
    series: [...firstBars, ...bars, ...lines].filter(({ x }) => x.length),
    xTitle: "MW, cheapest first",
    yTitle: `Price ${unit}`,
    height: 250 + 30 * firstBars.length,
    layout: {
      barmode: "overlay",
      hovermode: false,
      showlegend: true,
      xaxis: { range: [0, right] },
      yaxis: { range: [low - margin, high + margin] },
    },
  };
}

function tableOf(levels, unit) {
  const kinds = KINDS.filter(({ key }) => levels.some((level) => level[key] > MW_TOLERANCE));
  const mw = (amount) => (amount > MW_TOLERANCE ? formatNumber(tidy(amount), 3) : "–");
  return foldedTable({
    caption: "The offers in figures",
    columns: [numberColumn("Price", unit), ...kinds.map(({ name }) => numberColumn(name, "MW"))],
    rows: levels.map((level) => [formatPrice(level.price), ...kinds.map(({ key }) => mw(level[key]))]),
  });
}

/**
 * A fold with the merit order of one of `names`, which are periods or products, as `noun` says. `curveOf(place)`
 * gives `{offers, own, unsold, demand, price, priceName, unit}`, with offers and demand as blocks `[MW, price]`.
 * It may add a `note`, and `fixed` supply `{name, mw, isOwn}`, which is drawn first.
 */
export function meritOrder({ title, noun, names, curveOf, isOpen }) {
  const area = h("div.stack.tight");
  const onchange = () => ((kept.name = picked.read()), show());
  const picked = choice({ label: noun, isLabelHidden: true, choices: names.map((name) => [name, name]), onchange }, kept.name);
  const element = h("details.more.merit", { open: isOpen || kept.isOpen }, h("summary", title), names.length > 1 && picked.view(), area);

  function show() {
    const curve = curveOf(names.indexOf(picked.read()));
    const levels = levelsOf(curve);
    if (!levels.length && !curve.fixed?.some(({ mw }) => mw > MW_TOLERANCE)) return fill(area, h("p.muted", "There were none."));
    const chart = h("div");
    drawChart(chart, chartOf(levels, curve));
    return fill(area, chart, curve.note && h("p.hint", curve.note), levels.length > 0 && tableOf(levels, curve.unit));
  }

  // It stands inside the bid's form, and choosing what to look at changes no bid.
  element.addEventListener("input", (event) => event.stopPropagation());
  element.addEventListener("toggle", () => {
    if (!isOpen) kept.isOpen = element.open;
    if (element.open && !area.firstChild) show();
  });
  return element;
}
