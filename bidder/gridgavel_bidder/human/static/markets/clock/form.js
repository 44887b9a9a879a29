// The clock's bid: lots for each product within the eligibility, or prices in the sealed round.

import { fill, h } from "../../dom.js";
import { counted, formatNumber, sum } from "../../numbers.js";
import { Costs } from "./costs.js";
import { earningsView } from "./earnings.js";
import { clockOffer, sealedOffer } from "./offers.js";

export function bidForm({ announcement, brief, changed }) {
  const { products, eligibility } = announcement;
  const isSealed = announcement.phase === "sealed";
  const costs = new Costs(brief);
  const offers = products.map((product) =>
    (isSealed ? sealedOffer : clockOffer)(product, announcement, costs, changed),
  );
  const tally = h("div.tally", { hidden: isSealed });
  const earnings = h("div.stack.tight");
  const question = isSealed
    ? "The clock has stopped. Name your price: the cheapest offers win, and each is paid its own price."
    : `How many lots would you sell at ${products.length > 1 ? "these prices" : "this price"}?`;
  const element = h(
    "div.stack.clock",
    h("p.question", question),
    offers.map((offer) => offer.element),
    tally,
    h(
      "div.earnings.stack.tight",
      h("h3.eyebrow", isSealed ? "If all your lots are bought" : "If these lots are sold now"),
      earnings,
    ),
  );

  // A total that is too high is explained beside the field that was changed last.
  let lastChanged = offers.at(-1);
  for (const offer of offers) {
    for (const type of ["input", "click"]) offer.element.addEventListener(type, () => (lastChanged = offer), true);
  }

  function read() {
    const parts = offers.map((offer) => offer.read());
    const total = parts.includes(null) ? null : sum(parts.map((part) => part.lots));
    const isLegal = total !== null && total <= eligibility;
    if (total > eligibility) {
      lastChanged.lots.fault(`That makes ${counted(total, "lot")} in all, and you may offer ${formatNumber(eligibility)}.`);
    }
    fill(tally, tallyView(total, eligibility));
    fill(earnings, earningsView(costs, isLegal ? parts.map((part) => part.sale) : null));
    return isLegal ? bidOf(parts) : null;
  }

  return { element, read, fill: (bid) => offers.forEach((offer) => offer.fill(bid)) };
}

function bidOf(parts) {
  const stated = (key) => parts.filter((part) => part[key] != null).map((part) => [part.id, part[key]]);
  const groups = { lots: stated("lots"), exit_prices: stated("exitPrice"), offer_prices: stated("offerPrice") };
  const used = Object.entries(groups).filter(([, entries]) => entries.length);
  return Object.fromEntries(used.map(([name, entries]) => [name, Object.fromEntries(entries)]));
}

function tallyView(total, eligibility) {
  const dropped = eligibility - total;
  let consequence = "Lots that you leave out cannot come back.";
  if (total === 0) consequence = "You leave the auction for good.";
  else if (total && dropped > 0) consequence = `You give up ${counted(dropped, "lot")} for good.`;
  const held = counted(eligibility, "lot");
  const share = Math.min(100, (100 * total) / eligibility);
  return [
    h("div.meter", { class: dropped < 0 && "over" }, h("div", { style: `width: ${share}%` })),
    h(
      "p.row.spread.small",
      h("strong", total === null ? `You have ${held}` : `Filled in: ${formatNumber(total)} of your ${held}`),
      h("span.muted", consequence),
    ),
  ];
}
