// The model's bid. It is fetched only on request, since the log records that the person saw it.

import { fill, h, notice } from "../dom.js";
import { ask } from "../socket.js";

export function advicePanel({ token, market, announcement, onUse }) {
  const button = h("button.quiet.small", { onclick: reveal }, "Show the model's bid");
  const hint = h("span.hint", "The host can see that you looked.");
  const offer = h("div.row", button, hint);
  const answer = h("div", { role: "status" });
  const element = h("div.advice", { hidden: true }, offer, answer);

  let isReady = false;
  let isWanted = false;

  async function reveal() {
    // A model may think for longer than a request may take, so the request waits for the live line.
    isWanted = !isReady;
    if (isWanted) return fill(answer, notice("info", "The model's bid will appear here as soon as it comes."));
    try {
      const bid = await ask("POST", `seat/advice/${announcement.round}`, token);
      const words = h("div", h("strong", "The model would bid: "), market.describeBid(bid, announcement));
      const use = h("button.small", { onclick: () => onUse(bid) }, "Use this bid");
      fill(answer, notice("info", h("div.row.spread", words, use)));
      if (!document.activeElement.matches("input, textarea")) use.focus();
      offer.hidden = true;
    } catch (error) {
      fill(answer, notice("warn", `There is no advice just now: ${error.message}.`));
    }
  }

  function update(advice) {
    element.hidden = advice === "off";
    isReady = advice === "ready";
    if (isReady && isWanted) reveal();
  }

  return { element, update };
}
