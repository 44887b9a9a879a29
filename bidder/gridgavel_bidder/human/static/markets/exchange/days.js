// The days of the exchange that are over: the last one, all of them, and the result.

import { h, numberColumn, table } from "../../dom.js";
import { formatMoney, formatNumber, mean, sum, withUnit } from "../../numbers.js";
import { range } from "../blocks/curve.js";
import { earningsColumns, earningsFacts, foldedTable, MOST_LINES, outcomeBox, partList, priceChart, priceSpan, total } from "../blocks/figures.js";
import { resultView as plainResult } from "../plain.js";
import { earnings } from "./accounts.js";
import { summedCurves } from "./curves.js";
import { added, ordersOf } from "./orders.js";
import { namesOf, orderWords, paradoxWords, periodName, zonesOf } from "./words.js";

/** A day's outcome comes with the next day's announcement, and the last one's with the result. */
function pastDays({ rounds, announcement, result, brief }) {
  const reports = [...rounds.map((round) => round.announcement), announcement, result?.final_round];
  const told = new Map(reports.filter((each) => each?.last_fills).map((each) => [each.last_day.day, each]));
  return rounds.flatMap(({ round, announcement: day }) => {
    if (!told.has(round)) return [];
    const { last_day: published, last_bid, last_fills: fills } = told.get(round);
    return [{ round, day, published, fills, orders: ordersOf(day, last_bid, fills), earnings: earnings(brief, day, fills) }];
  });
}

function periodTable({ round, day, published, fills }) {
  const inZone = (zone) => (day.zones.length > 1 ? ` in ${zone}` : "");
  const own = ["sold", "bought"].map((key) => [`You ${key}`, "MW", added(day, Object.values(fills[key] ?? {}))]);
  const listed = [
    ...own.filter(([, , mws]) => mws.some(Boolean)),
    ...zonesOf(day).map((zone) => [`Price${inZone(zone)}`, "per MWh", published.prices[zone], formatMoney]),
    ...published.flows.map(({ from_zone, to_zone, flow }) => [`Flow, ${from_zone} to ${to_zone}`, "MW", flow]),
  ];
  const cells = (period) => listed.map(([, , values, show = formatNumber]) => show(values[period]));
  return foldedTable({
    caption: `Day ${round} by period: trades, prices${published.flows.length ? " and flows" : ""}`,
    columns: ["Period", ...listed.map(([title, unit]) => numberColumn(title, unit))],
    rows: range(day.periods).map((period) => [periodName(day, period), ...cells(period)]),
  });
}

function fateWords(day, { kind, fill, quantity }) {
  const accepted = kind === "blocks" ? fill.ratio * sum(quantity) : sum(fill.accepted ?? (kind === "steps" ? fill : []));
  if (!accepted) return fill.forgone ? "Paradoxically rejected" : "Rejected";
  return `Accepted: ${formatNumber(day.period_hours * accepted)} of ${withUnit(day.period_hours * sum(quantity), "MWh")}`;
}

function dayBox(past, isOpen = false) {
  const { round, day, published, orders, earnings: figures } = past;
  const shown = zonesOf(day).slice(0, MOST_LINES);
  const priced = (zone, at) => [at > 0 && ", ", h("b", priceSpan(published.prices[zone])), day.zones.length > 1 && ` in ${zone}`];
  const prices = ["Prices per\u00a0MWh were ", shown.map(priced), "."];
  const paradoxes = orders.filter(({ fill }) => fill.forgone).map((order) => h("p", paradoxWords(order)));
  const warning = paradoxes.length > 0 && h("div.stack.tight", paradoxes.slice(0, MOST_LINES));
  const fates = namesOf(orders).map((name, at) => [name, `${orderWords(day, orders[at])}. ${fateWords(day, orders[at])}.`]);
  return outcomeBox({ title: `Day ${round}`, prices, earnings: figures, warning, merit: summedCurves(past, isOpen), isOpen }, [
    earningsFacts(figures),
    fates.length > 0 && h("div.small", h("p.eyebrow", "Your orders"), partList(fates, "orders")),
    periodTable(past),
  ]);
}

export function lastRound(told) {
  const past = pastDays(told).find(({ round }) => round === told.announcement.round - 1);
  return past ? dayBox(past) : null;
}

export function history(told) {
  const days = pastDays(told);
  if (!days.length) return null;
  const { columns, cells } = earningsColumns(days.map((past) => past.earnings));
  const zones = zonesOf(days[0].day);
  const means = days.map(({ round, published }) => ({ day: round, prices: zones.map((zone) => mean(published.prices[zone])) }));
  return {
    chart: priceChart(means, zones, { xTitle: "Zone", yTitle: "Mean price per MWh" }),
    table: table({
      caption: "Each day's prices and earnings",
      isCaptionHidden: true,
      columns: ["Day", numberColumn(zones.length > 1 ? `Price in ${zones[0]}` : "Price", "per MWh"), ...columns],
      rows: days.map((past) => [String(past.round), priceSpan(past.published.prices[zones[0]]), ...cells(past.earnings)]),
    }),
  };
}

export function resultView(told) {
  const days = pastDays(told);
  const [last, plain] = [days.at(-1), () => plainResult(told, "Mean price")];
  if (last?.round !== told.result.rounds) return plain();
  // A long auction's history has only its last rounds, whose sum is not the result.
  if (days.length < last.round) return h("div.stack", dayBox(last, true), plain());
  const overall = [h("h3", `Over ${days.length} days`), earningsFacts(total(days.map((past) => past.earnings)))];
  return h("div.stack", days.length > 1 && overall, dayBox(last, true));
}
