// Words and figures that the markets with blocks show alike.

import { facts, h, notice, numberColumn, table } from "../../dom.js";
import { MONEY, signed } from "../../money.js";
import { formatMoney, formatNumber, formatSigned, sum, withUnit } from "../../numbers.js";

const MOST_BLOCKS_IN_WORDS = 6;
export const MOST_LINES = 6;
const DAYS_COMPARED = 3;

/** `5`, or `5 to 9`. */
export function span(values, digits = 2) {
  const ends = [Math.min, Math.max].map((pick) =>
    formatNumber(
      values.reduce((a, b) => pick(a, b)),
      digits,
    ),
  );
  return ends[0] === ends[1] ? ends[0] : ends.join(" to ");
}

export const inMw = (mw) => `${formatNumber(mw, 3)}\u00a0MW`;

/** `100 MW at 20 to 25 per MWh`, of one list of blocks for each period or product. */
export function gist(lists, per = "per\u00a0MWh") {
  const prices = lists
    .flat()
    .filter(([mw]) => mw > 0)
    .map(([, price]) => price);
  if (!prices.length) return "nothing";
  return `${span(
    lists.map((blocks) => sum(blocks.map(([mw]) => mw))),
    3,
  )}\u00a0MW at ${span(prices, 4)} ${per}`;
}

/** `50 MW at 20, then 50 MW at 25 per MWh` */
export function blockWords(blocks, per = "per\u00a0MWh") {
  if (!blocks.length || blocks.length > MOST_BLOCKS_IN_WORDS) return gist([blocks], per);
  const words = ([mw, price]) => `${Number.isFinite(mw) ? `${inMw(mw)} at ` : ""}${formatNumber(price)}`;
  return `${blocks.map(words).join(", then ")} ${per}`;
}

/** `name: words` for each part of a bid. Many are folded away. */
export function partList(parts, noun) {
  const list = h(
    "ul.parts",
    parts.map(([name, words]) => h("li", h("b", name), h("span.colon", ":"), ` ${words}`)),
  );
  return parts.length > MOST_LINES ? h("details", h("summary", `${parts.length} ${noun}`), list) : list;
}

/** A table that is folded under its caption if it is long. */
export function foldedTable({ caption, columns, rows }) {
  const content = table({ caption, columns, rows, isCaptionHidden: true });
  return rows.length > MOST_LINES ? h("details.more", h("summary", caption), content) : content;
}

/** Earnings are `{sold, bought, payments, cost, worth, profit}`, with null for what is unknown or does not apply. */
export function total(days) {
  const add = (key) => (days.some((day) => day[key] != null) ? sum(days.map((day) => day[key] ?? 0)) : null);
  const whole = Object.fromEntries(
    ["sold", "bought", "payments", "cost", "worth", "profit"].map((key) => [key, add(key)]),
  );
  const isOversold = days.some((day) => day.isOversold);
  return days.some((day) => day.profit === null) ? { ...whole, profit: null, isOversold } : whole;
}

const OVERSOLD = "This is more than you can deliver. The excess earns nothing in your score.";

export function earningsFacts({ sold, bought, payments, cost, worth, profit, isOversold }) {
  const isKnown = profit !== null;
  const isPaying = payments < 0 || sold === null;
  const list = facts([
    sold !== null && ["Sold", formatNumber(sold), "MWh"],
    bought !== null && (bought > 0 || sold === null) && ["Bought", formatNumber(bought), "MWh"],
    [isPaying ? "You pay" : bought > 0 ? "Net revenue" : "Revenue", formatMoney(isPaying ? -payments : payments)],
    isKnown && sold !== null && ["Cost", formatMoney(cost)],
    isKnown && worth !== 0 && ["Worth to you", formatMoney(worth)],
    isKnown && ["Profit", h("span.profit", signed(profit))],
  ]);
  return h("div.earnings", list, isOversold && notice("warn", OVERSOLD), h("p.unit", `Amounts are in ${MONEY}.`));
}

/** Prices as one figure or a range, leaving out those that there were none of. */
export function priceSpan(prices) {
  const known = prices.filter(Number.isFinite);
  return known.length ? span(known) : "–";
}

/** A round that is over, in a sentence that unfolds into its `merit` order and its `details`. */
export function outcomeBox({ title, prices, earnings, warning, merit, isOpen }, details) {
  const { sold, bought, payments, profit, isOversold } = earnings;
  const trades = [sold > 0 && `sold ${withUnit(sold, "MWh")}`, bought > 0 && `bought ${withUnit(bought, "MWh")}`];
  const gain =
    profit === null ? [", for a net payment of ", formatSigned(payments)] : [", for a profit of ", h("b", signed(profit))];
  const traded = trades.some(Boolean) ? trades.filter(Boolean).join(" and ") : "traded nothing";
  return h(
    "div.outcome",
    h("h3.eyebrow", title),
    h("p", prices, ` You ${traded}`, (trades.some(Boolean) || Boolean(profit)) && [gain, ` ${MONEY}`], "."),
    isOversold && notice("warn", OVERSOLD),
    warning && notice("warn", warning),
    merit,
    h("details.more", { open: isOpen }, h("summary", "Details"), h("div.stack.tight", details)),
  );
}

/** A history table's last columns: those that apply to these earnings, and the cells of one of them. */
export function earningsColumns(all) {
  const { sold, bought, profit } = total(all);
  const listed = [
    sold !== null && ["Sold", "MWh", (each) => formatNumber(each.sold ?? 0)],
    (bought > 0 || sold === null) && ["Bought", "MWh", (each) => formatNumber(each.bought ?? 0)],
    profit === null
      ? ["Net payment", MONEY, (each) => formatSigned(each.payments)]
      : ["Profit", MONEY, (each) => signed(each.profit)],
  ].filter(Boolean);
  return {
    columns: listed.map(([title, unit]) => numberColumn(title, unit)),
    cells: (earnings) => listed.map(([, , show]) => show(earnings)),
  };
}

/** `days` are `{day, prices}`, with a price for each name. Few names get a line each; of many, the last days do. */
export function priceChart(days, names, { xTitle, yTitle }) {
  if (names.length <= MOST_LINES) {
    const x = days.map(({ day }) => day);
    const series = names.map((name, at) => ({ name, x, y: days.map(({ prices }) => prices[at]) }));
    const layout = { xaxis: { range: [0.5, x.at(-1) + 0.5] } };
    return { label: "Prices by day", series, xTitle: "Day", yTitle, isWholeX: true, layout };
  }
  const series = days
    .slice(-DAYS_COMPARED)
    .reverse()
    .map(({ day, prices }) => ({ name: `Day ${day}`, x: names, y: prices }));
  const layout = { showlegend: true, xaxis: { type: "category", nticks: 8 } };
  return { label: "Prices of the last days", series, xTitle, yTitle, layout };
}
