// What the console, the projector and the join page call things.

import { badge } from "../play/dom.js";
import { formatNumber } from "../play/numbers.js";
import { sentence } from "../play/socket.js";
import MARKETS from "./markets.js"; // the server writes it, from each market's wording

const STATUSES = {
  lobby: ["info", "Lobby open"],
  created: ["info", "Not started"],
  waiting: ["info", "Getting ready"],
  running: ["good", "Running"],
  paused: ["warn", "Paused"],
  finished: ["", "Finished"],
  cancelled: ["bad", "Cancelled"],
};

export const marketName = (market) => MARKETS[market]?.name ?? market;
export const marketPitch = (market) => MARKETS[market]?.pitch;
export const statusBadge = (status) => badge(...(STATUSES[status] ?? ["", status]));
export const isOver = ({ status }) => status === "finished" || status === "cancelled";
export const headcount = (count) => `${formatNumber(count)} ${count === 1 ? "person" : "people"}`;
export const leadOf = ({ profit, model_profit }) =>
  profit == null || model_profit == null ? null : profit - model_profit;

/** The part of an auction that counts for a person whose seat changed hands. */
export const roundsOf = ({ rounds: [first, last] }) => (first === last ? `round ${first}` : `rounds ${first} to ${last}`);

export function troubleOf(problem) {
  if (problem.code === "unreachable") return "The server did not answer. Check the connection, and try again.";
  return sentence(problem.message);
}

/** A code or token, from itself or from the link that ends in it. Only ASCII can travel in a header. */
export function secretIn(text) {
  const fragment = /^\s*(?:https?:[^#]*)?#(.*)/s.exec(text)?.[1];
  const unescaped = fragment?.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return (unescaped ?? text).replace(/\s/g, "").replace(/[^!-~]/g, "?");
}
