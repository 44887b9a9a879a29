// What lots cost a seat, from its brief. A brief is anybody's JSON, so a part in another shape is left unread.

import { sum } from "../../numbers.js";
import { isMapping } from "../../values.js";

const isNumber = (value) => typeof value === "number";
const isList = (value, isItem) => Array.isArray(value) && value.length > 0 && value.every(isItem);
const isSteps = (value) => isList(value, (step) => isList(step, isNumber) && step.length === 2);
const mapOf = (value, isEntry) =>
  isMapping(value) && isList(Object.values(value), isEntry) ? new Map(Object.entries(value)) : null;

export class Costs {
  constructor(brief) {
    const { cost, scenarios, hours } = isMapping(brief) ? brief : {};
    this.flat = isNumber(cost) ? cost : null;
    this.byProduct = mapOf(cost, (each) => isNumber(each) || isSteps(each));
    this.hours = mapOf(hours, isNumber);
    this.spot = mapOf(scenarios?.prices, (prices) => isList(prices, isNumber));
    if (this.spot) {
      const lists = [...this.spot.values()];
      const weights = scenarios.probabilities ?? lists[0].map(() => 1);
      const fits = isList(weights, isNumber) && sum(weights) > 0 && lists.every((l) => l.length === weights.length);
      if (fits) this.probabilities = weights.map((weight) => weight / sum(weights));
      else this.spot = null;
    }
    this.areStated = this.flat !== null || this.byProduct !== null;
    this.areKnown = this.areStated || this.spot !== null;
    this.priceUnit = this.hours ? "per MWh" : "per lot";
  }

  meanSpot(product) {
    return sum(this.spot.get(product).map((price, place) => price * this.probabilities[place]));
  }

  /** `[cumulative lots, price]`. The last price holds for all further lots. */
  steps(product) {
    if (this.flat !== null) return [[Infinity, this.flat]];
    const stated = this.byProduct ?? new Map([...this.spot.keys()].map((id) => [id, this.meanSpot(id)]));
    const asSteps = (cost) => (isNumber(cost) ? [[Infinity, cost]] : cost);
    if (stated.has(product)) return asSteps(stated.get(product));
    const prices = [...stated.values()].flatMap((cost) => asSteps(cost).map(([, price]) => price));
    return asSteps(Math.max(...prices));
  }

  /** The steps as people read them: `{lots: "21–40", price}`. */
  spans(product) {
    return this.steps(product).map(([upTo, price], place, steps) => {
      const first = place ? steps[place - 1][0] + 1 : 1;
      return { lots: upTo === Infinity ? "all" : first === upTo ? `${first}` : `${first}–${upTo}`, price };
    });
  }

  /** The energy in one lot. */
  weight(product) {
    return this.hours?.get(product) ?? 1;
  }

  cost(product, lots) {
    const steps = this.steps(product);
    const reach = (place) => (place < 0 ? 0 : place === steps.length - 1 ? lots : Math.min(lots, steps[place][0]));
    return this.weight(product) * sum(steps.map(([, price], place) => price * (reach(place) - reach(place - 1))));
  }

  /** For sales of `{product, lots, price}`. The cost and the profit are null if the brief has no costs. */
  earnings(sales) {
    const revenue = sum(sales.map(({ product, lots, price }) => this.weight(product) * lots * price));
    const cost = this.areKnown ? sum(sales.map(({ product, lots }) => this.cost(product, lots))) : null;
    return { revenue, cost, profit: cost === null ? null : revenue - cost };
  }

  /** The least and the most that the sales gain over the spot market, among the scenarios. */
  range(sales) {
    if (!sales.every(({ product }) => this.spot?.has(product))) return null;
    const gain = (place) =>
      sum(sales.map(({ product, lots, price }) => this.weight(product) * lots * (price - this.spot.get(product)[place])));
    const gains = this.probabilities.map((_, place) => gain(place));
    return [Math.min(...gains), Math.max(...gains)];
  }
}
