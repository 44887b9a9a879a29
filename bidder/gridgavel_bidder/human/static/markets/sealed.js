// The sealed-bid markets, as the bidder's page shows them.

import { h, restOf } from "../dom.js";
import { isMapping } from "../values.js";
import { blockWords, partList } from "./blocks/figures.js";
import { asBlocks, openListings } from "./sealed/accounts.js";
import { stageOf } from "./sealed/rounds.js";
import { orderWords } from "./sealed/words.js";
import "./blocks/style.js";

export { bidForm } from "./sealed/form.js";
export { history, lastRound, resultView } from "./sealed/rounds.js";

export const roundTitle = (round) => [`Day ${round.day} of ${round.days}`, stageOf(round)].filter(Boolean).join(": ");

export function describeBid({ orders }, round) {
  if (!orders.length) return "No orders";
  const parts = openListings(round).map(({ market, product }) => [
    product.id,
    orderWords(
      market,
      orders.filter((order) => order.product === product.id),
    ),
  ]);
  return partList(parts, "products");
}

/** Blocks for all products, or for each that is named; null if `given` is neither. */
export function blocksView(given, noun = "products") {
  if (asBlocks(given)) return h("p", blockWords(asBlocks(given)));
  const named = isMapping(given) ? Object.entries(given) : [];
  if (!named.length || !named.every(([, each]) => asBlocks(each))) return null;
  return partList(
    named.map(([name, each]) => [name, blockWords(asBlocks(each))]),
    noun,
  );
}

export function briefView(brief) {
  const titles = {
    cost: brief.plants ? "What it costs you, roughly" : "What it costs you",
    values: "What it is worth to you",
  };
  const shown = Object.keys(titles).filter((key) => blocksView(brief[key]));
  const rest = restOf(brief, shown.includes("cost") ? [...shown, "plants", "burns"] : shown);
  const section = (key) => [h("h3", titles[key]), blocksView(brief[key])];
  return shown.length || rest ? h("div.stack.tight", shown.map(section), rest) : null;
}
