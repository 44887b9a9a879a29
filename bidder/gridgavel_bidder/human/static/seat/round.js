// An open round: the market's form, drafts as the person types, the confirmation and its receipt.

import { badge, facts, fill, h, notice } from "../dom.js";
import { sentence } from "../socket.js";
import { agrees, same } from "../values.js";
import { advicePanel } from "./advice.js";
import { BidQueue } from "./bid-queue.js";
import { byName, keepTyped, keptTyped } from "./typed.js";

const PAUSE_MS = 600;
/** The pause after a key that more may follow, however late it is: the 4 of 45 must not count as a bid. */
const TYPING_MS = 2500;
const LAST_SECONDS = 2;
const SUDDEN_MS = 500;

export class Round {
  #last = h("div.last-round");
  #lastReceipt = h("span");
  #fault = h("div", { role: "alert" });
  #receipt = h("div.receipt", { role: "status" });
  #profit = h("div", { "aria-hidden": true });
  #button = h("button.primary.wide", { type: "submit" }, "Confirm bid");
  /** The server's `{bid, final}`. */
  #standing = null;
  #heard = null;
  #sent = null;
  /** Whether the fields hold a change that the server does not. */
  #isEdited = false;
  #edits = 0;
  #timer = null;
  #isTyping = false;
  #deadline = Infinity;
  #isClosed = false;

