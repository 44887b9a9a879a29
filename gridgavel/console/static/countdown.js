// Countdowns that run between the server's updates, whatever the device's own clock says.

import { h } from "../play/dom.js";
import { formatClock } from "../play/numbers.js";

const SHORT_SECONDS = 10;

/** Note when an update came, since its seconds were counted then. */
export const stamped = (update) => ({ ...update, heardAt: performance.now() });

export function countdown(seconds, heardAt) {
  if (seconds == null) return null;
  return show(h("span.timer", { role: "timer", "data-ends-at": heardAt + seconds * 1000 }));
}

function show(element) {
  const seconds = (element.dataset.endsAt - performance.now()) / 1000;
  const text = formatClock(seconds);
  if (element.textContent !== text) element.textContent = text;
  element.classList.toggle("short", seconds <= SHORT_SECONDS);
  return element;
}

setInterval(() => document.querySelectorAll(".timer[data-ends-at]").forEach(show), 250);
