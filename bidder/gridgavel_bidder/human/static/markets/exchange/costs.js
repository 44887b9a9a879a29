// What the brief says that a seat of the exchange has in a zone, and the least cost of what it sells there.

import { sum } from "../../numbers.js";
import { entry, isMapping } from "../../values.js";
import { cheapestFirst, cost, dearestFirst, first, range, tidy, width } from "../blocks/curve.js";
import { asBlocks } from "../sealed/accounts.js";

const MW_SLACK = 1e-4;
/** In one zone. The cost is sought among all choices of those that run. */
const MOST_PLANTS = 12;

/** A figure in each period. A list of one ordinary day follows the local clock, and any other runs on. */
function onDay(day, series) {
  const place = (at) => (series.length === day.day_periods ? (day.clock_periods?.[at] ?? at + 1) - 1 : (day.first_period + at) % series.length);
  return range(day.periods).map((at) => (Array.isArray(series) ? series[place(at)] : series));
}

const inZone = (given, zone) => (isMapping(given) ? entry(given, zone) : given);
export const valuesIn = (brief, zone) => dearestFirst(asBlocks(inZone(brief?.values, zone)) ?? []);

/** The zones for which the brief has a `cost`, or `values`. */
export function zonesWith(brief, key, day) {
  const zones = isMapping(brief?.[key]) ? day.zones : [day.zone];
  return zones.filter((zone) => asBlocks(inZone(brief?.[key], zone)));
}

export function isPlants(given) {
  const isPlant = (plant) => [plant?.cost, plant?.capacity].flat().every(Number.isFinite);
  return Array.isArray(given) && given.length > 0 && given.every(isPlant);
}

/** With their `least` and `most` MW in each period of a day on which they run. */
export function plantsOf(brief, day) {
  return (isPlants(brief?.plants) ? brief.plants : []).map((plant) => {
    const most = onDay(day, plant.capacity);
    const least = plant.whole ? most : onDay(day, plant.min_output ?? 0).map((mw, at) => Math.min(mw, most[at]));
    return { fixed_cost: 0, ...plant, zone: plant.zone ?? day.zone, least, most };
  });
}

export const hasCosts = (brief, day) => zonesWith(brief, "cost", day).length > 0 || isPlants(brief?.plants);

/** The `cost` as blocks for each period. One price is for the capacity that plants and other zones' blocks leave. */
export function costsIn(brief, day, zone) {
  const given = inZone(brief?.cost, zone);
  const listed = zonesWith(brief, "cost", day).flatMap((each) => asBlocks(inZone(brief.cost, each)));
  const [inBlocks, plants] = [width(listed.filter(([mw]) => mw < Infinity)), plantsOf(brief, day)];
  return onDay(day, inZone(brief?.quantity, zone) ?? Infinity).map((quantity, at) => {
    const rest = (day.capacity?.[at] ?? Infinity) - inBlocks - sum(plants.map(({ most }) => most[at]));
    const blocks = Number.isFinite(given) ? [[tidy(Math.max(0, rest)), given]] : cheapestFirst(asBlocks(given) ?? []);
    return day.capacity || quantity === Infinity ? blocks : first(blocks, quantity);
  });
}

/** Of so many MW in each period, as the score counts it. Infinite if the seat cannot make them. */
export function leastCost(brief, day, zone, sold) {
  const plants = plantsOf(brief, day).filter((plant) => plant.zone === zone).slice(0, MOST_PLANTS);
  const steps = costsIn(brief, day, zone).map((blocks, at) => {
    // The dearest cost goes on, up to the capacity that the market enforces.
    const spare = (day.capacity?.[at] ?? 0) - sum(plants.map(({ most }) => most[at])) - width(blocks);
    return blocks.length && spare > 0 ? [...blocks, [spare, blocks.at(-1)[1]]] : blocks;
  });
  if (!plants.length && !steps.flat().length) return 0;
  // A plant that runs pays for its minimum even where less is sold. A negative cost is earned only by selling.
  const sunk = (plant) => Math.max(plant.cost, 0);
  function costWith(running) {
    const inPeriod = (mw, at) => {
      const own = (plant) => [[plant.least[at], plant.cost - sunk(plant)], [plant.most[at] - plant.least[at], plant.cost]];
      const blocks = cheapestFirst([...steps[at], ...running.flatMap(own)]);
      return mw > width(blocks) + MW_SLACK ? Infinity : cost(blocks, mw);
    };
    const fixed = (plant) => plant.fixed_cost + day.period_hours * sunk(plant) * sum(plant.least);
    return sum(running.map(fixed)) + day.period_hours * sum(sold.map(inPeriod));
  }
  const choices = plants.reduce((sets, plant) => sets.flatMap((set) => [set, [...set, plant]]), [[]]);
  return Math.min(...choices.map(costWith));
}
