// What the page shows when there is no bid to make.

import { h, notice, state } from "../dom.js";
import { counted } from "../numbers.js";
import { agrees } from "../values.js";

const card = (...children) => h("section.card", children);
const waiting = (title, text) => card(state({ title, text, isWaiting: true }));

export const connecting = () => waiting("Finding your seat", "This should take only a moment.");
export const clearing = () => waiting("The round has closed", "The auctioneer is working out what comes next.");
export const watching = (market) => waiting("The others are still bidding", market.whyNotAsked);

export const lobby = (words) =>
  waiting(words?.title ?? "You have your seat", words?.text ?? "The first round will appear here.");

export const rules = () =>
  h(
    "section.card",
    h("h2", { tabindex: -1 }, "Read the rules first"),
    h("p", "The clock has not started. The button to go on is below the rules."),
  );

export const ready = (others) =>
  lobby({ title: others ? `Waiting for ${counted(others, "other player")} to be ready` : "Everyone is ready" });

const trouble = (headline, text) => notice("warn", h("strong", headline), ` ${text}`);
const OUT_OF_REACH = "The server has gone, or this device is offline.";

export const reconnecting = () => trouble("Reconnecting…", "Every bid that was received is safe.");
export const gone = () => trouble(OUT_OF_REACH, "Still trying. If the auction has ended, the host has your result.");

export function goneAfterResult(isCertain, isKept) {
  const text = isKept ? "Your result is kept in this browser." : "A reload would lose your result: take a screenshot.";
  return notice(isKept ? "info" : "warn", h("strong", isCertain ? "The server has gone." : OUT_OF_REACH), ` ${text}`);
}

export const handedOver = () =>
  waiting("A model is playing this seat", "To bid yourself, ask the host to hand the seat back to you.");

const REFUSALS = {
  no_token: [
    "This link is not complete",
    "A seat's link has a long code after the # sign. Copy the whole link, or scan its QR code again.",
  ],
  unauthorized: [
    "This link does not open a seat",
    "Part of it may be missing, or it is for another server. Copy the whole link, or ask the host for a new one.",
  ],
  not_found: ["This auction is no longer here", "The link is out of date. Ask the host for a new one."],
  too_many: ["This seat is open in too many tabs", "Close some of them, and try again."],
};
const LASTING = ["no_token", "unauthorized", "not_found"];

export function refused({ code, message }) {
  const [title, text] = REFUSALS[code] ?? ["The page could not start", `The cause: ${message}`];
  const retry = h("button.primary", { onclick: () => location.reload() }, "Try again");
  return card(state({ title, text }, !LASTING.includes(code) && retry));
}

export function ended(market, known, comparison) {
  const { status, rounds, first_round } = known.result;
  const isCancelled = status === "cancelled";
  return h(
    "section.card.stack.result",
    h(
      "div",
      h("p.eyebrow", `After ${counted(rounds, "round")}`),
      h("h2", { tabindex: -1 }, isCancelled ? "The auction was cancelled" : "The auction has ended"),
    ),
    comparison,
    isCancelled ? h("p", "The host stopped it, and nothing is awarded.") : first_round ? [heldSince(first_round, rounds), finalRound(market, known)] : market.resultView(known),
  );
}

/** A seat's totals are not told to someone who took it over. */
const heldSince = (first, rounds) =>
  h("p", first > rounds ? "It ended before a bid of yours counted." : `The seat was yours from round ${first}. Earlier rounds do not count for you.`);

function finalRound(market, known) {
  const { final_round, rounds } = known.result;
  return final_round && market.lastRound({ ...known, announcement: { ...final_round, round: rounds + 1 } });
}

/** Says so if the last round did not go by the person's own last word. */
export function missedRound(market, { round, bid, announcement, defaulted }, before, late) {
  const isLate = late?.round === round && (defaulted || !agrees(late.bid, bid));
  const wasDraft = before?.number === round && !before.isConfirmed && before.wasTimeUp;
  if (!isLate && !defaulted && !wasDraft) return null;
  const headline = isLate ? `Round ${round} closed before your bid arrived.` : `Time ran out in round ${round}.`;
  const what = defaulted ? "The default bid" : "Your last saved bid";
  return notice("warn", h("strong", headline), ` ${what} counted: `, market.describeBid(bid, announcement));
}