  constructor({ token, market, announcement, rounds, standing, countdown, before, pausesOnSilence, onLate, onStanding }) {
    Object.assign(this, { token, market, announcement, countdown, pausesOnSilence, onLate, onStanding });
    this.number = announcement.round;
    this.queue = new BidQueue(token, this.number, {
      onReceipt: (entry) => this.#received(entry),
      onRefusal: (problem, entry) => this.#refused(problem, entry),
      onStuck: () => this.#showReceipt(),
    });
    const { brief } = announcement;
    this.fields = market.bidForm({ announcement, rounds, brief, changed: () => this.#edited() });
    this.text = this.fields.typed ? this.fields : byName(this.fields.element);
    this.advice = advicePanel({ token, market, announcement, onUse: (bid) => this.#adopt(bid) });
    this.element = h(
      "form.card.stack.round",
      { "data-round": this.number, novalidate: true, "aria-label": "Your bid" },
      h("div.row.spread", h("h2", { tabindex: -1 }, market.roundTitle(announcement)), this.#lastReceipt),
      this.#last,
      this.fields.element,
      this.advice.element,
      h("div.stack.tight.confirmation", this.#fault, h("div.send", this.#profit, this.#button), this.#receipt),
    );
    this.#listen();
    new MutationObserver(() => this.#copyProfit()).observe(this.fields.element, { childList: true, subtree: true });
    this.#takeUp(standing);
    // A press meant for the last round must not confirm this one: after a timeout, or the second of two taps.
    if (before && (!before.isConfirmed || matchMedia("(pointer: coarse)").matches)) {
      this.#button.disabled = true;
      setTimeout(() => (this.#button.disabled = false), SUDDEN_MS);
    }
  }

  update({ bid, advice }) {
    this.#deadline = performance.now() + this.countdown.secondsLeft * 1000;
    this.advice.update(advice);
    const standing = bid && { bid: bid.bid, final: bid.final };
    if (!standing || same(standing, this.#heard)) return;
    this.#standing = this.#heard = standing;
    const isFromElsewhere = !this.#sent || !agrees(standing.bid, this.#sent.bid);
    if (isFromElsewhere && !this.#isEdited && !this.queue.pending) {
      this.#sent = null;
      this.fields.fill(standing.bid);
      this.fields.read();
    }
    this.#keep();
    this.#showReceipt();
  }

  /** Against models a round closes at once, before its own receipt can be read. */
  showLast(summary, wasReceived) {
    fill(this.#lastReceipt, wasReceived && badge("", "Previous bid received"));
    fill(this.#last, summary);
  }

  /** Says how far the person had come. */
  close() {
    this.#isClosed = true;
    this.#dropDraft();
    this.queue.close();
    const { pending, isStuck } = this.queue;
    const isConfirmed = Boolean((pending ?? this.#standing)?.final);
    const wasTimeUp = this.#deadline - performance.now() < LAST_SECONDS * 1000;
    return { number: this.number, isConfirmed, wasTimeUp, unsent: isStuck ? pending.bid : null };
  }

  /** A pinned button may hide the form's own figure, so the profit is repeated beside it. */
  #copyProfit() {
    const profit = this.fields.element.querySelector(".profit > *");
    const copy = profit && facts([["Possible profit", profit.cloneNode(true)]]);
    if (!copy?.isEqualNode(this.#profit.firstChild)) fill(this.#profit, copy);
  }

  #listen() {
    const form = this.element;
    form.addEventListener("input", ({ target }) => this.#edited(target.matches("textarea, [type=text]:not([data-complete])")));
    form.addEventListener("focusout", () => this.#isTyping && this.#planDraft());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#confirm();
    });
    // The first click may close the round, and the second would then confirm the next one unseen.
    this.#button.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
    form.addEventListener("keydown", (event) => event.key === "Enter" && event.repeat && event.preventDefault());
  }

  /** Go on from where this tab was before a reload, unless another has bid since. */
  #takeUp(placed) {
    this.#standing = this.#heard = placed && { bid: placed.bid, final: placed.final };
    const kept = keptTyped(this.token, this.number);
    const isCurrent = kept && same(kept.standing, this.#standing);
    if (isCurrent || kept?.isEdited) {
      this.text.restore(kept.typed);
      this.#isEdited = kept.isEdited;
    } else if (placed) this.fields.fill(placed.bid);
    this.fields.read();
    if (isCurrent && this.#isEdited) this.#planDraft(true);
    this.#showReceipt();
  }

  #keep() {
    const entry = { typed: this.text.typed(), isEdited: this.#isEdited, standing: this.#standing };
    if (this.#edits || this.#standing) keepTyped(this.token, this.number, entry);
  }

  #adopt(bid) {
    this.fields.fill(bid);
    this.#edited();
    this.#button.focus();
  }

  #edited(isTyping = false) {
    if (!this.element || this.#isClosed) return;
    this.#isEdited = true;
    this.#edits += 1;
    fill(this.#fault);
    this.fields.read();
    this.#keep();
    this.#showReceipt();
    this.#planDraft(isTyping);
  }

  #planDraft(isTyping = false) {
    this.#dropDraft();
    this.#isTyping = isTyping;
    const pause = isTyping ? TYPING_MS : this.countdown.secondsLeft < LAST_SECONDS ? 0 : PAUSE_MS;
    this.#timer = setTimeout(() => this.#draft(), pause);
  }

  #dropDraft() {
    clearTimeout(this.#timer);
    this.#isTyping = false;
  }

  #draft() {
    this.#isTyping = false;
    const bid = this.fields.read();
    if (!bid) return;
    if (this.queue.pending || !same(bid, this.#standing?.bid)) return this.#send(bid, false);
    this.#isEdited = false;
    this.#keep();
    this.#showReceipt();
  }

  #confirm() {
    this.#dropDraft();
    this.element.dataset.tried = "yes";
    const bid = this.fields.read();
    fill(this.#fault, !bid && notice("bad", h("strong", "Not sent."), " Put right what is marked above."));
    if (!bid) return this.#focusFault();
    this.#send(bid, true);
    this.#receipt.scrollIntoView({ block: "nearest" });
  }

  #focusFault() {
    const field = this.element.querySelector('[aria-invalid="true"]');
    for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    field?.focus();
  }

  #send(bid, final) {
    this.#sent = { bid, final, edits: this.#edits, heard: this.#heard };
    this.queue.post(this.#sent);
    this.#showReceipt();
  }

  #received({ bid, final, edits, heard }) {
    if (this.#isClosed) return;
    // The WebSocket says the same, but may be slower, or down.
    if (heard === this.#heard || agrees(bid, this.#heard.bid)) this.#standing = { bid, final };
    if (edits === this.#edits) this.#isEdited = false;
    this.#keep();
    this.#showReceipt();
  }

  #refused(problem, { bid, final, edits }) {
    if (problem.code === "round_closed") this.onLate(bid);
    else if (edits === this.#edits) {
      const isPlaced = problem.code === "illegal_bid" && this.fields.refuse?.(problem);
      const reason = isPlaced ? "Put right what is marked above." : sentence(problem.message);
      fill(this.#fault, notice("bad", h("strong", "Not accepted."), " ", reason));
      if (final) this.#focusFault();
    }
    this.#showReceipt();
  }

  #showReceipt() {
    const receipt = this.#wordReceipt();
    if (receipt.textContent !== this.#receipt.textContent) fill(this.#receipt, receipt);
    this.#button.classList.toggle("primary", !this.#standing?.final || this.#isEdited);
    if (!this.#isClosed) this.onStanding(...this.#wordDeadline());
  }

  /** What the server would count, whatever the fields hold: in full, and in short if it is a bid. */
  #wordDeadline() {
    const standing = this.#standing;
    const told = (what, words) =>
      h("div", { class: !standing && "unbid" }, h("strong", `If time runs out, ${what}`), " ", words);
    if (!standing && this.pausesOnSilence) return [told("the auction pauses.")];
    const bid = standing?.bid ?? this.announcement.default_bid;
    if (!bid) return [told("you have no bid.")];
    const whose = standing ? (standing.final ? "your bid" : "your draft") : "the default";
    const { describeBid, warnOfBid } = this.market;
    const warning = warnOfBid(bid, this.announcement);
    if (warning) return [told(`${whose} counts:`, warning)];
    return [told(`${whose} counts:`, describeBid(bid, this.announcement)), told(`${whose} counts.`, "It is written out below the form.")];
  }

  #wordReceipt() {
    const told = (tone, headline, bid, ...more) =>
      notice(tone, h("strong", headline), " ", bid && this.market.describeBid(bid, this.announcement), more);
    const below = (text) => h("p.small", text);
    const standing = this.#standing;
    if (this.queue.isStuck) return told("warn", "Not received yet.", null, "Trying again. Keep this page open.");
    if (this.queue.pending?.final) return told("info", "Sending…");
    if (!standing) {
      const fallback = !this.pausesOnSilence && this.announcement.default_bid;
      return told("", fallback ? "No bid yet. If time runs out, this counts:" : "No bid yet.", fallback);
    }
    if (!standing.final) {
      return told("info", "Draft saved:", standing.bid, below("It counts if time runs out. Confirm when you are done."));
    }
    if (this.#isEdited) return told("warn", "Your change is not saved yet. What counts:", standing.bid);
    return told("good", "Bid received:", standing.bid, below("Waiting for the others. You can still change it."));
  }
}
