// Sends a round's bids one at a time, so that a draft never overtakes the bid that confirms it.

import { ask } from "../socket.js";

const RETRY_MS = 1000;
const PASSING = ["unreachable", "store_failed"];

export class BidQueue {
  #waiting = null;
  #isClosed = false;
  #sending = null;
  /** Whether the last try got no answer. */
  isStuck = false;

  constructor(token, round, { onReceipt, onRefusal, onStuck }) {
    Object.assign(this, { token, round, onReceipt, onRefusal, onStuck });
  }

  /** The latest `{bid, final}` that has no answer yet. */
  get pending() {
    return this.#waiting ?? this.#sending;
  }

  post(entry) {
    this.#waiting = entry;
    if (!this.#sending) this.#drain();
  }

  close() {
    this.#isClosed = true;
  }

  async #drain() {
    while (this.#waiting && !this.#isClosed) {
      const entry = (this.#sending = this.#waiting);
      this.#waiting = null;
      const body = { ...entry.bid, final: entry.final };
      const refusal = await ask("PUT", `seat/bids/${this.round}`, this.token, body).then(
        () => null,
        (error) => error,
      );
      this.isStuck = PASSING.includes(refusal?.code);
      if (this.isStuck) {
        this.#waiting ??= entry;
        this.onStuck();
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
      this.#sending = null;
      if (!refusal) this.onReceipt(entry);
      else if (!this.isStuck) this.onRefusal(refusal, entry);
    }
  }
}
