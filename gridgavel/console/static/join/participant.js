// A participant's page, at each stage of a game. The server says where they are, so a reload returns to the same place.

import { announce, fill, h, notice } from "../play/dom.js";
import { mountSeat } from "../play/seat.js";
import { ask, follow } from "../play/socket.js";
import { countdown, stamped } from "../console/countdown.js";
import { patch } from "../console/patch.js";
import { troubleOf } from "../console/words.js";
import { comparison, summary } from "./summary.js";
import { consentStep, foldedInstructions, lastStep, nameStep, questionsStep, waitingStep } from "./steps.js";

const STEPS = {
  name: nameStep,
  consent: consentStep,
  questions: questionsStep,
  lobby: waitingStep("You are in"),
  late: waitingStep("Waiting for a seat"),
  seated: waitingStep("Taking your seat"),
  finished: lastStep("The game is over"),
  declined: lastStep("You are not taking part"),
  removed: lastStep("You have left the game"),
  cancelled: lastStep("The game was cancelled"),
};
const LOBBY = { title: "You have a seat", text: "Read on. The first round opens here once everyone in your group is ready." };
const AT_THE_SEAT = ["seated", "finished"];
const WITH_INSTRUCTIONS = ["questions", "lobby", "late"];
const [steps, main, who, fold, seatArea, bar] = ["#steps", "#steps main", "#who", "#instructions", "#seat", "#bar"].map((each) => document.querySelector(each));

export function followGame(token, onRefusal) {
  const post = (step, body = {}) => ask("POST", `console/api/me/${step}`, token, body);
  let me = null;
  let seat = null;
  let isConnected = true;
  let trouble = null;
  let wasReady = false;
  const shownKey = `gridgavel instructions ${token}`;

  function showSeat(seatToken) {
    if (seatToken === (seat?.token ?? null)) return;
    seat?.page.unmount();
    fill(seatArea);
    const label = [me.name, me.auction_label !== "Auction" && me.auction_label].filter(Boolean).join(" · ");
    seat = seatToken && { token: seatToken, page: mountSeat(seatArea.appendChild(h("div")), { token: seatToken, label, lobby: LOBBY }) };
    steps.hidden = Boolean(seat);
    seatArea.hidden = !seat;
    // Open before a person's first auction, and for someone who was seated without a wait in the lobby.
    const isUnread = (me.is_waiting && !me.results.length) || !sessionStorage.getItem(shownKey);
    fill(fold, seat && foldedInstructions(me, me.stage === "seated" && isUnread));
    fold.hidden = !fold.firstChild;
    scrollTo(0, 0);
  }

  async function sayReady() {
    trouble = await post("ready").then(() => null, troubleOf);
    draw();
  }

  function draw() {
    showSeat(AT_THE_SEAT.includes(me.stage) ? me.seat_token : null);
    if (seat || WITH_INSTRUCTIONS.includes(me.stage)) sessionStorage.setItem(shownKey, "shown");
    if (me.is_ready && !wasReady) fold.firstChild?.removeAttribute("open");
    wasReady = me.is_ready;
    const next = seat && nextStep(me, sayReady, trouble);
    bar.hidden = !next;
    patch(bar, next);
    if (seat) {
      patch(seat.page.comparison, comparison(me));
      return patch(seat.page.summary, summary(me));
    }
    document.title = `${me.title} · Gridgavel`;
    fill(who, me.name);
    patch(
      main,
      h("h1", me.title),
      h("div", { "data-key": "line", role: "status" }, !isConnected && notice("warn", "The connection is lost. Trying again… Your place is kept.")),
      (STEPS[me.stage] ?? lastStep(me.title))(me, post),
      (me.results.length > 0 || me.payment) && summary(me, comparison(me)),
    );
  }

  follow("console/api/me/live", token, {
    onUpdate(update) {
      const before = me;
      me = stamped(update);
      draw();
      if (before?.stage !== me.stage && !seat) main.querySelector("h2[tabindex]")?.focus({ preventScroll: true });
      if (me.is_waiting && !before?.is_waiting) announce("Press “I'm ready” at the end of the page when you are.");
      if (before && before.message !== me.message) announce(me.message);
    },
    onLine(isUp) {
      isConnected = isUp;
      if (me && !seat) draw();
    },
    onRefusal(problem) {
      showSeat(null);
      me = null;
      fill(who);
      bar.hidden = true;
      onRefusal(problem);
    },
  });
}

/** The bar under the seat's page, while the person is waited for. */
function nextStep(me, sayReady, trouble) {
  if (me.stage !== "seated" || !me.is_waiting) return null;
  const clock = countdown(me.wait_seconds_left, me.heardAt);
  const auction = me.next_label && me.next_label !== "Auction" ? me.next_label : "The auction";
  return h(
    "div.bar-row",
    h(
      "div",
      h("strong", me.is_ready ? "Waiting for the others" : me.results.length ? "Ready for the next one?" : "Read the rules first"),
      h("p.small.muted", clock ? [`${auction} begins within `, clock] : me.message),
      h("p.fault", { role: "alert" }, trouble),
    ),
    !me.is_ready && h("button.primary", { onclick: sayReady }, "I'm ready"),
  );
}
