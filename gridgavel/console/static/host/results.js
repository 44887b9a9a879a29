// What came of a game: people against the model, the ranking, the payments and the data.

import { badge, facts, h, notice, numberColumn, state, table } from "../../play/dom.js";
import { moneyColumn, signed } from "../../play/money.js";
import { formatMoney, formatPrice, mean, sum } from "../../play/numbers.js";
import { chartSlot } from "../figures.js";
import { leaderboard, winners } from "../leaderboard.js";
import { headcount, isOver, leadOf, roundsOf } from "../words.js";
import { action, downloads } from "./actions.js";
import { download } from "./session.js";

const LINKING = "Points link names to pseudonyms, since the data has the same points.";
const card = (title, ...children) => h("section.card.stack", { "data-key": title }, h("h2", title), children);
const known = (values) => values.filter((value) => value != null);

export function resultsView({ board, path }) {
  const played = board.groups.flatMap((group) => group.results.map((ended) => ({ ...ended, group })));
  const owed = board.experiment.payment && payments(board, path);
  if (!played.length) {
    const text = isOver(board) ? "No auction was played to its end." : "Results and downloads appear here as each auction ends.";
    return [h("div.card", state({ title: isOver(board) ? "No results" : "No results yet", text, isWaiting: !isOver(board) })), owed];
  }
  const ranks = board.leaderboard;
  const turns = played.flatMap((ended) => ended.seats.filter((seat) => seat.person != null).map((seat) => ({ ...seat, ended })));
  return [
    h(
      "section.card.row.spread",
      { "data-key": "data" },
      h("div", h("h2", isOver(board) ? "Take the data" : "The data so far"), h("p.muted.small", "A report to send on, and one row for each decision with a codebook. Both use pseudonyms.")),
      h("div.row", downloads(path)),
    ),
    ranks.length > 0 && h("div.grid.top", { "data-key": "ranks", style: "--column: 26rem" }, contest(ranks, turns), ranking(ranks, path)),
    board.experiment.treatments.length > 0 && treatments(board.experiment.treatments, turns),
    owed,
    auctions(played, turns, path),
  ];
}

function ranking(ranks, path) {
  return card("Leaderboard", leaderboard(ranks), h("div.row", action("Download it, with names", () => download(`${path}/leaderboard.csv`))), h("p.small.muted", LINKING));
}

function contest(ranks, turns) {
  const compared = ranks.filter((rank) => rank.model_points != null);
  const isPending = turns.some((turn) => turn.comparison === "pending");
  const notes = [...new Set(turns.map((turn) => turn.note).filter(Boolean))];
  const bars = (name, key) => ({ name, type: "bar", x: compared.map((rank) => rank.name), y: compared.map((rank) => rank[key]) });
  return card(
    "People against the model",
    facts([
      winners(ranks) && ["Beat the model", winners(ranks)],
      ["People's mean", formatMoney(mean(known((compared.length ? compared : ranks).map((rank) => rank.points)))), "points"],
      compared.length > 0 && ["Model's mean", formatMoney(mean(compared.map((rank) => rank.model_points))), "points"],
    ]),
    isPending && h("p.muted", "Replaying the auctions with the model in each person's seat…"),
    compared.length > 0 &&
      chartSlot("contest", {
        label: "Each person's points beside the model's in the same seat",
        yTitle: "Points",
        series: [bars("Person", "points"), bars("Model in the same seat", "model_points")],
        layout: { xaxis: { type: "category" } },
      }),
    notes.length > 0 && h("details.small", h("summary", "How the comparison is made"), h("ul", notes.map((note) => h("li", note)))),
  );
}

function treatments(all, turns) {
  function row({ id }) {
    const own = turns.filter(({ ended }) => ended.group.treatment === id && !ended.is_practice && ended.status !== "cancelled");
    const prices = [...new Set(own.map((turn) => turn.ended))].flatMap((ended) => known(ended.prices.map(({ price }) => price)));
    const profits = known(own.map((turn) => turn.profit));
    return [id, new Set(own.map((turn) => turn.person)).size, formatMoney(mean(prices)), formatMoney(mean(profits)), signed(mean(known(own.map(leadOf))))];
  }
  const columns = ["Treatment", numberColumn("People"), numberColumn("Mean price paid", "of all products"), moneyColumn("Mean profit"), moneyColumn("Mean lead over the model")];
  return card("Treatments", table({ caption: "Plain means over the auctions that count. Profit and lead are for one person in one auction.", columns, rows: all.map(row) }));
}

function payments({ people, experiment }, path) {
  const paid = people.filter((person) => person.payment != null);
  if (!paid.length) return null;
  const { currency } = experiment.payment;
  const open = paid.filter((person) => !person.is_final).length;
  const row = ({ name, id, stage, points, payment, is_final }) => [
    [name ?? "–", stage === "removed" && [" ", badge("", "Left")], h("p.detail.unbroken", id)],
    formatMoney(points),
    [!is_final && [badge("warn", "So far"), " "], formatMoney(payment)],
  ];
  return card(
    "Payments",
    open > 0 && notice("warn", h("strong", "Not final. "), `The amounts of ${headcount(open)} can still rise or fall. An auction's points are added when it ends.`),
    facts([[open ? "Owed so far" : "To pay in all", formatMoney(sum(paid.map((person) => person.payment))), currency]]),
    table({ caption: "Payments", isCaptionHidden: true, columns: ["Name", numberColumn("Points"), numberColumn("Payment", currency)], rows: paid.map(row) }),
    h(
      "div.row",
      action("Download the payments", () => download(`${path}/payments.csv`)),
      action("Download them without points", () => download(`${path}/payments.csv?points=false`)),
    ),
    h("p.small.muted", LINKING, " Give whoever pays the list without points. An amount that only one person earned can still be matched, so keep both lists apart from the data."),
  );
}

function auctions(played, turns, path) {
  const label = (ended) =>
    [`Group ${ended.group.number}`, ended.label !== "Auction" && ended.label, ended.status === "cancelled" && "cancelled"].filter(Boolean).join(" · ");
  const ofModel = (turn, figure) => (turn.comparison === "pending" ? "…" : formatMoney(figure));
  const outcomes = table({
    caption: "Each person in each auction",
    columns: ["Name", moneyColumn("Profit"), moneyColumn("Model's profit"), moneyColumn("Lead"), moneyColumn("Risk-adjusted value"), moneyColumn("Model's value")],
    rows: turns.map((turn) => [
      [turn.name ?? turn.seat, h("p.detail.unbroken", label(turn.ended), turn.rounds && ` · ${roundsOf(turn)}`)],
      formatMoney(turn.profit),
      ofModel(turn, turn.model_profit),
      signed(leadOf(turn)),
      formatMoney(turn.value),
      ofModel(turn, turn.model_value),
    ]),
  });
  const quoted = ({ id, price }) => `${id}: ${price == null ? "no trade" : formatPrice(price)}`;
  const report = (ended) =>
    action("Report", () => download(`${path}/auctions/${ended.auction}/report.html`), { key: ended.auction, name: `Report of ${label(ended)}`, look: "small" });
  const prices = table({
    caption: "The prices paid. A product that is sold on several days, or at several prices, has its mean.",
    columns: ["Auction", "Price of each product", "Download"],
    rows: played.map((ended) => [label(ended), ended.prices.map(quoted).join(" · ") || "–", report(ended)]),
  });
  return h("details.card", { "data-key": "auctions" }, h("summary", h("h2", "Auction by auction")), h("div.stack", turns.length > 0 && outcomes, prices));
}
