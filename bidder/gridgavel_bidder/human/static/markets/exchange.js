// The exchange, as the bidder's page shows it.

import { h, restOf } from "../dom.js";
import { partList } from "./blocks/figures.js";
import { isPlants } from "./exchange/costs.js";
import { plantWords } from "./exchange/words.js";
import { blocksView } from "./sealed.js";
import "./blocks/style.js";

export { history, lastRound, resultView } from "./exchange/days.js";
export { bidForm } from "./exchange/form.js";
export { describeBid } from "./exchange/words.js";

export const roundTitle = (day) => `Day ${day.day} of ${day.days}${day.date ? `: ${day.date}` : ""}`;

export function briefView(brief) {
  const plants = isPlants(brief.plants) && partList(brief.plants.map((plant) => [String(plant.id), plantWords(plant)]), "plants");
  const sections = [
    ["cost", "What it costs you", blocksView(brief.cost, "zones")],
    ["plants", "Your plants", plants],
    ["values", "What it is worth to you", blocksView(brief.values, "zones")],
  ].filter(([, , view]) => view);
  const rest = restOf(brief, sections.map(([key]) => key));
  return h("div.stack.tight", sections.map(([, title, view]) => [h("h3", title), view]), rest);
}
