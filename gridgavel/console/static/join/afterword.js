// How a person did: against the model, against the class, and in money.

import { facts, h, table } from "../play/dom.js";
import { MONEY, moneyColumn, signed } from "../play/money.js";
import { formatMoney, side } from "../play/numbers.js";
import { leaderboard } from "../console/leaderboard.js";
import { leadOf } from "../console/words.js";

const VERDICTS = ["The model did better", "You matched the model", "You beat the model"];
const part = (key, ...children) => h("section.card.stack", { "data-key": key }, children);

export function afterword(me) {
  const last = me.results.at(-1);
  return h(
    "div.stack.afterword",
    { "data-key": "afterword" },
    last && last.status !== "cancelled" && comparison(last),
    me.stage === "finished" && farewell(me),
    me.results.length > 1 && part("auctions", h("h2", "Your auctions"), auctions(me.results)),
    me.leaderboard.length > 0 && part("ranks", h("h2", me.stage === "finished" ? "Leaderboard" : "Leaderboard so far"), leaderboard(me.leaderboard, { isShort: true })),
  );
}

function comparison(result) {
  const { profit, value, model_profit, model_value, note } = result;
  const lead = leadOf(result);
  const practice = result.is_practice && h("p.small.muted", "This was practice, and earns no points.");
  if (lead === null) {
    if (profit == null) return null;
    const why = result.comparison === "pending" ? "Replaying the auction with the model in your seat…" : note;
    return part("comparison", h("h2", "Your profit"), facts([["Profit", formatMoney(profit), MONEY]]), h("p.muted", why), practice);
  }
  const longest = Math.max(Math.abs(profit), Math.abs(model_profit)) || 1;
  const bar = (name, amount) => [
    h("dt", name),
    h("dd", h("span.track", h("span", { class: amount < 0 && "negative", style: `width: ${(100 * Math.abs(amount)) / longest}%` })), h("strong.number", formatMoney(amount))),
  ];
  const hasRisk = value != null && model_value != null && (side(value - profit) || side(model_value - model_profit)) !== 0;
  return part(
    "comparison",
    h("h2.verdict", VERDICTS[side(lead) + 1], side(lead) !== 0 && ` by ${formatMoney(Math.abs(lead))}`),
    h("div.stack.tight", h("p.eyebrow", `Profit in your seat, in ${MONEY}`), h("dl.duel", bar("You", profit), bar("Model", model_profit))),
    hasRisk && facts([["Your risk-adjusted value", formatMoney(value)], ["The model's", formatMoney(model_value)]]),
    h("p.small.muted", note),
    practice,
  );
}

function farewell({ leaderboard: ranks, points, payment, pseudonym }) {
  const own = ranks.find((rank) => rank.is_you);
  return part(
    "farewell",
    h("h2", "Thank you for playing"),
    facts([
      own && ["Your rank", own.rank],
      points != null && ["Your total", formatMoney(points), "points"],
      payment && ["Your payment", formatMoney(payment.amount), payment.currency],
      ["Your pseudonym", pseudonym],
    ]),
  );
}

function auctions(results) {
  return table({
    caption: "Your auctions",
    isCaptionHidden: true,
    columns: ["Auction", moneyColumn("You"), moneyColumn("Model"), moneyColumn("Lead")],
    rows: results.map((result) => [result.label, formatMoney(result.profit), formatMoney(result.model_profit), signed(leadOf(result))]),
  });
}
