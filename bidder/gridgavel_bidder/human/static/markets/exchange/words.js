// Orders, periods and what became of an order, in a line each.

import { formatMoney, formatNumber } from "../../numbers.js";
import { entry } from "../../values.js";
import { gist, partList, span } from "../blocks/figures.js";
import { hourWords } from "../sealed/words.js";
import { ordersOf, stepsOf } from "./orders.js";

/** The seat's own zone comes first. */
export const zonesOf = (day) => [...new Set([day.zone ?? day.zones[0], ...day.zones])];

/** `3`, or on a dated day with the local time of its start, `3 (02:00)`. */
export function periodName(day, period) {
  const minutes = ((day.clock_periods?.[period] ?? period + 1) - 1) * day.period_hours * 60;
  const time = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return `${period + 1}${day.date ? `\u00a0(${time})` : ""}`;
}

/** The study's own demand in MW, which for a line falls with the price. Empty if there is none. */
export function demandWords(day, zone, period) {
  const { fixed, intercept, slope } = entry(day.demand, zone) ?? {};
  if (intercept) return `(${formatNumber(intercept[period])} − price) / ${formatNumber(slope, 6)}`;
  return fixed ? formatNumber(fixed[period]) : "";
}

export function plantWords({ zone, capacity, cost, whole, min_output, fixed_cost }) {
  const mw = (series) => `${span([series].flat(), 3)}\u00a0MW`;
  const parts = [
    `${mw(capacity)} at ${formatNumber(cost)} per\u00a0MWh${zone ? ` in ${zone}` : ""}`,
    whole && "runs in full all day, or not at all",
    min_output && `at least ${mw(min_output)} if it runs`,
    fixed_cost && `${formatNumber(fixed_cost)} for a day on which it runs`,
  ];
  return parts.filter(Boolean).join("; ");
}

/** Sets of steps have no ids, and are counted. */
export function namesOf(orders) {
  let count = 0;
  return orders.map(({ id }) => id ?? (++count > 1 ? `Steps ${count}` : "Steps"));
}

/** `sell 100 MW at 20 per MWh, in periods 1–4` */
export function orderWords(day, order) {
  const steps = stepsOf(day, order).map((own) => own.flatMap(([mw, from, to]) => [[mw / 2, from], [mw / 2, to]]));
  const periods = steps.flatMap((own, at) => (own.length ? [at + 1] : []));
  if (!periods.length) return "nothing";
  const parts = [
    `${order.side} ${gist(steps.filter((own) => own.length))}${day.zone ? "" : ` in ${order.zone}`}`,
    periods.length < day.periods && hourWords(periods).replace("hour", "period"),
    order.min_ratio < 1 && `minimum ratio ${formatNumber(order.min_ratio, 6)}`,
    order.parent && `only with ${order.parent}`,
    order.group && `exclusive in ${order.group}`,
    order.fixed_term && `fixed term ${formatNumber(order.fixed_term)}`,
    order.min_volume?.some(Boolean) && "with a minimum volume",
  ];
  return parts.filter(Boolean).join(", ");
}

export function describeBid(bid, day) {
  const orders = ordersOf(day, bid);
  const parts = namesOf(orders).map((name, at) => [name, orderWords(day, orders[at])]);
  return parts.length ? partList(parts, "orders") : "No orders";
}

/** Why a block or a complex order was turned down although it gains at the day's prices. */
export function paradoxWords({ id, parent, group, fill: { ratio, forgone } }) {
  const causes = [
    "would have moved the prices until an accepted order made a loss",
    "would have lowered the market's total gain",
    parent && "needed more of its parent",
    group && "was ruled out by its group",
  ].filter(Boolean);
  return (
    `${id} was ${ratio ? "partly " : ""}rejected, although at these prices ${ratio ? "the rest" : "it"} would have gained ` +
    `${formatMoney(forgone)} beyond your own terms. This is a paradoxical rejection: accepting it ${causes.join(", or ")}.`
  );
}
