// Markets, products and orders in a line each.

import { formatNumber } from "../../numbers.js";
import { gist, inMw, span } from "../blocks/figures.js";
import { priceUnit } from "./accounts.js";

/** `hours 1–6, 23–24` */
export function hourWords(hours) {
  const runs = [];
  for (const hour of [...hours].sort((a, b) => a - b)) {
    if (runs.at(-1)?.[1] === hour - 1) runs.at(-1)[1] = hour;
    else runs.push([hour, hour]);
  }
  const words = runs.map(([from, to]) => (from === to ? from : `${from}–${to}`));
  return `${hours.length > 1 ? "hours" : "hour"} ${words.join(", ")}`;
}

const BACKGROUNDS = {
  lognormal: ({ mean, sd }, per) =>
    `The price is random: about ${formatNumber(mean)} ${per}, give or take ${formatNumber(sd)}.`,
  empirical: ({ quantiles }, per) => `The price is random, from ${span(quantiles)} ${per}.`,
  merit_order({ volume, lowest, spread }, per) {
    const cheapest = lowest.reduce((mean, part) => mean + part.weight * part.mean, 0);
    return `Demand is ${inMw(volume)}. Rivals' accepted offers run from about ${span([cheapest, cheapest + 2 * spread])} ${per}.`;
  },
};

export function demandWords({ market, product: { demand, background } }) {
  if (background) return BACKGROUNDS[background.distribution]?.(background, priceUnit(market));
  if (demand == null) return null;
  if (typeof demand === "number") return `Demand is ${inMw(demand)}.`;
  return `Buyers pay ${formatNumber(demand.intercept)} ${priceUnit(market)}, less ${formatNumber(demand.slope, 6)} for each MW sold.`;
}

export function marketWords(round, market) {
  const parts = [
    market.pricing === "uniform" ? "All accepted orders get one price." : "Each accepted order gets its own price.",
    `Prices may run from ${span([round.price_floor, round.price_cap], 9)} ${priceUnit(market)}` +
      `${market.price_per === "product" ? ", for all of a product's hours together" : ""}.`,
    market.direction === "down" && "This is downward reserve.",
    market.all_or_nothing && "An order is accepted whole or not at all.",
    market.band != null && `An offer more than ${formatNumber(100 * market.band)}% from the average offer is void.`,
  ];
  return parts.filter(Boolean).join(" ");
}

/** `sell 100 MW at 20 to 25 per MWh`, of one product's orders. */
export function orderWords(market, orders) {
  const sides = ["sell", "buy"].flatMap((side) => {
    const blocks = orders
      .filter((order) => (order.side ?? "sell") === side)
      .map(({ quantity, price }) => [quantity, price]);
    return blocks.length ? [`${side} ${gist([blocks], priceUnit(market))}`] : [];
  });
  return sides.join("; ") || "no orders";
}
