// A bid of the exchange as one list of orders, and what they trade. `day` is a day's announcement.

import { sum } from "../../numbers.js";
import { range } from "../blocks/curve.js";

const KINDS = ["steps", "blocks", "complex_orders"];

/** Each order has its `kind`, its defaults, and with `fills`, what became of it. */
export function ordersOf(day, bid, fills) {
  return KINDS.flatMap((kind) =>
    (bid?.[kind] ?? []).map((order, at) => ({ zone: day.zone, side: "sell", ...order, kind, fill: fills?.[kind]?.[at] })),
  );
}

export function bidOf(orders) {
  const listed = (wanted) => orders.flatMap(({ kind, ...order }) => (kind === wanted ? [order] : []));
  return Object.fromEntries(KINDS.map((kind) => [kind, listed(kind)]));
}

export const sign = ({ side }) => (side === "sell" ? 1 : -1);

/** For each period, steps `[MW, price, end price]` from an order's columns. A block is one step in each. */
export function stepsOf({ periods }, { kind, period, quantity, price, end_price }) {
  if (kind === "blocks") return quantity.map((mw) => (mw ? [[mw, price, price]] : []));
  const steps = range(periods).map(() => []);
  period.forEach((number, at) => steps[number - 1].push([quantity[at], price[at], end_price?.[at] ?? price[at]]));
  return steps;
}

/** The sum of lists that have a figure for each period. */
export const added = (day, lists) => range(day.periods).map((period) => sum(lists.map((list) => list[period] ?? 0)));

/** The most MW that the orders could sell in each period. Of an exclusive group, the largest block counts. */
export function offered(day, orders) {
  const groups = new Map();
  for (const order of orders.filter(({ side }) => side === "sell")) {
    const [key, mw] = [order.group ?? order, stepsOf(day, order).map((steps) => sum(steps.map(([size]) => size)))];
    groups.set(key, mw.map((size, period) => Math.max(size, groups.get(key)?.[period] ?? 0)));
  }
  return added(day, [...groups.values()]);
}
