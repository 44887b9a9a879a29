// The sealed rounds that are over: the last one, all of them, and the result.

import { badge, h, numberColumn, table } from "../../dom.js";
import { counted, formatMoney, formatNumber, formatPrice, sum } from "../../numbers.js";
import { entry } from "../../values.js";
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
import { earningsByProduct, listings, openListings, openMarkets, priceUnit } from "./accounts.js";

const STATUSES = {
  accepted: ["good", "accepted"],
  partly_accepted: ["info", "in part"],
  rejected: ["plain", "rejected"],
  rejected_in_the_money: ["warn", "did not fit"],
  outside_band: ["warn", "outside the band"],
};

function announcedOutcome({ last_round: last, last_orders: orders, last_fills: fills }) {
  const trades = orders.map((order, at) => ({
    ...order,
    mw: fills.quantity[at],
    payment: fills.payment[at],
    status: fills.status[at],
  }));
  const prices = Object.entries(last.products).map(([name, { price }]) => [name, price]);
  return { trades, published: last.products, prices: Object.fromEntries(prices) };
}

/** A round's outcome comes with the next round's announcement, and the last one's with the result. */
export function pastRounds({ rounds, announcement, result, brief }) {
  const next = new Map(rounds.map((each) => [each.round - 1, each.announcement]));
  if (announcement) next.set(announcement.round - 1, announcement);
  if (result?.final_round) next.set(result.rounds, result.final_round);
  return rounds.flatMap(({ round: number, announcement: round }) => {
    if (!next.has(number)) return [];
    const outcome = announcedOutcome(next.get(number));
    const products = earningsByProduct(brief, round, outcome.trades);
    return [{ ...outcome, number, round, products, earnings: total(products) }];
  });
}

const isAsBid = (market) => market.pricing === "pay_as_bid";

/** Under pay-as-bid the published price is only that of the last offer taken. */
const priceName = (markets) => (markets.some(isAsBid) ? "Highest accepted price" : "Price");

/** What sellers got for each MW of a product, over these rounds. */
function meanPaid(past, { market, product }) {
  const sales = past.flatMap(({ published }) => {
    const { price = null, quantity, accepted_offers = [] } = entry(published, product.id) ?? {};
    return isAsBid(market) ? accepted_offers : price === null ? [] : [[price, quantity]];
  });
  return sum(sales.map(([price, mw]) => price * mw)) / sum(sales.map(([, mw]) => mw));
}

/** The open market's name, if the day has several rounds. */
export function stageOf(round) {
  const open = openMarkets(round);
  return open.length < round.markets.length ? open[0].id : null;
}

/** A price column's unit if all its markets share one, and how a cell shows its own if they do not. */
function priceUnits(markets) {
  const units = new Set(markets.map(priceUnit));
  const unit = units.size === 1 ? [...units][0] : null;
  return {
    unit,
    shown: (text, market) => (unit || text === "–" ? text : [text, " ", h("span.unit.own-unit", priceUnit(market))]),
  };
}

/** `products` are earnings, each with its `listing`. */
function productTable(caption, products, priceTitle, priceOf) {
  const { columns, cells } = earningsColumns(products);
  const { unit, shown } = priceUnits(products.map(({ listing }) => listing.market));
  const row = (each) => [
    each.listing.product.id,
    shown(priceOf(each.listing), each.listing.market),
    ...cells(each),
  ];
  const heads = ["Product", numberColumn(priceTitle, unit), ...columns];
  return foldedTable({ caption, columns: heads, rows: products.map(row) });
}

function orderTable({ round, trades: orders }) {
  const markets = new Map(openListings(round).map(({ market, product }) => [product.id, market]));
  const { unit, shown } = priceUnits([...markets.values()]);
  const row = ({ product, side, price, quantity, mw, status }) => [
    side === "buy" ? `${product} (buy)` : product,
    shown(formatPrice(price), markets.get(product)),
    `${formatNumber(mw, 3)} of ${formatNumber(quantity, 3)}`,
    badge(...(STATUSES[status] ?? ["plain", status])),
  ];
  const columns = [
    "Order",
    numberColumn("Your price", unit),
    numberColumn("Filled", "MW"),
    "Outcome",
  ];
  return foldedTable({ caption: "Your orders", columns, rows: orders.map(row) });
}

function priceWords({ round, prices }) {
  const open = openMarkets(round);
  return open.map((market) => {
    const listed = market.products.map(({ id }) => prices[id]);
    const what = priceName([market]).toLowerCase();
    const where = open.length > 1 ? ` in ${market.id}` : "";
    if (!listed.some(Number.isFinite)) return ` There was no trade${where}.`;
    const subject = listed.length > 1 ? `${what}s${where} were` : `${what}${where} was`;
    return [` The ${subject} `, h("b", priceSpan(listed)), ` ${priceUnit(market)}.`];
  });
}

