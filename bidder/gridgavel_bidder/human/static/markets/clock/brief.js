// A seat's private costs and scenarios.

import { facts, h, numberColumn, restOf, table } from "../../dom.js";
import { formatMoney, formatNumber, formatPrice } from "../../numbers.js";
import { Costs } from "./costs.js";

export function briefView(brief) {
  const costs = new Costs(brief);
  const shown = { cost: costs.areStated, scenarios: costs.spot, hours: costs.hours };
  return h(
    "div.stack",
    costs.flat !== null && facts([["Your cost", formatPrice(costs.flat), costs.priceUnit]]),
    costs.byProduct && costTable(costs),
    costs.spot && scenarioTable(costs),
    costs.hours && hoursTable(costs),
    costs.hours && h("p.hint", "Prices are per MWh, so a lot earns its price times this energy."),
    restOf(brief, Object.keys(shown).filter((key) => shown[key])),
  );
}

function costTable(costs) {
  const rows = [...costs.byProduct.keys()].flatMap((product) =>
    costs.spans(product).map(({ lots, price }) => [product, lots, formatMoney(price)]),
  );
  const columns = ["Product", "Lots", numberColumn("Cost", costs.priceUnit)];
  return table({ caption: "Your costs", columns, rows });
}

function scenarioTable(costs) {
  const products = [...costs.spot.keys()];
  const rows = costs.probabilities.map((probability, place) => [
    place + 1,
    formatNumber(100 * probability, 1),
    ...products.map((product) => formatMoney(costs.spot.get(product)[place])),
  ]);
  return table({
    caption: "Spot prices: what a lot earns if it is not sold here",
    columns: ["Scenario", numberColumn("Chance", "%"), ...products.map((product) => numberColumn(product, costs.priceUnit))],
    rows: [...rows, ["Mean", "", ...products.map((product) => formatMoney(costs.meanSpot(product)))]],
  });
}

function hoursTable(costs) {
  return table({
    caption: "Energy in one lot, discounted",
    columns: ["Product", numberColumn("Energy", "MWh")],
    rows: [...costs.hours].map(([product, hours]) => [product, formatNumber(hours, 0)]),
  });
}
