// How a person did: against the model, against the class, and in money.

import { againstModel } from "../play/comparison.js";
import { facts, h, table } from "../play/dom.js";
import { MONEY, moneyColumn, signed } from "../play/money.js";
import { counted, formatMoney, sum } from "../play/numbers.js";
import { leaderboard } from "../console/leaderboard.js";
import { leadOf, roundsOf } from "../console/words.js";

const part = (key, ...children) => h("section.card.stack", { "data-key": key }, children);

/** The person's payment, auctions and rank, below the card of a `comparison` if one is given. */
export function summary(me, comparison = null) {
  return h(
    "div.stack.summary",
    { "data-key": "summary" },
    comparison && part("comparison", comparison),
    (me.stage === "finished" || me.payment) && totals(me),
    me.results.length > 1 && part("auctions", h("h2", "Your auctions"), auctions(me.results)),
    me.leaderboard.length > 0 && part("ranks", h("h2", me.stage === "seated" ? "Leaderboard so far" : "Leaderboard"), leaderboard(me.leaderboard, { isShort: true })),
  );
}

/** The person against the model: in the last auction if it was practice, or else over all that count. */
export function comparison(me) {
  const ended = me.results.filter((result) => result.status !== "cancelled");
  const results = ended.at(-1)?.is_practice ? ended.slice(-1) : ended.filter((result) => !result.is_practice);
  if (!results.length) return null;
  const total = (key) => (results.some((each) => each[key] == null) ? null : sum(results.map((each) => each[key])));
  const [profit, value, model_profit, model_value] = ["profit", "value", "model_profit", "model_value"].map(total);
  const lead = leadOf({ profit, model_profit });
  const { note, is_practice } = results.findLast((each) => each.comparison === "none") ?? results.at(-1);
  const span = results.length > 1 ? `over ${counted(results.length, "auction")}` : results[0].rounds && `in ${roundsOf(results[0])}`;
  const practice = is_practice && h("p.small.muted", "This was practice, and earns no points.");
  if (lead === null) {
    if (profit == null) return null;
    const why = results.some((each) => each.comparison === "pending") ? "Replaying the auction with the model in your seat…" : note;
    return h("div.stack", h("h2", "Your profit", span && ` ${span}`), facts([["Profit", formatMoney(profit), MONEY]]), h("p.muted", why), practice);
  }
  return h("div.stack", againstModel({ profit, value, model_profit, model_value, note }, span), practice);
}

function totals({ leaderboard: ranks, points, payment, pseudonym }) {
  const own = ranks.find((rank) => rank.is_you);
  return part(
    "totals",
    h("h2", "Thank you for playing"),
    facts([
      own && ["Your rank", own.rank],
      points != null && ["Your total", formatMoney(points), "points"],
      payment && [payment.is_final ? "Your payment" : "Your payment so far", formatMoney(payment.amount), payment.currency],
      ["Your pseudonym", pseudonym],
    ]),
    payment?.is_final === false && h("p.small.muted", "This is not final. Your rounds are added here when their auction ends."),
  );
}

function auctions(results) {
  return table({
    caption: "Your auctions",
    isCaptionHidden: true,
    columns: ["Auction", moneyColumn("You"), moneyColumn("Model"), moneyColumn("Lead")],
    rows: results.map((result) => [[result.label, result.rounds && h("p.detail", roundsOf(result))], formatMoney(result.profit), formatMoney(result.model_profit), signed(leadOf(result))]),
  });
}
