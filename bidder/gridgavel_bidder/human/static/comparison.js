// A person's profit beside the model's, as the seat's page and a class game both show it.

import { facts, h } from "./dom.js";
import { MONEY } from "./money.js";
import { formatMoney, side } from "./numbers.js";

const VERDICTS = ["The model did better", "You matched the model", "You beat the model"];

/** The contents of a card. `span` says what the figures cover, such as `over 3 auctions`. */
export function againstModel({ profit, value, model_profit, model_value, note }, span) {
  const lead = profit - model_profit;
  const longest = Math.max(Math.abs(profit), Math.abs(model_profit)) || 1;
  const track = (amount) => h("span", { class: amount < 0 && "negative", style: `width: ${(100 * Math.abs(amount)) / longest}%` });
  const bar = (name, amount) => [h("dt", name), h("dd", h("span.track", track(amount)), h("strong.number", formatMoney(amount)))];
  const hasRisk = value != null && model_value != null && (side(value - profit) || side(model_value - model_profit)) !== 0;
  return [
    h("h2.verdict", VERDICTS[side(lead) + 1], side(lead) !== 0 && ` by ${formatMoney(Math.abs(lead))}`, span && ` ${span}`),
    h("div.stack.tight", h("p.eyebrow", `Profit in your seat, in ${MONEY}`), h("dl.profit-bars", bar("You", profit), bar("Model", model_profit))),
    hasRisk && facts([["Your risk-adjusted value", formatMoney(value)], ["The model's", formatMoney(model_value)]]),
    h("p.small.muted", note),
  ];
}