/** Only pay-as-bid publishes offers, and only those that were accepted. */
function offersOf({ round, published, trades }, isOpen) {
  const listed = openListings(round).filter(({ market }) => isAsBid(market));
  function curveOf(place) {
    const { market, product } = listed[place];
    const { price, accepted_offers = [] } = published[product.id];
    const own = trades.filter((each) => each.product === product.id && each.side === "sell" && each.status !== "outside_band");
    return {
      offers: accepted_offers.map(([asked, mw]) => [mw, asked]),
      own: own.map((each) => [each.mw, each.price]),
      unsold: own.map((each) => [each.quantity - each.mw, each.price]),
      demand: typeof product.demand === "number" ? [[product.demand, round.price_cap]] : [],
      price,
      priceName: "Highest",
      unit: priceUnit(market),
    };
  }
  const names = listed.map(({ product }) => product.id);
  return names.length > 0 && meritOrder({ title: "Everyone's accepted offers", noun: "Product shown", names, curveOf, isOpen });
}

function roundBox(past, isOpen = false) {
  const voided = past.trades.filter(({ status }) => status === "outside_band").length;
  const outcome = {
    title: [`Day ${past.round.day}`, stageOf(past.round)].filter(Boolean).join(": "),
    prices: priceWords(past),
    earnings: past.earnings,
    warning: voided > 0 && `Void for lying too far from the average offer: ${counted(voided, "order")}.`,
    merit: offersOf(past, isOpen),
    isOpen,
  };
  const priceOf = ({ product }) => formatPrice(past.prices[product.id]);
  return outcomeBox(outcome, [
    earningsFacts(past.earnings),
    past.products.length > 1 &&
      productTable("That round by product", past.products, priceName(openMarkets(past.round)), priceOf),
    past.trades.length > 0 && orderTable(past),
  ]);
}

export function lastRound(told) {
  const past = pastRounds(told).find(({ number }) => number === told.announcement.round - 1);
  return past ? roundBox(past) : null;
}

function chartOf(past) {
  const byDay = new Map();
  for (const { round, prices } of past) byDay.set(round.day, { ...byDay.get(round.day), ...prices });
  const listed = listings(past[0].round);
  const { unit } = priceUnits(past[0].round.markets);
  // One axis needs one unit, so a price for all of a product's hours is spread over them.
  const hours = ({ market, product }) => (unit || market.price_per === "hour" ? 1 : product.hours.length);
  const plotted = (prices) => (listing) => {
    const price = entry(prices, listing.product.id) ?? null;
    return price === null ? null : price / hours(listing);
  };
  const days = [...byDay].map(([day, prices]) => ({ day, prices: listed.map(plotted(prices)) }));
  const names = listed.map(({ product }) => product.id);
  const { markets } = past[0].round;
  const yTitle = `${markets.some(isAsBid) ? "Highest price" : "Price"} ${unit ?? "per MWh"}`;
  const chart = priceChart(days, names, { xTitle: "Product", yTitle });
  if (names.length <= MOST_LINES || markets.length === 1) return chart;
  const latest = plotted(Object.assign({}, ...byDay.values()));
  const line = (market) => ({
    name: market.id,
    x: names,
    y: listed.map((each) => (each.market === market ? latest(each) : null)),
  });
  return { ...chart, label: "Each market's latest prices", series: markets.map(line) };
}

export function history(told) {
  const past = pastRounds(told);
  if (!past.length) return null;
  const { columns, cells } = earningsColumns(past.map((each) => each.earnings));
  const { unit, shown } = priceUnits(past[0].round.markets);
  const row = ({ round, prices, earnings }) => {
    const open = openMarkets(round);
    const ranges = open.map((market) =>
      h("div", shown(priceSpan(market.products.map(({ id }) => prices[id])), market)),
    );
    return [[round.day, stageOf(round)].filter(Boolean).join(", "), ranges, ...cells(earnings)];
  };
  const heads = ["Day", numberColumn(priceName(past[0].round.markets), unit), ...columns];
  return {
    chart: chartOf(past),
    table: table({
      caption: "Each round's prices and earnings",
      isCaptionHidden: true,
      columns: heads,
      rows: past.map(row),
    }),
  };
}

export function resultView(told) {
  const past = pastRounds(told);
  // A long auction's history has only its last rounds, whose sum is not the result.
  if (past.length < told.result.rounds) {
    const last = past.at(-1);
    return h("div.stack", last && roundBox(last, true), plainResult(told, last && priceName(last.round.markets)));
  }
  const all = past.flatMap((each) => each.products);
  const { days, markets } = past[0].round;
  const products = listings(past[0].round).map((listing) => ({
    ...total(all.filter((each) => each.listing.product.id === listing.product.id)),
    listing,
  }));
  const isMean = days > 1 || markets.some(isAsBid);
  const priceOf = (listing) => (isMean ? formatMoney : formatPrice)(meanPaid(past, listing));
  return h(
    "div.stack",
    h("h3", days > 1 ? `Over ${days} days` : "The whole day"),
    earningsFacts(total(all)),
    told.brief?.plants &&
      h("p.hint", "The cost is worked out from your steps, which are close to your plants' true curves."),
    productTable("The whole auction by product", products, isMean ? "Mean price paid to all sellers" : "Price", priceOf),
    roundBox(past.at(-1), true),
  );
}
