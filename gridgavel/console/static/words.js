// What the console, the projector and the join page call things.

import { badge, h } from "../play/dom.js";
import { formatNumber, formatSigned } from "../play/numbers.js";

const MARKETS = { clock: "Descending clock", pool: "Day-ahead pool", sealed: "Sealed bids" };
const STATUSES = {
  lobby: ["info", "Lobby open"],
  created: ["info", "Not started"],
  waiting: ["info", "Getting ready"],
  running: ["good", "Running"],
  paused: ["warn", "Paused"],
  finished: ["", "Finished"],
  cancelled: ["bad", "Cancelled"],
};

export const marketName = (market) => MARKETS[market] ?? market;
export const statusBadge = (status) => badge(...(STATUSES[status] ?? ["", status]));
export const isOver = ({ status }) => status === "finished" || status === "cancelled";
export const headcount = (count) => `${formatNumber(count)} ${count === 1 ? "person" : "people"}`;
export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
export const mean = (numbers) => (numbers.length ? sum(numbers) / numbers.length : null);

/** 1 for a lead over the model, -1 for a loss to it, and 0 for a difference too small to show. */
export const side = (lead) => (Math.abs(lead ?? 0) < 0.005 ? 0 : Math.sign(lead));
export const signed = (lead) => h("span", { class: ["loss", "", "gain"][side(lead) + 1] }, formatSigned(lead));
export const leadOf = ({ profit, model_profit }) =>
  profit == null || model_profit == null ? null : profit - model_profit;

/** The server's messages start in lower case, to follow a place. */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z']* )/, (first) => first.toUpperCase()).replace(/[^.?!]$/, "$&.");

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
