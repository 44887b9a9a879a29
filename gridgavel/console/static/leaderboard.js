// The ranking, as the host, the room and each person see it.

import { badge, table } from "../play/dom.js";
import { formatMoney } from "../play/numbers.js";
import { side, signed } from "./words.js";

export function leaderboard(ranks, { isShort = false } = {}) {
  const hasModel = ranks.some((rank) => rank.lead != null);
  const figure = (title, unit) => ({ title, unit, isNumber: true });
  const present = (cells) => cells.filter((cell) => cell !== false);
  const ranking = table({
    caption: "Leaderboard",
    isCaptionHidden: true,
    columns: present([
      "Rank",
      "Name",
      figure("Points"),
      hasModel && !isShort && figure("Model", "points"),
      hasModel && figure("Lead", "over the model"),
    ]),
    rows: ranks.map((rank) =>
      present([
        rank.rank,
        [rank.name, rank.is_you && [" ", badge("info", "You")], rank.had_stand_in && [" ", badge("info", "A model stood in")]],
        formatMoney(rank.points),
        hasModel && !isShort && formatMoney(rank.model_points),
        hasModel && signed(rank.lead),
      ]),
    ),
  });
  ranking.classList.add("leaderboard");
  return ranking;
}

/** "12 of 30" beat the model, or null if nobody was compared with one. */
export function winners(ranks) {
  const compared = ranks.filter((rank) => rank.lead != null);
  return compared.length ? `${compared.filter((rank) => side(rank.lead) > 0).length} of ${compared.length}` : null;
}
