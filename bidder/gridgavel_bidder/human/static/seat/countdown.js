// The time left, counted from what the server last said. The device's own date and time play no part.

import { announce, h } from "../dom.js";
import { formatClock } from "../numbers.js";

const WARNINGS = [30, 10];
const URGENT_SECONDS = 10;

export class Countdown {
  #label = h("span.eyebrow");
  #digits = h("span.digits.number");
  element = h("div.countdown", { role: "timer", hidden: true }, this.#label, " ", this.#digits);
  #deadline = Infinity;
  #timer = null;

  get secondsLeft() {
    return (this.#deadline - performance.now()) / 1000;
  }

  /** Null hides it. */
  set(seconds, isPaused = false) {
    clearTimeout(this.#timer);
    this.element.hidden = seconds === null;
    this.element.classList.remove("urgent");
    this.#deadline = seconds === null || isPaused ? Infinity : performance.now() + seconds * 1000;
    this.#label.textContent = isPaused ? "Clock" : "Time left";
    if (isPaused) this.#digits.textContent = "Paused";
    else if (seconds !== null) this.#tick(seconds);
  }

  #tick(before) {
    const left = this.secondsLeft;
    this.#digits.textContent = formatClock(left);
    this.element.classList.toggle("urgent", left <= URGENT_SECONDS);
    const passed = WARNINGS.findLast((mark) => left <= mark && mark < before - 0.5);
    if (passed) announce(`${Math.max(0, Math.ceil(left))} seconds left.`);
    if (left > 0) this.#timer = setTimeout(() => this.#tick(left), (left % 1) * 1000 + 10);
  }
}
