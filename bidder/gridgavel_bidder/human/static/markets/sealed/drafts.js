// A sealed bid as the form holds it: for each open product, rows of `{side, mw, price}`.

import { first, markedUp, tidy, width } from "../blocks/curve.js";
import { costsOf, isBriefed, openListings, paidHours, room, Stack, valuesOf } from "./accounts.js";

export function draftOf(round, bid) {
  const row = ({ side = "sell", quantity, price }) => ({ side, mw: quantity, price });
  return openListings(round).map(({ product }) => bid.orders.filter((order) => order.product === product.id).map(row));
}

/** Rounding never makes an order worse for the seat, and a block that the price limits rule out is left out. */
function rowsOf(round, listing, side, blocks, percent) {
  const scale = listing.product.hours.length / paidHours(listing);
  const down = (value, tick) => tidy(Math.floor(value / tick + 1e-6) * tick) + 0;
  const onTick = (price) => (side === "sell" ? 0 - down(-price, round.tick) : down(price, round.tick));
  const isPossible = ([, price]) =>
    side === "sell" ? price * scale <= round.price_cap : price * scale >= round.price_floor;
  const row = ([mw, price]) => ({
    side,
    mw: Number.isFinite(mw) ? down(mw, round.quantity_tick) : null,
    price: Math.min(round.price_cap, Math.max(round.price_floor, onTick(markedUp(price, percent) * scale))),
  });
  return blocks
    .filter(isPossible)
    .map(row)
    .filter(({ mw }) => mw !== 0);
}

/** All that is left, product by product, that much above cost; and purchases that much below value. */
export function atMarkUp(round, brief, percent) {
  const [stack, offers, isKnown] = [Stack.ofSales(round), new Stack(), isBriefed(brief, round)];
  return openListings(round).map((listing) => {
    const { mw: spare } = room(round, listing, offers);
    const costs = stack.rest(listing, costsOf(brief, listing));
    const unpriced = spare > 0 ? [{ side: "sell", mw: Number.isFinite(spare) ? spare : null, price: null }] : [];
    const sales = isKnown
      ? rowsOf(round, listing, "sell", spare === Infinity ? costs : first(costs, spare), percent)
      : unpriced;
    const offered = width(sales.map(({ mw }) => [mw ?? 0]));
    for (const each of [stack, offers]) each.take(listing, offered);
    return [...sales, ...rowsOf(round, listing, "buy", valuesOf(brief, listing), -percent)];
  });
}

/** Where to start with no earlier bid. Under pay-as-bid, an order at cost earns nothing, so it has no price yet. */
export function firstDraft(round, brief) {
  const listings = openListings(round);
  const unpriced = (rows) => rows.map((row) => ({ ...row, price: null }));
  return atMarkUp(round, brief, 0).map((rows, at) =>
    listings[at].market.pricing === "pay_as_bid" ? unpriced(rows) : rows,
  );
}

export function atOnePrice(round, market, draft, price) {
  const listings = openListings(round);
  return draft.map((rows, at) => (listings[at].market === market ? rows.map((row) => ({ ...row, price })) : rows));
}
