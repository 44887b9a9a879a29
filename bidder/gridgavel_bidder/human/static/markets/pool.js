// The day-ahead pool, as the bidder's page shows it.

import { h, restOf } from "../dom.js";
import { counted } from "../numbers.js";
import { isMapping } from "../values.js";
import { partList } from "./blocks/figures.js";
import { isPriced } from "./pool/accounts.js";
import { capWords, costWords, loadWords, offerWords } from "./pool/words.js";
import "./blocks/style.js";

export { history, lastRound, resultView } from "./pool/days.js";
export { bidForm } from "./pool/form.js";

export const roundTitle = (day) => `Day ${day.round} of ${day.days}`;

export function describeBid(bid, day) {
  const parts = [
    ...day.units.map((unit) => [unit.id, offerWords(day, unit, bid.units[unit.id])]),
    ...day.loads.map((load) => [load.id, loadWords(bid.loads[load.id])]),
  ];
  const caps = bid.energy_caps?.length ? h("p", `With ${counted(bid.energy_caps.length, "energy cap")}.`) : null;
  return h("div", partList(parts, day.loads.length ? "units and loads" : "units"), caps);
}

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
