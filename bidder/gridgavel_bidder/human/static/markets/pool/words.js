// Units, costs and offers in a line each.

import { h } from "../../dom.js";
import { counted, formatNumber } from "../../numbers.js";
import { range } from "../blocks/curve.js";
import { blockWords, gist, inMw, partList, span } from "../blocks/figures.js";
import { offeredBlocks } from "./accounts.js";

export function unitWords(day, unit) {
  const state = day.states[unit.id];
  const hours = (count) => counted(count, "hour");
  const ramps = [unit.ramp_up, unit.ramp_down].map((mw) => (mw == null ? null : `${inMw(mw)} an hour`));
  const parts = [
    unit.min_output ? `Runs at ${span([unit.min_output, unit.max_output])}\u00a0MW` : `Up to ${inMw(unit.max_output)}`,
    unit.min_output < 0 && `blocks count from ${inMw(unit.min_output)}`,
    day.network && `at node ${unit.node}`,
    ramps[0] === ramps[1]
      ? ramps[0] && `ramps ${ramps[0]}`
      : [ramps[0] && `rises ${ramps[0]}`, ramps[1] && `falls ${ramps[1]}`],
    unit.min_up_hours > 0 && `stays on for ${hours(unit.min_up_hours)}`,
    unit.min_down_hours > 0 && `stays off for ${hours(unit.min_down_hours)}`,
    unit.must_run && "must run",
    !state.on ? "now off" : state.output ? `now running at ${inMw(state.output)}` : "now idle, and needs no start",
  ];
  return `${parts.flat().filter(Boolean).join(", ")}.`;
}

function termWords({ start_up_price: start, no_load_price: noLoad, reserve_price: reserve }) {
  const starts = Array.isArray(start)
    ? start.map(([, price]) => price)
    : start?.hours
      ? [start.hot, start.cold]
      : [start];
  return [
    starts.some(Boolean) && `${span(starts)} per start`,
    noLoad && `${formatNumber(noLoad)} per hour on`,
    reserve && `${formatNumber(reserve)} per MW and hour of reserve`,
  ].filter(Boolean);
}

/** A unit's true costs, or a load's values. */
export function costWords(known) {
  const blocks = known.blocks_by_period ? `${gist(known.blocks_by_period)}, by period` : blockWords(known.blocks);
  const limit = (key, words) => known[key] != null && `${words} ${span([known[key]].flat())}\u00a0MW`;
  const limits = [limit("availability", "can deliver"), limit("min_output", "needs at least")].filter(Boolean);
  return [blocks, ...termWords(known), ...limits].join("; ");
}

export const capWords = ({ first, last, energy }) =>
  `At most ${formatNumber(energy)}\u00a0MWh in periods ${first} to ${last}.`;

export function offerWords(day, unit, offer) {
  const offered = range(day.periods).map((period) => offeredBlocks(unit, offer, period));
  return offered.some((blocks) => blocks.length) ? [gist(offered), ...termWords(offer)].join("; ") : "held back";
}

export const loadWords = (priced) => `buys ${gist(priced.blocks_by_period ?? [priced.blocks ?? []])}`;

export function describeBid(bid, day) {
  const parts = [
    ...day.units.map((unit) => [unit.id, offerWords(day, unit, bid.units[unit.id])]),
    ...day.loads.map((load) => [load.id, loadWords(bid.loads[load.id])]),
  ];
  const caps = bid.energy_caps?.length ? h("p", `With ${counted(bid.energy_caps.length, "energy cap")}.`) : null;
  return h("div", partList(parts, day.loads.length ? "units and loads" : "units"), caps);
}
