// One seat, from the lobby to the result. The server holds the state, so a reload loses nothing.

import { againstModel } from "./comparison.js";
import { announce, fill, h } from "./dom.js";
import { forgetResult, keepResult, keptResult } from "./seat/kept.js";
import { loadMarket } from "./seat/market.js";
import { Round } from "./seat/round.js";
import { Screen } from "./seat/screen.js";
import { ask, follow } from "./socket.js";
import * as views from "./seat/views.js";

const RETRY_MS = 1500;
const HISTORY_MS = 1500;
const HISTORY_ROUNDS = 200;
const GONE_MS = 8000;
const PASSING = ["unreachable", "too_many", "too_fast"];

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * A page that embeds the seat may word its `lobby`, as `{title, text}`.
 * One that `isStandalone` asks the person when they are ready, and keeps the result for when the server has gone.
 */
export function mountSeat(element, { token, label = null, lobby = null, isStandalone = false }) {
  const seat = new Seat(element, { token, label, lobby, isStandalone });
  return { unmount: () => seat.unmount(), comparison: seat.comparisonSlot, summary: seat.summarySlot };
}

class Seat {
  /** Parts of the result that an embedding page may fill: at its top, and below it. */
  comparisonSlot = h("div.stack.comparison");
  summarySlot = h("div.stack.summary");
  #own = null;
  #announcement = null;
  #result = null;
  #comparison = null;
  #rounds = [];
  #closed = 0;
  /** The closed rounds that `#rounds` covers. Updates bring one each, and only a gap is asked for. */
  #heldUpTo = 0;
  #round = null;
  #view = null;
  /** How far the person had come in the last round shown, and the bid that missed it, if any. */
  #before = null;
  #late = null;
  #history = null;
  #historyAskedAt = null;
  #isMounted = true;
  #briefing = null;
  /** Keeping the result in the browser, and whether that has succeeded. */
  #keeping = null;
  #isKept = false;
  #isConnected = false;
  #goneTimer = null;

  constructor(element, { token, label, lobby, isStandalone }) {
    Object.assign(this, { element, token, lobby, isStandalone, screen: new Screen(element, label) });
    if (!/^[!-~]{1,1000}$/.test(token ?? "")) {
      this.#stop({ code: token ? "unauthorized" : "no_token" });
      return;
    }
    this.screen.show(views.connecting());
    this.socket = follow(`seat/live?confirms=${isStandalone}`, token, {
      onUpdate: (update) => this.#receive(update),
      onRefusal: (problem) => this.#stop(problem),
      onLine: (isUp, wasClosed) => this.#showConnection(isUp, wasClosed),
    });
  }

  unmount() {
    this.#leave();
    fill(this.element);
  }

  #leave() {
    this.#isMounted = false;
    this.socket?.close();
    clearTimeout(this.#goneTimer);
    this.#round?.close();
    this.screen.countdown.set(null);
  }

