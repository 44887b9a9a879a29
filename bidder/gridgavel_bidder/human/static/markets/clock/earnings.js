// What sales earn, as the form and the result both show it.

import { facts, h } from "../../dom.js";
import { formatMoney, formatSigned } from "../../numbers.js";

export const MONEY = "money units";

/** Null `sales` leave the figures blank, so that the form does not jump while a field is illegal. */
export function earningsView(costs, sales) {
  const { revenue, cost, profit } = sales ? costs.earnings(sales) : {};
  const range = sales && costs.range(sales);
  const tone = profit >= 0.005 ? "gain" : profit <= -0.005 ? "loss" : "";
  const gain = h(`span.profit.${tone}`, sales ? formatSigned(profit) : "–");
  const [costName, profitName] = costs.areStated ? ["Cost", "Profit"] : ["Mean spot value", "Expected profit"];
  return [
    facts([
      ["Revenue", formatMoney(revenue), MONEY],
      costs.areKnown && [costName, formatMoney(cost), MONEY],
      costs.areKnown && [profitName, gain, MONEY],
    ]),
    range?.[0] < range?.[1] &&
      h("p.hint", `Against the spot market: from ${formatSigned(range[0])} to ${formatSigned(range[1])}, by scenario.`),
  ];
}
