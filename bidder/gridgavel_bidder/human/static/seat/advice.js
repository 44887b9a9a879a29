// The model's bid. It is fetched only on request, since the log records that the person saw it.

import { fill, h, notice } from "../dom.js";
import { ask } from "../socket.js";

export function advicePanel({ token, market, announcement, onUse }) {
  const button = h("button.quiet.small", { onclick: reveal }, "Show the model's bid");
  const hint = h("span.hint");
  const offer = h("div.row", button, hint);
  const answer = h("div", { role: "status" });
  const element = h("div.advice", { hidden: true }, offer, answer);

  async function reveal() {
    try {
      const bid = await ask("POST", `seat/advice/${announcement.round}`, token);
      const words = h("div", h("strong", "The model would bid: "), market.describeBid(bid, announcement));
      const use = h("button.small", { onclick: () => onUse(bid) }, "Use this bid");
      fill(answer, notice("info", h("div.row.spread", words, use)));
      offer.hidden = true;
      use.focus();
    } catch (error) {
      fill(answer, notice("warn", `There is no advice just now: ${error.message}.`));
    }
  }

  function update(advice) {
    element.hidden = advice === "off";
    button.disabled = advice !== "ready";
    hint.textContent = advice === "ready" ? "The host can see that you looked." : "The model is still thinking.";
  }

  return { element, update };
}
