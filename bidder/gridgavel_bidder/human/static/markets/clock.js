// The descending clock.

export { bidForm } from "./clock/form.js";
export { briefView } from "./clock/brief.js";
export { history, resultView } from "./clock/record.js";

import { counted, formatPrice } from "../numbers.js";
import { entry } from "../values.js";

export const whyNotAsked =
  "You have withdrawn all your lots, and lots cannot come back. The result will appear here when the clock stops.";

export const roundTitle = ({ round, phase }) => (phase === "sealed" ? "Final sealed round" : `Round ${round}`);

export const warnOfBid = ({ lots }, { phase }) =>
  phase === "sealed" || Object.values(lots).some(Boolean) ? null : "0 lots, and you leave the auction.";

export function describeBid(bid, { products, phase }) {
  const parts = products.flatMap(({ id, price, price_cap, kept }) => {
    const of = products.length > 1 ? ` of ${id}` : "";
    if (phase === "sealed") {
      const held = bid.lots[id] + (kept?.lots ?? 0);
      return held ? `${counted(held, "lot")}${of} at ${formatPrice(entry(bid.offer_prices, id) ?? price_cap)}` : [];
    }
    const exit = entry(bid.exit_prices, id);
    const tail = exit == null ? "" : ` (exit price ${formatPrice(exit)})`;
    return `${counted(bid.lots[id], "lot")}${of} at ${formatPrice(price)}${tail}`;
  });
  return parts.join("; ");
}
