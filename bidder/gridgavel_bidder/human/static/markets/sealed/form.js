// The bid form for a round of sealed bids.

import { facts, h } from "../../dom.js";
import { mean, sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { tidy } from "../blocks/curve.js";
import { blockWords, inMw, span, total } from "../blocks/figures.js";
import { fold, foldList } from "../blocks/folds.js";
import { blockForm, markUpShortcut } from "../blocks/form.js";
import { numberIn, rowsEditor, withBlock } from "../blocks/rows.js";
import {
  costsOf,
  earningsByProduct,
  openListings,
  openMarkets,
  paidHours,
  priceUnit,
  room,
  Stack,
  tradesAt,
  valuesOf,
} from "./accounts.js";
import { atMarkUp, atOnePrice, draftOf, firstDraft } from "./drafts.js";
import { pastRounds } from "./rounds.js";
import { demandWords, hourWords, marketWords, orderWords } from "./words.js";

const SIDES = [
  ["sell", "Sell"],
  ["buy", "Buy"],
];

const priceLimits = (round) => ({ min: round.price_floor, max: round.price_cap, tick: round.tick });
const isSale = ({ side = "sell" }) => side === "sell";
const offeredIn = (rows) => sum(rows.filter(isSale).map(({ mw }) => Math.max(0, numberIn(mw) || 0)));
const costsLeft = (round, brief, listing) => Stack.ofSales(round).rest(listing, costsOf(brief, listing));

function about(round, brief, listing) {
  const { mw } = room(round, listing);
  const scale = listing.product.hours.length / paidHours(listing);
  const known = (title, blocks) => {
    const quoted = blocks.map(([size, price]) => [size, price * scale]);
    return blocks.length > 0 && [" ", h("b", title), ` ${blockWords(quoted, priceUnit(listing.market))}.`];
  };
  const costs = costsLeft(round, brief, listing);
  const isAlone = openListings(round).length === 1; // then its key figures stand above the form
  const sentences = [
    `For ${hourWords(listing.product.hours)}.`,
    !(isAlone && typeof listing.product.demand === "number") && demandWords(listing),
    !isAlone && Number.isFinite(mw) && `You can sell ${mw ? `up to ${inMw(mw)}` : "nothing"}.`,
  ];
  return h(
    "p.hint",
    sentences.filter(Boolean).join(" "),
    (!isAlone || costs.length > 1 || scale > 1) && known("Your cost:", costs),
    known("Worth to you:", valuesOf(brief, listing)),
  );
}

/** `spare()` is the capacity left beside the round's other offers, and `copy` the button that copies these. */
function productEditor({ round, brief, listing, spare, copy, changed }, draft) {
  const { market, product } = listing;
  const columns = [
    market.takes_buy_orders && { key: "side", title: "Side", choices: SIDES, onchange: changed },
    { key: "mw", title: "Quantity", unit: "MW", min: 0, tick: round.quantity_tick },
    { key: "price", title: "Price", unit: priceUnit(market), ...priceLimits(round) },
  ].filter(Boolean);

  function grown(rows) {
    const side = rows.at(-1)?.side ?? (valuesOf(brief, listing).length ? "buy" : "sell");
    return withBlock(rows, side === "sell" ? spare().mw : Infinity, round.quantity_tick).map((row) => ({
      side,
      ...row,
    }));
  }

  function check(rows, fault) {
    const { mw, hour } = spare();
    const last = rows.findLastIndex((row) => isSale(row) && row.mw > 0);
    if (mw >= 0 || last < 0) return;
    const left = round.capacity_left[market.direction][hour - 1];
    fault(last, "mw", `Your offers for hour ${hour} come to ${inMw(left - mw)}, and you have ${inMw(left)}.`);
  }

  const none = "No orders: you trade none of it.";
  const rows = rowsEditor({ subject: product.id, noun: "order", columns, grown, check, none, changed }, draft);
  const order = ({ side = "sell", mw, price }) => ({ product: product.id, side, price, quantity: mw });
  return {
    view: () => [about(round, brief, listing), rows.view(), copy],
    read: () => rows.read()?.map(order) ?? null,
    draft: rows.draft,
  };
}

function bidEditor(round, brief, startingDraft, opened, changed) {
  const listings = openListings(round);
  const markets = openMarkets(round);
  const element = h("div.stack");
  let folds, offers;

  const draft = () => folds.map((part) => part.draft());

  function tally(drafts) {
    offers = new Stack();
    drafts.forEach((rows, at) => offers.take(listings[at], offeredIn(rows)));
  }

  function copyButton(from) {
    const { market, product } = listings[from];
    function onclick() {
      const drafts = draft();
      opened.set(product.id, true);
      show(drafts.map((rows, at) => (listings[at].market === market ? drafts[from] : rows)));
      folds[from].element.querySelector(".copy").focus();
      changed();
    }
    return (
      market.products.length > 1 && h("button.copy.quiet.small", { onclick }, "Copy these orders to every product")
    );
  }

  function show(drafts) {
    tally(drafts);
    folds = listings.map((listing, at) => {
      const spare = () => room(round, listing, offers);
      const editor = productEditor({ round, brief, listing, spare, copy: copyButton(at), changed }, drafts[at]);
      const { id } = listing.product;
      const summary = (orders) => orderWords(listing.market, orders);
      return fold({ key: id, title: id, summary, among: listings.length, opened }, editor);
    });
    const section = (market) =>
      h(
        "div.stack.tight",
        markets.length > 1 && h("h3", market.id),
        h("p.hint", marketWords(round, market)),
        foldList(folds.filter((_, at) => listings[at].market === market)),
      );
    element.replaceChildren(...markets.map(section));
  }

  function read() {
    tally(draft());
    const orders = folds.map((part) => part.read());
    return orders.includes(null) ? null : { orders: orders.flat() };
  }

  show(startingDraft);
  return { element, read, draft, reveal: () => folds.find((part) => !part.read())?.reveal() };
}

/** The market's last mean price. Before there is one, or under pay-as-bid, the price at which all is sold. */
function likelyPrice(round, past, market, { orders }) {
  const known = (priceOf) => market.products.map(({ id }) => priceOf(id)).filter(Number.isFinite);
  const earlier = past.map((each) => known((id) => entry(each.prices, id)));
  const last = [...earlier, known((id) => entry(round.last_round?.products, id)?.price)].findLast(
    (each) => each.length,
  );
  if (last && market.pricing === "uniform")
    return tidy(Math.ceil(mean(last) / round.tick - 1e-6) * round.tick);
  const own = orders.filter((order) => market.products.some(({ id }) => id === order.product));
  if (own.some(isSale)) return Math.max(...own.filter(isSale).map(({ price }) => price));
  return own.length ? Math.min(...own.map(({ price }) => price)) : round.price_floor;
}

/** With one product, what decides the bid stands out above the form. */
function keyFigures(round, brief, listing) {
  const [{ demand }, { mw }, costs] = [listing.product, room(round, listing), costsLeft(round, brief, listing)];
  const entries = [
    typeof demand === "number" && ["Demand", span([demand], 3), "MW"],
    Number.isFinite(mw) && ["You have", span([mw], 3), "MW"],
    costs.length > 0 && ["Your cost", span(costs.map(([, price]) => price)), "per MWh"],
  ];
  return entries.some(Boolean) && facts(entries);
}

function sequence(round) {
  if (round.markets.every((market) => market.status === "open")) return null;
  const step = ({ id, status }) =>
    h(
      "li.badge",
      { class: status === "open" && "info", "aria-current": status === "open" ? "step" : null },
      `${id}: ${status}`,
    );
  return h("ol.row.sequence", { "aria-label": "Today's markets" }, round.markets.map(step));
}

export function bidForm({ announcement: round, brief, rounds = [], changed }) {
  const listings = openListings(round);
  const markets = openMarkets(round);
  const isForThisRound = ({ orders }) => listings.some(({ product }) => product.id === orders[0]?.product);
  const last = [...rounds.map((each) => each.bid), { orders: round.last_orders }].findLast(isForThisRound);
  const draft = last ? draftOf(round, last) : firstDraft(round, brief);
  const knows = (blocksOf) => listings.some((listing) => blocksOf(brief, listing).length);
  const isOneOrder = listings.length === 1 && draft[0].length === 1;
  const where = (market) => (markets.length > 1 ? ` in ${market.id}` : "");
  const past = pastRounds({ rounds, announcement: round, brief });
  return blockForm({
    intro: [sequence(round), listings.length === 1 && keyFigures(round, brief, listings[0])],
    draft,
    draftOf: (bid) => draftOf(round, bid),
    editorOf: (shown, opened, edited) => bidEditor(round, brief, shown, opened, edited),
    shortcuts: isOneOrder
      ? []
      : [
          markUpShortcut(knows(costsOf), knows(valuesOf), (_, percent) => atMarkUp(round, brief, percent)),
          ...markets.map((market) => ({
            label: `One price${where(market)}`,
            unit: priceUnit(market),
            ...priceLimits(round),
            apply: (shown, price) => atOnePrice(round, market, shown, price),
          })),
        ],
    preview: {
      prices: markets.map((market) => ({
        label:
          market.pricing === "pay_as_bid"
            ? `If orders${where(market)} are accepted up to`
            : `If the price${where(market)} is`,
        unit: priceUnit(market),
        likely: (bid) => likelyPrice(round, past, market, bid),
      })),
      earnings(bid, prices) {
        const trades = tradesAt(round, bid.orders, (market) => prices[markets.indexOf(market)]);
        return total(earningsByProduct(brief, round, trades));
      },
      note:
        `It supposes that no order is filled only in part${listings.length > 1 ? ", and that price in every product" : ""}.` +
        (brief?.plants ? " The cost is approximate." : ""),
    },
    changed,
  });
}
