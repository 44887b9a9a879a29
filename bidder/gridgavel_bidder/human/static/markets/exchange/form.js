// The bid form for a day of the exchange.

import { facts, fill, h, numberColumn, table } from "../../dom.js";
import { formatNumber, mean } from "../../numbers.js";
import { entry } from "../../values.js";
import { MW_TOLERANCE, range } from "../blocks/curve.js";
import { inMw, span } from "../blocks/figures.js";
import { fold, foldList } from "../blocks/folds.js";
import { blockForm, markUpShortcut } from "../blocks/form.js";
import { earnings, tradesAt } from "./accounts.js";
import { hasCosts, zonesWith } from "./costs.js";
import { atMarkUp, atOnePrice, draftOf, newOrder } from "./drafts.js";
import { orderEditor } from "./editors.js";
import { bidOf, offered, ordersOf } from "./orders.js";
import { demandWords, namesOf, orderWords, periodName, zonesOf } from "./words.js";

const ADDITIONS = { blocks: "Add a block", complex_orders: "Add a complex order", steps: "Add other steps" };

function bidEditor(day, start, opened, changed) {
  const list = h("div");
  let editors, folds;
  let excesses = [];
  const draft = () => editors.map((editor) => editor.draft());

  function make(orders) {
    const names = namesOf(orders);
    const parentOf = (id) => editors[orders.findIndex((order) => order.id === id)]?.parent();
    editors = orders.map((order, at) => {
      function isOwnAncestor() {
        let id = order.id;
        return orders.some(() => (id &&= parentOf(id)) === order.id);
      }
      const remake = (changes) =>
        replace(draft().flatMap((each, place) => (place !== at ? [each] : changes ? [{ ...each, ...changes }] : [])), changes && at);
      const excess = (period) => editors[at].side() === "sell" && excesses[period];
      return orderEditor({ day, order, orders, name: names[at], excess, isOwnAncestor, remake, changed });
    });
    const summary = (order) => orderWords(day, order);
    folds = editors.map((editor, at) => fold({ key: names[at], title: names[at], summary, among: orders.length, opened }, editor));
    fill(list, folds.length ? foldList(folds) : h("p.muted", "No orders."));
  }

  /** The focus goes to the order at `place`, or with none, to the buttons. */
  function replace(orders, place) {
    make(orders);
    folds[place]?.reveal();
    (folds[place]?.element.querySelector("[type=text]") ?? buttons[0]).focus();
    changed();
  }

  const buttons = Object.entries(ADDITIONS).map(([kind, words]) => {
    const onclick = () => replace([...draft(), newOrder(day, kind, draft())], editors.length);
    return h("button.small", { onclick }, words);
  });

  /** The orders are read again if together they exceed the capacity, so that each shows it. */
  function read() {
    excesses = [];
    const orders = folds.map((part) => part.read());
    excesses = offered(day, orders.filter(Boolean)).map(
      (mw, at) =>
        mw > (day.capacity?.[at] ?? Infinity) + MW_TOLERANCE &&
        `You offer ${inMw(mw)} in period ${at + 1}, and have ${inMw(day.capacity[at])}.`,
    );
    if (!excesses.some(Boolean)) return orders.includes(null) ? null : bidOf(orders);
    for (const part of folds) part.read();
    return null;
  }

  make(start);
  return {
    element: h("div.stack.tight", list, h("div.row", buttons)),
    read,
    reveal: () => folds.find((part) => !part.read())?.reveal(),
    draft,
  };
}

function intro(day) {
  const figures = (title, mws) => [title, (period) => formatNumber(mws[period])];
  const listed = [
    ...zonesOf(day).flatMap((zone) => (entry(day.demand, zone) ? [[`Demand in ${zone}`, (period) => demandWords(day, zone, period)]] : [])),
    ...day.borders.map(({ from_zone, to_zone, capacity }) => figures(`${from_zone} to ${to_zone}, at most`, capacity)),
    ...Object.entries(day.net_imports).map(([zone, mws]) => figures(`From outside into ${zone}`, mws)),
  ];
  const byPeriod = table({
    caption: "Today's demand and borders",
    isCaptionHidden: true,
    columns: ["Period", ...listed.map(([title]) => numberColumn(title, "MW"))],
    rows: range(day.periods).map((period) => [periodName(day, period), ...listed.map(([, show]) => show(period))]),
  });
  const demand = entry(day.demand, day.zone)?.fixed;
  return [
    facts([
      demand && [day.zones.length > 1 ? "Zone's demand" : "Demand", span(demand), "MW"],
      day.capacity && ["Capacity", span(day.capacity), "MW"],
      ["Periods", `${day.periods} × ${span([day.period_hours])}`, "h"],
    ]),
    listed.length > 0 && h("details.more", h("summary", "Today's demand and borders"), byPeriod),
  ];
}

/** Yesterday's mean price in the bid's zone, or else the price at which all is traded. */
function likelyPrice(day, bid) {
  const orders = ordersOf(day, bid);
  const last = entry(day.last_day?.prices, orders[0]?.zone ?? day.zones[0]);
  if (last) return Math.round(100 * mean(last)) / 100;
  const [asked, bids] = ["sell", "buy"].map((side) => orders.flatMap((order) => (order.side === side ? (order.end_price ?? order.price) : [])));
  if (asked.length) return asked.reduce((a, b) => Math.max(a, b));
  return bids.length ? bids.reduce((a, b) => Math.min(a, b)) : null;
}

export function bidForm({ announcement: day, brief, rounds = [], changed }) {
  const last = rounds.findLast(({ bid }) => ordersOf(day, bid).length);
  return blockForm({
    intro: intro(day),
    draft: last ? draftOf(day, last.bid, last.announcement) : atMarkUp(day, brief, [], 0),
    draftOf: (bid) => draftOf(day, bid),
    editorOf: (shown, opened, edited) => bidEditor(day, shown, opened, edited),
    shortcuts: [
      markUpShortcut(hasCosts(brief, day), zonesWith(brief, "values", day).length > 0, (shown, percent) => atMarkUp(day, brief, shown, percent)),
      { label: "One price", unit: "per MWh", min: day.price_floor, max: day.price_cap, apply: atOnePrice },
    ],
    preview: {
      prices: [{ label: "If the price is", unit: "per MWh", likely: (bid) => likelyPrice(day, bid) }],
      earnings: (bid, [price]) => earnings(brief, day, tradesAt(day, bid, price)),
      note: "For the day, with that price in every zone and period. A block or a complex order that gains may still be rejected.",
    },
    changed,
  });
}
