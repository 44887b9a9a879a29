// What a seat's days in the pool cost and earned. `day` is the day's announcement.

import { sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { cost, dearestFirst, first, isBlocks, MW_TOLERANCE, range, width, worth } from "../blocks/curve.js";

export const blocksStart = (unit) => Math.min(0, unit.min_output);
export const inPeriod = (series, period) => (Array.isArray(series) ? series[period % series.length] : series);

export function blocksIn(priced, period) {
  return priced.blocks_by_period ? inPeriod(priced.blocks_by_period, period) : (priced.blocks ?? []);
}

export function isAvailable(unit, lowest, highest) {
  return highest >= lowest - MW_TOLERANCE && !(highest === 0 && unit.max_output > 0);
}

/** The blocks of an offer that the unit is available for. */
export function offeredBlocks(unit, offer, period) {
  const highest = inPeriod(offer.availability ?? unit.max_output, period);
  const canRun = isAvailable(unit, inPeriod(offer.min_output ?? unit.min_output, period), highest);
  return canRun ? first(blocksIn(offer, period), highest - blocksStart(unit)) : [];
}

/** A brief may hold anything. */
export function isPriced(given) {
  const byPeriod = given?.blocks_by_period;
  return Array.isArray(byPeriod) ? byPeriod.length > 0 && byPeriod.every(isBlocks) : isBlocks(given?.blocks);
}

/** A unit's `costs` or a load's `values` in the brief, with its lists cut to this day. */
export function truth(brief, key, name, day) {
  const given = entry(brief?.[key], name);
  if (!isPriced(given)) return null;
  const today = { ...given };
  for (const list of ["blocks_by_period", "availability", "min_output"].filter((each) => Array.isArray(given[each]))) {
    today[list] = range(day.periods).map((period) => inPeriod(given[list], day.first_period + period));
  }
  return today;
}

function startUpPrice(price, hoursOff) {
  if (Array.isArray(price)) {
    return Math.max(price[0][1], ...price.filter(([hours]) => hours <= hoursOff + 1e-9).map(([, step]) => step));
  }
  return price?.hours ? price.hot + (price.cold - price.hot) * -Math.expm1(-hoursOff / price.hours) : (price ?? 0);
}

function hourlyPrice(unit, offer, period, output) {
  return (offer.no_load_price ?? 0) + cost(blocksIn(offer, period), output - blocksStart(unit));
}

/** What a schedule comes to over the kept periods, at an offer's prices or at the unit's true costs. */
function schedulePrice(day, unit, offer, schedule) {
  const state = day.states[unit.id];
  let [total, hoursOff] = [0, state.on ? 0 : state.hours];
  for (const period of range(day.kept_periods)) {
    if (!schedule.on[period]) {
      hoursOff += day.period_hours;
      continue;
    }
    const reserve = (offer.reserve_price ?? 0) * (schedule.reserve?.[period] ?? 0);
    total += day.period_hours * (hourlyPrice(unit, offer, period, schedule.output[period]) + reserve);
    if (hoursOff) total += startUpPrice(offer.start_up_price, hoursOff);
    hoursOff = 0;
  }
  return total;
}

export const energy = (day, powers) => day.period_hours * sum(powers.slice(0, day.kept_periods));

const SLACK = 1e-4; // MW or MWh, as in the score

function canDeliver(day, unit, costs, { on, output, reserve }) {
  return range(day.kept_periods).every((period) => {
    const lowest = inPeriod(costs.min_output ?? unit.min_output, period);
    const highest = inPeriod(costs.availability ?? unit.max_output, period);
    const fits = output[period] >= lowest - SLACK && output[period] + (reserve?.[period] ?? 0) <= highest + SLACK;
    return !on[period] || (fits && isAvailable(unit, lowest, highest));
  });
}

/** The seat's true limits on energy. */
export function trueCaps(brief, day) {
  return Array.isArray(brief?.energy_caps) ? brief.energy_caps.filter((cap) => cap?.last <= day.periods) : [];
}

function keepsCap(day, units, cap) {
  const made = day.units.flatMap((unit) => units[unit.id].output.slice(cap.first - 1, cap.last));
  return day.period_hours * sum(made) <= cap.energy + SLACK;
}

/** A day's figures. `profit` is null unless the brief has every cost, and the units can deliver the schedules. */
export function earnings(brief, day, { units, loads }, payments) {
  const costs = day.units.map((unit) => {
    const known = truth(brief, "costs", unit.id, day);
    return known ? schedulePrice(day, unit, known, units[unit.id]) : NaN;
  });
  const worths = day.loads.map((load) => {
    const known = truth(brief, "values", load.id, day);
    const hourly = (mw, period) => worth(dearestFirst(blocksIn(known, period)), mw);
    return known ? energy(day, loads[load.id].map(hourly)) : NaN;
  });
  const isOversold =
    !day.units.every((unit) => canDeliver(day, unit, truth(brief, "costs", unit.id, day) ?? {}, units[unit.id])) ||
    !trueCaps(brief, day).every((cap) => keepsCap(day, units, cap));
  const profit = isOversold ? NaN : payments - sum(costs) + sum(worths);
  return {
    sold: day.units.length ? sum(day.units.map((unit) => energy(day, units[unit.id].output))) : null,
    bought: day.loads.length ? sum(day.loads.map((load) => energy(day, loads[load.id]))) : null,
    payments,
    ...(Number.isNaN(profit) ? { profit: null, isOversold } : { cost: sum(costs), worth: sum(worths), profit }),
  };
}

/** How a unit would run at one price, judged by its offer, if it had no ramps or minimum times. */
function scheduleAt(day, unit, offer, price) {
  const outputs = range(day.kept_periods).map((period) => {
    const lowest = inPeriod(offer.min_output ?? unit.min_output, period);
    const highest = inPeriod(offer.availability ?? unit.max_output, period);
    if (!isAvailable(unit, lowest, highest)) return null;
    const wanted = blocksStart(unit) + width(blocksIn(offer, period).filter(([, asked]) => asked <= price));
    const output = Math.min(highest, Math.max(lowest, wanted));
    const gain = price * output - hourlyPrice(unit, offer, period, output);
    return unit.must_run || gain > 1e-9 || (gain > -1e-9 && output) ? output : null;
  });
  const running = { on: outputs.map((mw) => mw !== null), output: outputs.map((mw) => mw ?? 0) };
  const pays = price * energy(day, running.output) >= schedulePrice(day, unit, offer, running) - 1e-6;
  return pays || unit.must_run ? running : { on: outputs.map(() => false), output: outputs.map(() => 0) };
}

/** What a bid would earn if the price were the same in every period. */
export function earningsAt(brief, day, bid, price) {
  const schedules = day.units.map((unit) => [unit.id, scheduleAt(day, unit, bid.units[unit.id], price)]);
  const wanted = (load, period) => width(blocksIn(bid.loads[load.id], period).filter(([, most]) => most >= price));
  const served = day.loads.map((load) => [load.id, range(day.kept_periods).map((period) => wanted(load, period))]);
  const received = schedules.map(([name, schedule], at) =>
    day.pricing === "pay_as_bid"
      ? schedulePrice(day, day.units[at], bid.units[name], schedule)
      : price * energy(day, schedule.output),
  );
  const paid = served.map(([, powers]) => price * energy(day, powers));
  const outcome = { units: Object.fromEntries(schedules), loads: Object.fromEntries(served) };
  const uncapped = { costs: brief?.costs, values: brief?.values }; // these schedules leave out caps
  return earnings(uncapped, day, outcome, sum(received) - sum(paid));
}
