// What a seat's trades in the sealed-bid markets cost and earn. `round` is the round's announcement.

import { sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { cheapestFirst, cost, dearestFirst, isBlocks, tidy, worth } from "../blocks/curve.js";

/** `{market, product}` for each of the day's products, in their order. */
export const listings = (round) =>
  round.markets.flatMap((market) => market.products.map((product) => ({ market, product })));
export const openMarkets = (round) => round.markets.filter(({ status }) => status === "open");
export const openListings = (round) => listings(round).filter(({ market }) => market.status === "open");

/** A payment is the price times the MW times this. */
export const paidHours = ({ market, product }) => (market.price_per === "hour" ? product.hours.length : 1);
export const priceUnit = (market) => (market.price_per === "hour" ? "per\u00a0MWh" : "per\u00a0MW");

/** The brief's `cost` or `values` as blocks. One price for any quantity is a block without end. */
export function asBlocks(given) {
  if (Number.isFinite(given)) return [[Infinity, given]];
  return isBlocks(given) && given.length ? given : null;
}

function stated(given, { market, product }) {
  return asBlocks(given) ?? asBlocks(entry(given, product.id) ?? entry(given, market.id));
}

export const costsOf = (brief, listing) => cheapestFirst(stated(brief?.cost, listing) ?? []);
export const valuesOf = (brief, listing) =>
  listing.market.takes_buy_orders ? dearestFirst(stated(brief?.values, listing) ?? []) : [];
export const isBriefed = (brief, round) =>
  listings(round).some((each) => costsOf(brief, each).length || valuesOf(brief, each).length);

/** The MW that are spoken for in each hour and direction. */
export class Stack {
  #used = new Map();

  /** Starts from what the seat has sold today, which has used up its cheapest blocks. */
  static ofSales(round) {
    const stack = new Stack();
    for (const listing of listings(round)) stack.take(listing, entry(round.sold_today, listing.product.id) ?? 0);
    return stack;
  }

  take(listing, mw) {
    const before = this.used(listing);
    listing.product.hours.forEach((hour, at) => this.#used.set(`${listing.market.direction} ${hour}`, before[at] + mw));
  }

  /** In each of the product's hours. */
  used({ market, product }) {
    return product.hours.map((hour) => this.#used.get(`${market.direction} ${hour}`) ?? 0);
  }

  cost(listing, blocks, mw) {
    return sum(this.used(listing).map((before) => cost(blocks, before + mw) - cost(blocks, before)));
  }

  /** The blocks that are left, at their mean cost per MWh. It steps wherever any hour's does. */
  rest(listing, blocks) {
    const used = this.used(listing);
    if (!blocks.length || blocks[0][0] === Infinity) return blocks;
    let height = 0;
    const tops = blocks.map(([mw]) => (height += mw));
    const edges = tops.flatMap((top) => used.map((mw) => tidy(top - mw)));
    const within = edges.filter((edge) => edge > 0 && edge <= tidy(height - Math.max(...used)));
    return [...new Set(within)]
      .sort((a, b) => a - b)
      .map((edge, at, all) => {
        const [below, size] = [all[at - 1] ?? 0, edge - (all[at - 1] ?? 0)];
        return [
          tidy(size),
          tidy((this.cost(listing, blocks, edge) - this.cost(listing, blocks, below)) / size / used.length),
        ];
      });
  }
}

/** The MW of a product that can still be offered beside a Stack of this round's offers, and the hour that binds. */
export function room(round, listing, offers = new Stack()) {
  const left = round.capacity_left[listing.market.direction];
  if (!left) return { mw: Infinity };
  const spare = offers.used(listing).map((mw, at) => Number((left[listing.product.hours[at] - 1] - mw).toFixed(9)));
  const mw = Math.min(...spare);
  return { mw, hour: listing.product.hours[spare.indexOf(mw)] };
}

/** With no registered capacity, a seat has only its quantity and its blocks. Plants' blocks are only rough. */
function trueRoom(brief, round, listing, stack) {
  const blocks = costsOf(brief, listing);
  if (round.capacity_left[listing.market.direction]) return Infinity;
  const given = [brief?.quantity, ...[listing.product, listing.market].map(({ id }) => entry(brief?.quantity, id))];
  const most = given.find(Number.isFinite) ?? Infinity;
  if (!blocks.length || brief.plants) return most;
  return Math.min(most, sum(blocks.map(([mw]) => mw)) - Math.max(...stack.used(listing)));
}

/** Each open product's earnings, from trades `{product, side, mw, payment}`. */
export function earningsByProduct(brief, round, trades) {
  const [stack, isKnown] = [Stack.ofSales(round), isBriefed(brief, round)];
  return openListings(round).map((listing) => {
    const own = trades.filter(({ product }) => product === listing.product.id);
    const added = (side, key) => sum(own.filter((trade) => trade.side === side).map((trade) => trade[key]));
    const [sold, bought, hours] = [added("sell", "mw"), added("buy", "mw"), listing.product.hours.length];
    const payments = added("sell", "payment") - added("buy", "payment");
    const spent = stack.cost(listing, costsOf(brief, listing), sold);
    const gained = hours * worth(valuesOf(brief, listing), bought);
    const canDeliver = !sold || sold <= trueRoom(brief, round, listing, stack) + 1e-4;
    stack.take(listing, sold);
    const onlyBuys = !sold && listing.market.takes_buy_orders && brief?.values != null && brief.cost == null;
    return {
      listing,
      sold: onlyBuys ? null : hours * sold,
      bought: listing.market.takes_buy_orders ? hours * bought : null,
      payments,
      cost: spent,
      worth: gained,
      profit: isKnown && canDeliver ? payments - spent + gained : null,
      isOversold: !canDeliver,
    };
  });
}

/** The trades that follow if each market clears at its price, and every order that accepts it is filled. */
export function tradesAt(round, orders, priceOf) {
  const named = new Map(openListings(round).map((listing) => [listing.product.id, listing]));
  return orders.flatMap(({ product, side, price, quantity }) => {
    const listing = named.get(product);
    const cleared = priceOf(listing.market);
    if (side === "sell" ? price > cleared : price < cleared) return [];
    const paid = listing.market.pricing === "pay_as_bid" ? price : cleared;
    return [{ product, side, mw: quantity, payment: paid * quantity * paidHours(listing) }];
  });
}
