// The ranking, as the host, the room and each person see it.

import { badge, numberColumn, table } from "../play/dom.js";
import { signed } from "../play/money.js";
import { formatMoney, side } from "../play/numbers.js";

export function leaderboard(ranks, { isShort = false } = {}) {
  const hasModel = ranks.some((rank) => rank.lead != null);
  const ranking = table({
    caption: "Leaderboard",
    isCaptionHidden: true,
    columns: [
      "Rank",
      "Name",
      numberColumn("Points"),
      hasModel && !isShort && numberColumn("Model", "points"),
      hasModel && numberColumn("Lead", "over the model"),
    ],
    rows: ranks.map((rank) => [
      rank.rank,
      [rank.name, rank.is_you && [" ", badge("info", "You")], rank.had_stand_in && [" ", badge("info", "A model stood in")]],
      formatMoney(rank.points),
      hasModel && !isShort && formatMoney(rank.model_points),
      hasModel && signed(rank.lead),
    ]),
  });
  ranking.classList.add("leaderboard");
  return ranking;
}

/** "12 of 30" beat the model, or null if nobody was compared with one. */
export function winners(ranks) {
  const compared = ranks.filter((rank) => rank.lead != null);
  return compared.length ? `${compared.filter((rank) => side(rank.lead) > 0).length} of ${compared.length}` : null;
}
