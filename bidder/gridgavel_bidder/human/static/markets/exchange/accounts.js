// What a seat's trades in the exchange cost and earn.

import { sum } from "../../numbers.js";
import { cheapestFirst, dearestFirst, first, width, worth } from "../blocks/curve.js";
import { hasCosts, leastCost, valuesIn, zonesWith } from "./costs.js";
import { added, ordersOf, sign, stepsOf } from "./orders.js";

/** `sold` and `bought` have the MW in each period, by zone. */
export function earnings(brief, day, { sold = {}, bought = {}, payment = 0 }) {
  const overZones = (byZone, value) => sum(Object.entries(byZone).map(([zone, mws]) => value(mws, zone)));
  const energy = (mws) => day.period_hours * sum(mws);
  const spent = overZones(sold, (mws, zone) => leastCost(brief, day, zone, mws));
  const gained = overZones(bought, (mws, zone) => energy(mws.map((mw) => worth(valuesIn(brief, zone), mw))));
  const [sells, buys, isOversold] = [hasCosts(brief, day), zonesWith(brief, "values", day).length > 0, spent === Infinity];
  return {
    sold: overZones(sold, energy) || (buys && !sells ? null : 0),
    bought: overZones(bought, energy),
    payments: payment,
    cost: spent,
    worth: gained,
    profit: (sells || buys) && !isOversold ? payment - spent + gained : null,
    isOversold,
  };
}

/** What an order would trade by itself at one price, in each period, and its gain beyond its own terms. */
function fillAt(day, order, price) {
  const gain = (asked) => sign(order) * (price - asked);
  const share = (from, to) => (from === to ? Number(gain(from) >= 0) : Math.min(1, Math.max(0, (price - from) / (to - from))));
  const taken = stepsOf(day, order).map((steps, period) => {
    const wanted = sum(steps.map(([mw, from, to]) => mw * share(from, to)));
    const bestFirst = (order.side === "sell" ? cheapestFirst : dearestFirst)(steps);
    return first(bestFirst, Math.max(wanted, order.min_volume?.[period] ?? 0));
  });
  const surplus = day.period_hours * sum(taken.flat().map(([mw, asked]) => mw * gain(asked))) - (order.fixed_term ?? 0);
  return { ...order, mw: taken.map(width), surplus };
}

/** The trades that follow from one price everywhere. A child needs its parent, and a group gives its best block. */
export function tradesAt(day, bid, price) {
  const orders = ordersOf(day, bid).map((order) => fillAt(day, order, price));
  const best = (group) => orders.filter((each) => each.group === group).reduce((a, b) => (b.surplus > a.surplus ? b : a));
  const isAccepted = (order) =>
    (order.kind === "steps" || (order.surplus >= 0 && order.mw.some(Boolean))) &&
    (!order.group || best(order.group) === order) &&
    (!order.parent || isAccepted(orders.find(({ id }) => id === order.parent)));
  const accepted = orders.filter(isAccepted);
  function byZone(side) {
    const own = accepted.filter((order) => order.side === side && order.mw.some(Boolean));
    const inZone = (zone) => added(day, own.flatMap((order) => (order.zone === zone ? [order.mw] : [])));
    return Object.fromEntries(own.map(({ zone }) => [zone, inZone(zone)]));
  }
  const payment = day.period_hours * price * sum(accepted.map((order) => sign(order) * sum(order.mw)));
  return { sold: byZone("sell"), bought: byZone("buy"), payment };
}
