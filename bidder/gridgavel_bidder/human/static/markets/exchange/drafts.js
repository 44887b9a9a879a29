// A bid of the exchange as the form holds it: a list of orders. Steps are sheets, and a block's MW are runs of periods.

import { sum } from "../../numbers.js";
import { areAlike, first, markedUp, MW_TOLERANCE, range, tidy, width } from "../blocks/curve.js";
import { costsIn, plantsOf, valuesIn, zonesWith } from "./costs.js";
import { ordersOf, stepsOf } from "./orders.js";

const inSheets = (sheets) => ({ sheets: areAlike(sheets) ? [sheets[0]] : sheets });

/** `{first, last, mw}` for each run of periods with the same MW. */
export function runsOf(quantity) {
  const runs = [];
  quantity.forEach((mw, at) => {
    if (mw && mw === quantity[at - 1]) runs.at(-1).last = at + 1;
    else if (mw) runs.push({ first: at + 1, last: at + 1, mw });
  });
  return runs;
}

/** For each of today's periods, that of the `earlier` day at the same local time, or else the next. */
function samePeriods(day, earlier) {
  if (day === earlier) return range(day.periods);
  const [now, then] = [day, earlier].map((each) => each.clock_periods ?? range(each.periods).map((at) => at + 1));
  return now.map((time) => then.findIndex((other) => other >= time));
}

/** `madeFor` is the day of the bid, which may have had an hour more or less. */
export function draftOf(day, bid, madeFor = day) {
  const periods = samePeriods(day, madeFor);
  return ordersOf(day, bid).map((order) => {
    const { kind, id, zone, side, price, min_ratio = 1, parent = "", group = "", fixed_term = 0 } = order;
    if (kind === "blocks") {
      const runs = runsOf(periods.map((at) => order.quantity[at]));
      return { kind, id, zone, side, price, min_ratio, parent, group, runs };
    }
    const steps = stepsOf(madeFor, order);
    const row = ([mw, price, end]) => ({ mw, price, end_price: end === price ? null : end });
    const sheets = periods.map((at) => ({ rows: steps[at].map(row), min_volume: order.min_volume?.[at] || null }));
    const isSloped = steps.flat().some(([, from, to]) => from !== to);
    return { kind, id, zone, side, fixed_term, isSloped, steps: inSheets(sheets) };
  });
}

/** An order to add to the `others`, in the last one's zone. */
export function newOrder(day, kind, others, side = others.at(-1)?.side ?? "sell") {
  const noun = { blocks: "Block", complex_orders: "Complex order" }[kind];
  const names = range(others.length + 1).map((at) => `${noun} ${at + 1}`);
  const id = noun && names.find((name) => others.every((other) => other.id !== name));
  const order = { kind, id, side, zone: day.zone ?? others.at(-1)?.zone };
  if (kind === "blocks") return { ...order, min_ratio: 1, runs: [{ first: 1, last: day.periods }] };
  return { ...order, fixed_term: 0, steps: { sheets: [{ rows: [{}] }] } };
}

/** The brief's plants and steps, that much above cost and below value. The draft's other orders stay. */
export function atMarkUp(day, brief, draft, percent) {
  const moved = (price, by) => (by ? Math.round(100 * markedUp(price, by)) / 100 : price);
  const legal = (price, by) => Math.min(day.price_cap, Math.max(day.price_floor, moved(price, by)));
  const room = range(day.periods).map((at) => day.capacity?.[at] ?? Infinity);
  function offer(blocks, at) {
    const possible = blocks.filter(([, price]) => price <= day.price_cap);
    const taken = room[at] === Infinity ? possible : first(possible, tidy(room[at]));
    if (room[at] < Infinity) room[at] -= width(taken);
    return taken.map(([mw, price]) => ({ mw: mw < Infinity ? mw : null, price: price === null ? null : legal(price, percent) }));
  }
  function plantOrder({ id, zone, cost, whole, fixed_cost, least, most }) {
    const price = whole ? tidy(cost + Math.ceil((100 * fixed_cost) / (day.period_hours * sum(most))) / 100) : cost;
    if (!(price <= day.price_cap) || least.some((mw, at) => mw > room[at] + MW_TOLERANCE)) return [];
    const sheets = most.map((mw, at) => ({ rows: offer([[mw, price]], at), min_volume: least[at] || null }));
    const terms = whole
      ? { kind: "blocks", price: legal(price, percent), min_ratio: 1, runs: runsOf(most) }
      : { kind: "complex_orders", fixed_term: fixed_cost, steps: inSheets(sheets) };
    return [{ id: String(id), zone, side: "sell", ...terms }];
  }
  function steps(side, zone, rowsIn) {
    const order = newOrder(day, "steps", draft, side);
    return { ...order, zone: zone ?? order.zone, steps: inSheets(range(day.periods).map((at) => ({ rows: rowsIn(at) }))) };
  }
  const plants = plantsOf(brief, day).flatMap(plantOrder);
  const sales = zonesWith(brief, "cost", day).map((zone) => {
    const costs = costsIn(brief, day, zone);
    return steps("sell", zone, (at) => offer(costs[at], at));
  });
  const purchases = zonesWith(brief, "values", day).map((zone) => {
    const wanted = valuesIn(brief, zone).filter(([, price]) => price >= day.price_floor);
    return steps("buy", zone, () => wanted.map(([mw, price]) => ({ mw: mw < Infinity ? mw : null, price: legal(price, -percent) })));
  });
  const made = [...sales, ...purchases, ...plants];
  if (!made.length && !draft.length) return [steps("sell", null, (at) => offer([[Infinity, null]], at))];
  const isReplaced = ({ id, side }) => made.some((order) => order.id === id && (id || order.side === side));
  return [...made, ...draft.filter((order) => !isReplaced(order))];
}

export function atOnePrice(draft, price) {
  const repriced = (sheet) => ({ ...sheet, rows: sheet.rows.map(({ mw }) => ({ mw, price })) });
  return draft.map((order) => (order.steps ? { ...order, steps: { sheets: order.steps.sheets.map(repriced) } } : { ...order, price }));
}
