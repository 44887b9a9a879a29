// A cleared day's summed curves, as the merit order of one zone and period.

import { sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { beyond, cheapestFirst, dearestFirst, range, tidy } from "../blocks/curve.js";
import { inMw } from "../blocks/figures.js";
import { meritOrder } from "../blocks/merit.js";
import { stepsOf } from "./orders.js";
import { periodName, zonesOf } from "./words.js";

const SLICES = { offer: 10, demand: 200 };

/** Interpolated orders are drawn as so many steps. */
function sliced(steps, count) {
  const slices = (mw, from, to) => range(count).map((at) => [mw / count, tidy(from + ((at + 0.5) / count) * (to - from))]);
  return steps.flatMap(([mw, from, to = from]) => (from === to ? [[mw, from]] : slices(mw, from, to)));
}

function curveOf({ day, published, orders }, zone, period) {
  const price = published.prices[zone][period];
  const [sell, buy] = ["sell", "buy"].map((side) => published.curves.find((curve) => curve.zone === zone && curve.side === side));
  const steps = (curve) => (curve ? stepsOf(day, curve)[period] : []);
  const inflow = ({ from_zone, to_zone, flow }) => ((to_zone === zone) - (from_zone === zone)) * flow[period];
  const imports = sum(published.flows.map(inflow)) + (entry(day.net_imports, zone)?.[period] ?? 0);

  const own = orders.filter((order) => order.zone === zone && order.side === "sell" && order.fill.ratio !== 0);
  const bound = (order) => (order.kind === "blocks" ? order.fill.ratio * order.quantity[period] : (order.min_volume?.[period] ?? 0));
  const free = (order) => (order.kind === "blocks" ? [] : beyond(cheapestFirst(sliced(steps(order), SLICES.offer)), bound(order)));
  const [ownBound, allBound] = [sum(own.map(bound)), sell?.conditional[period] ?? 0];

  const { fixed, intercept, slope } = entry(day.demand, zone) ?? {};
  const [top, low] = [intercept?.[period], Math.min(0, price)];
  const line = top > low ? [[(top - low) / slope, top, low]] : [];
  const certain = [fixed?.[period] ?? 0, buy?.conditional[period] ?? 0, Math.max(0, -imports)];
  const notes = [
    imports > 0 && `The zone imported ${inMw(imports)}.`,
    imports < 0 && `Demand includes ${inMw(-imports)} of exports.`,
    allBound > 0 && `Accepted blocks and minimum volumes sold ${inMw(allBound)}.`,
    (imports > 0 || allBound > 0) && "The hatched bars come first, and are drawn at the zone's price.",
  ];
  return {
    offers: sliced(steps(sell), SLICES.offer),
    own: own.flatMap(free),
    fixed: [
      { name: "Imports, blocks", mw: Math.max(0, imports) + allBound - ownBound },
      { name: "Your blocks", mw: ownBound, isOwn: true },
    ],
    demand: [[sum(certain), day.price_cap], ...dearestFirst(sliced([...steps(buy), ...line], SLICES.demand))],
    note: notes.filter(Boolean).join(" ") || null,
    price,
    priceName: "Price",
    unit: "per MWh",
  };
}

/** Nothing if the rules publish no curves. */
export function summedCurves(past, isOpen) {
  const { day, published } = past;
  const places = zonesOf(day).flatMap((zone) => range(day.periods).map((period) => [zone, period]));
  const names = places.map(([zone, period]) => `${day.zones.length > 1 ? `${zone}, period` : "Period"} ${periodName(day, period)}`);
  const options = { title: "Everyone's offers", noun: "Zone and period shown", names, isOpen };
  return published.curves.length > 0 && meritOrder({ ...options, curveOf: (at) => curveOf(past, ...places[at]) });
}
