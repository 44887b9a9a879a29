// The ranking, as the host, the room and each person see it.

import { badge, h, numberColumn, table } from "../play/dom.js";
import { signed } from "../play/money.js";
import { formatMoney, side } from "../play/numbers.js";

const STAND_IN = "A model stood in";

/** `isProjected` keeps each person to a line, with a star for a badge. `starKey` says what the star means. */
export function leaderboard(ranks, { isProjected = false, isShort = isProjected } = {}) {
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
      isProjected
        ? h("div.one-line", h("span", rank.name), rank.had_stand_in && h("abbr", { title: STAND_IN }, "*"))
        : [rank.name, rank.is_you && [" ", badge("info", "You")], rank.had_stand_in && [" ", badge("info", STAND_IN)]],
      formatMoney(rank.points),
      hasModel && !isShort && formatMoney(rank.model_points),
      hasModel && signed(rank.lead),
    ]),
  });
  ranking.classList.add("leaderboard");
  return ranking;
}

export const starKey = (ranks) => ranks.some((rank) => rank.had_stand_in) && h("span.star-key", "* ", badge("info", STAND_IN));

/** "12 of 30" beat the model, or null if nobody was compared with one. */
export function winners(ranks) {
  const compared = ranks.filter((rank) => rank.lead != null);
  return compared.length ? `${compared.filter((rank) => side(rank.lead) > 0).length} of ${compared.length}` : null;
}
