// What sales earn, as the form and the result both show it.

import { facts, h } from "../../dom.js";
import { MONEY, signed } from "../../money.js";
import { formatMoney, formatSigned } from "../../numbers.js";

/** Null `sales` leave the figures blank, so that the form does not jump while a field is illegal. */
export function earningsView(costs, sales) {
  const { revenue, cost, profit } = sales ? costs.earnings(sales) : {};
  const range = sales && costs.range(sales);
  const [costName, profitName] = costs.areStated ? ["Cost", "Profit"] : ["Mean spot value", "Expected profit"];
  return [
    facts([
      ["Revenue", formatMoney(revenue), MONEY],
      costs.areKnown && [costName, formatMoney(cost), MONEY],
      costs.areKnown && [profitName, h("span.profit", signed(profit)), MONEY],
    ]),
    range?.[0] < range?.[1] &&
      h("p.hint", `Against the spot market: from ${formatSigned(range[0])} to ${formatSigned(range[1])}, by scenario.`),
  ];
}