  #stop(problem) {
    this.#leave();
    this.screen.showOnly(views.refused(problem));
    if (["unauthorized", "not_found"].includes(problem.code)) forgetResult(this.token);
  }

  async #showConnection(isUp, wasClosed) {
    this.#isConnected = isUp;
    clearTimeout(this.#goneTimer);
    if (isUp) return this.screen.showConnection(null);
    if (this.#result && wasClosed) this.socket.close();
    if (this.isStandalone && !this.#own) await this.#takeUpKept();
    if (!this.#isMounted || this.#isConnected) return;
    if (this.#result) return this.screen.showConnection(views.goneAfterResult(wasClosed, this.#isKept));
    this.screen.showConnection(views.reconnecting());
    this.#goneTimer = setTimeout(() => this.screen.showConnection(views.gone()), GONE_MS);
  }

  async #takeUpKept() {
    const kept = await keptResult(this.token);
    if (!kept || this.#own) return;
    [this.#briefing, this.#rounds, this.#heldUpTo] = [kept.briefing, kept.rounds, kept.update.closed_rounds];
    this.#keeping = this.#isKept = true;
    this.#receive(kept.update);
  }

  /** The server may stop once it hears that the result was seen, so the result is kept first. */
  async #confirmResult() {
    const update = { seat: this.#own, message: this.#result, closed_rounds: this.#closed, comparison: this.#comparison };
    this.#isKept = await (this.#keeping ??= keepResult(this.token, { update, briefing: this.#briefing, rounds: this.#rounds }));
    while (this.#isMounted && this.#isConnected) {
      const error = await ask("POST", "seat/seen", this.token).then(() => null, (error) => error);
      if (!PASSING.includes(error?.code)) return;
      await pause(RETRY_MS);
    }
  }

  async #receive({ seat, message, closed_rounds, last_round, comparison }) {
    this.#own = seat;
    this.#closed = closed_rounds;
    if (closed_rounds === this.#heldUpTo + 1) {
      this.#heldUpTo = closed_rounds;
      if (last_round) this.#rounds = [...this.#rounds, last_round].slice(-HISTORY_ROUNDS);
    }
    // The old form goes dead at once, so that nothing is typed into a round that has closed.
    if (this.#round) this.#round.element.inert = this.#viewNow() !== this.#view;
    if (message?.type === "round") this.#announcement = message;
    if (message?.type === "result") this.#result = message;
    if (comparison && !this.#comparison && this.isStandalone) this.#showComparison(comparison);
    if (this.#result && !this.isStandalone) this.socket.close();
    this.screen.countdown.set(seat.seconds_left, seat.status === "paused");
    await (this.prepared ??= this.#prepare());
    if (!this.#isMounted) return;
    // A form starts from the seat's past bids, but a slow history must not use up its round.
    const history = this.#readHistory();
    await (this.#result ? history : Promise.race([history, pause(HISTORY_MS)]));
    if (this.#isMounted && seat === this.#own) this.#render();
  }

  /** It comes after the result, which is then kept again. */
  #showComparison(comparison) {
    this.#comparison = comparison;
    if (this.#isConnected) this.#keeping = null;
    fill(this.comparisonSlot, againstModel(comparison));
  }

  async #prepare() {
    while (this.#isMounted && !this.market) {
      try {
        const [briefing, market] = await Promise.all([
          this.#briefing ?? ask("GET", "seat/briefing", this.token),
          loadMarket(this.#own.market),
        ]);
        this.#briefing = briefing;
        Object.assign(this, { market, brief: briefing.brief });
        if (this.#isMounted) this.screen.introduce(briefing, market);
      } catch (error) {
        if (PASSING.includes(error.code)) await pause(RETRY_MS);
        else this.#stop(error);
      }
    }
  }

  /** Once for each closed round. After a failure, the next update asks again. */
  #readHistory() {
    const closed = this.#closed;
    const moment = `${closed} ${this.#own.round} ${Boolean(this.#result)}`;
    if (this.#own.round && this.#historyAskedAt !== moment) {
      this.#historyAskedAt = moment;
      this.#history = this.#fetchHistory(closed, moment);
    }
    return this.#history;
  }

  async #fetchHistory(closed, moment) {
    if (closed !== this.#heldUpTo) {
      const rounds = await ask("GET", "seat/history", this.token).catch(() => null);
      if (this.#historyAskedAt !== moment || !this.#isMounted) return;
      if (rounds) [this.#rounds, this.#heldUpTo] = [rounds.filter((each) => each.round <= closed), closed];
      else this.#historyAskedAt = null;
    }
    this.screen.showHistory(this.market.history(this.#known));
    this.#showNews();
  }

  get #known() {
    const announcement = this.#own.is_asked && !this.#result ? this.#announcement : null;
    return { rounds: this.#rounds, announcement, result: this.#result, brief: this.brief };
  }

  #render() {
    const own = this.#own;
    const view = this.#viewNow();
    if (view !== this.#view) {
      this.#view = view;
      this.#closeRound(view);
      this.screen.show(this.#build(view), !own.round && !this.#result && !own.is_called);
      this.#showNews();
    }
    this.screen.showReady(view === "rules" && (() => ask("POST", "seat/ready", this.token)));
    if (this.#result && this.isStandalone) this.#confirmResult();
    this.screen.showPause(own.status === "paused", Boolean(this.#round));
    this.#round?.update(own);
  }

  #closeRound(nextView) {
    const left = this.#round?.close();
    this.#round = null;
    this.screen.showAtDeadline(null);
    if (nextView === "handedOver") this.#before = null;
    else if (left) this.#before = left;
    if (left?.unsent) this.#late = { round: left.number, bid: left.unsent };
  }

  #viewNow() {
    const own = this.#own;
    if (this.#result) return "result";
    if (own.is_called) return "handedOver";
    if (!own.round && !this.isStandalone) return "lobby";
    if (own.status === "created" && own.is_ready === false) return "rules";
    if (!own.round) return `ready ${own.others_not_ready}`;
    if (own.is_asked && this.#announcement?.round === own.round) return `round ${own.round}`;
    return own.seconds_left === null && this.#view !== "watching" ? "clearing" : "watching";
  }

  #build(view) {
    if (view === "result") return [views.ended(this.market, this.#known, this.comparisonSlot), this.summarySlot];
    if (view === "lobby") return views.lobby(this.lobby);
    if (view.startsWith("ready")) return views.ready(this.#own.others_not_ready);
    if (view in views) return views[view](this.market);
    const { round } = this.#announcement;
    this.#round = new Round({
      token: this.token,
      market: this.market,
      announcement: this.#announcement,
      rounds: this.#rounds,
      standing: this.#own.bid,
      countdown: this.screen.countdown,
      before: this.#before,
      pausesOnSilence: this.#briefing.pauses_on_silence,
      onStanding: (words, shorter) => this.screen.showAtDeadline(words, shorter),
      onLate: (bid) => {
        this.#late = { round, bid };
        if (this.#isMounted) this.#showNews();
      },
    });
    announce(`${this.market.roundTitle(this.#announcement)} is open.`);
    return this.#round.element;
  }

  #showNews() {
    const last = this.#rounds.at(-1);
    const past = !this.#round || last?.round === this.#round.number - 1 ? last : null;
    const news = past && views.missedRound(this.market, past, this.#before, this.#late);
    this.screen.showNews(news || null);
    if (this.#round && this.#round.number === this.#known.announcement?.round && (past || this.#round.number === 1)) {
      this.#round.showLast(this.market.lastRound(this.#known), Boolean(past) && !news);
    }
  }
}
