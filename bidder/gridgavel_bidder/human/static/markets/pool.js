// The day-ahead pool, as the bidder's page shows it.

import { h, restOf } from "../dom.js";
import { isMapping } from "../values.js";
import { partList } from "./blocks/figures.js";
import { isPriced } from "./pool/accounts.js";
import { capWords, costWords } from "./pool/words.js";
import "./blocks/style.js";

export { history, lastRound, resultView } from "./pool/days.js";
export { bidForm } from "./pool/form.js";
export { describeBid } from "./pool/words.js";

export const roundTitle = (day) => `Day ${day.round} of ${day.days}`;

export function briefView(brief) {
  const titles = { costs: ["What your units cost", "units"], values: ["What energy is worth to you", "loads"] };
  const isReadable = (named) => isMapping(named) && Object.values(named).length && Object.values(named).every(isPriced);
  const shown = Object.keys(titles).filter((key) => isReadable(brief[key]));
  const section = (key) => {
    const parts = Object.entries(brief[key]).map(([name, known]) => [name, costWords(known)]);
    return [h("h3", titles[key][0]), partList(parts, titles[key][1])];
  };
  const isCap = (cap) => [cap?.first, cap?.last, cap?.energy].every(Number.isFinite);
  const hasCaps = shown.length > 0 && Array.isArray(brief.energy_caps) && brief.energy_caps.every(isCap);
  const caps = hasCaps && brief.energy_caps.map((cap) => h("p", capWords(cap)));
  const rest = restOf(brief, hasCaps ? [...shown, "energy_caps"] : shown);
  return shown.length || rest ? h("div.stack.tight", shown.map(section), caps, rest) : null;
}
