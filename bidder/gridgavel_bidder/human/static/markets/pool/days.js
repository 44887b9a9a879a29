// The days of the pool that are over: the last one, all of them, and the result.

import { h, numberColumn, table } from "../../dom.js";
import { formatMoney, formatNumber, sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { beyond, range } from "../blocks/curve.js";
import {
  earningsColumns,
  earningsFacts,
  foldedTable,
  MOST_LINES,
  outcomeBox,
  priceChart,
  priceSpan,
  total,
} from "../blocks/figures.js";
import { meritOrder } from "../blocks/merit.js";
import { resultView as plainResult } from "../plain.js";
import { blocksStart, earnings, energy, offeredBlocks } from "./accounts.js";
import { describeBid } from "./words.js";

const MOST_PERIODS_LISTED = 4;
const PAYMENTS = { reserve: "reserve", start_up: "start-up and no-load", side_payment: "side payments" };

/** A day's outcome comes with the next day's announcement, and the last one's with the result. */
function pastDays({ rounds, announcement, result, brief }) {
  const outcomes = new Map(rounds.map(({ round, announcement: day }) => [round - 1, day.last_day]));
  if (announcement) outcomes.set(announcement.round - 1, announcement.last_day);
  if (result?.final_round) outcomes.set(result.rounds, result.final_round.last_day);
  return rounds.flatMap(({ round, announcement: day }) => {
    const outcome = outcomes.get(round);
    if (!outcome) return [];
    const prices = outcome.prices.slice(0, day.kept_periods);
    return [{ round, day, outcome, prices, earnings: earnings(brief, day, outcome, outcome.account.total) }];
  });
}

/** With a network, or under pay-as-bid, a period has no single price. */
const priceName = (day) => (day.network || day.pricing === "pay_as_bid" ? "Mean price" : "Price");

function periodTable({ round, day, outcome, prices }) {
  const own = [...day.units, ...day.loads];
  const nodes = [...new Set(own.map(({ node }) => node))].filter((node) => entry(outcome.nodal_prices, node));
  const added = (series) => (period) => formatNumber(sum(series.map((mw) => mw[period])));
  const schedules = Object.values(outcome.units);
  const listed = [
    [
      priceName(day) === "Price" ? "Price" : "Mean price paid by buyers",
      "per MWh",
      (period) => formatMoney(prices[period]),
    ],
    nodes.length > 0 && [
      nodes.length > 1 ? "At your nodes" : "At your node",
      "per MWh",
      (period) => priceSpan(nodes.map((node) => outcome.nodal_prices[node][period])),
    ],
    day.units.length > 0 && ["You made", "MW", added(schedules.map(({ output }) => output))],
    schedules.some(({ reserve }) => reserve.some(Boolean)) && [
      "Your reserve",
      "MW",
      added(schedules.map(({ reserve }) => reserve)),
    ],
    day.loads.length > 0 && ["You bought", "MW", added(Object.values(outcome.loads))],
  ].filter(Boolean);
  return foldedTable({
    caption: `Day ${round} by period`,
    columns: ["Period", ...listed.map(([title, unit]) => numberColumn(title, unit))],
    rows: range(day.kept_periods).map((period) => [String(period + 1), ...listed.map(([, , show]) => show(period))]),
  });
}

function unitTable({ round, day, outcome }) {
  const periods = range(day.kept_periods);
  const row = ({ id }) => {
    const { on, output } = outcome.units[id];
    const made = periods.map((period) => (on[period] ? formatNumber(output[period]) : "off"));
    return [id, formatNumber(energy(day, output)), ...made];
  };
  return foldedTable({
    caption: `Day ${round} by unit`,
    columns: ["Unit", numberColumn("Made", "MWh"), ...periods.map((period) => numberColumn(`Period\u00a0${period + 1}`, "MW"))],
    rows: day.units.map(row),
  });
}

function offersOf({ day, outcome, prices }, isOpen) {
  // The published curve starts at 0 MW, and the blocks of a unit that can consume start below that.
  const own = (unit, period) => beyond(offeredBlocks(unit, outcome.bid.units[unit.id], period), -blocksStart(unit));
  const curveOf = (period) => ({
    offers: outcome.offer_curves[period],
    own: day.units.flatMap((unit) => own(unit, period)),
    demand: outcome.demand_curves[period],
    price: prices[period],
    priceName: priceName(day),
    unit: "per MWh",
  });
  const names = range(day.kept_periods).map((period) => `Period ${period + 1}`);
  return meritOrder({ title: "Everyone's offers", noun: "Period shown", names, curveOf, isOpen });
}

function dayDetail(past) {
  const { day, outcome } = past;
  const extras = Object.entries(PAYMENTS).filter(([key]) => Math.abs(outcome.account[key]) >= 0.005);
  const words = ([key, what]) =>
    `${formatMoney(Math.abs(outcome.account[key]))} ${outcome.account[key] < 0 ? "paid" : "received"} for ${what}`;
  return [
    extras.length > 0 && h("p.hint", `Payments include ${extras.map(words).join(" and ")}.`),
    periodTable(past),
    day.units.length > 0 && unitTable(past),
    h("div.small", h("p.eyebrow", "Your bid"), describeBid(outcome.bid, day)),
  ];
}

function dayBox(past, isOpen = false) {
  const { round, day, prices, earnings: figures } = past;
  const isListed = prices.length <= MOST_PERIODS_LISTED;
  const told = isListed ? prices.map((price) => priceSpan([price])).join(" · ") : priceSpan(prices);
  const name = priceName(day);
  const words = [prices.length > 1 ? `${name}s were ` : `The ${name.toLowerCase()} was `, h("b", told), " per\u00a0MWh."];
  const outcome = { title: `Day ${round}`, prices: prices.some(Number.isFinite) && words, earnings: figures };
  return outcomeBox({ ...outcome, merit: offersOf(past, isOpen), isOpen }, [earningsFacts(figures), dayDetail(past)]);
}

export function lastRound(told) {
  const past = pastDays(told).find(({ round }) => round === told.announcement.round - 1);
  return past ? dayBox(past) : null;
}

export function history(told) {
  const days = pastDays(told);
  if (!days.length) return null;
  const { columns, cells } = earningsColumns(days.map((past) => past.earnings));
  const periods = days[0].prices.map((_, period, all) => `${all.length > MOST_LINES ? "" : "Period "}${period + 1}`);
  return {
    chart: priceChart(
      days.map(({ round, prices }) => ({ day: round, prices })),
      periods,
      { xTitle: "Period", yTitle: `${priceName(days[0].day)} per MWh` },
    ),
    table: table({
      caption: "Each day's prices and earnings",
      isCaptionHidden: true,
      columns: ["Day", numberColumn(priceName(days[0].day), "per MWh"), ...columns],
      rows: days.map((past) => [String(past.round), priceSpan(past.prices), ...cells(past.earnings)]),
    }),
  };
}

export function resultView(told) {
  const days = pastDays(told);
  const last = days.at(-1);
  if (last?.round !== told.result.rounds) return plainResult(told);
  const isRepeated = last.round > 1 && last.day.first_period === 0;
  // A long auction's history has only its last rounds, whose sum is not the result.
  if (!isRepeated && days.length < last.round) return h("div.stack", dayBox(last, true), plainResult(told));
  const counting = isRepeated ? [last] : days;
  return h(
    "div.stack",
    h("h3", counting.length > 1 ? `Over ${counting.length} days` : `Day ${last.round}`),
    earningsFacts(total(counting.map((past) => past.earnings))),
    isRepeated && h("p.hint", "The same day was played several times, and only the last play counts."),
    counting.length > 1 ? dayBox(last, true) : [offersOf(last, true), dayDetail(last)],
  );
}
