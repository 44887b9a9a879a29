// The frame around a seat's current view: who and where they are, the clock, their private data, history and rules.

import { drawChart } from "../charts.js";
import { fill, h, notice, plainData } from "../dom.js";
import { sentence } from "../socket.js";
import { isMapping } from "../values.js";
import { Countdown } from "./countdown.js";

const panel = (name, title, ...children) =>
  h(`section.card.stack.${name}`, { "aria-label": title, hidden: true }, h("h2", title), children);

export class Screen {
  countdown = new Countdown();
  #title = h("h1", "Gridgavel");
  #whose = h("p.small.muted");
  #atDeadline = h("div.at-deadline");
  #connection = h("div");
  #pause = h("div");
  #news = h("div.news", { role: "status" });
  #content = h("div.stack");
  #chart = h("div", { hidden: true });
  #figures = h("div");
  #brief = panel("brief", "Only you see this");
  #history = panel("history", "History", this.#chart, this.#figures);
  #rules = h("details.card.rules", { hidden: true });
  #ready = h("div.stack.tight.ready", { hidden: true });
  #lead = h("div.stack.lead", this.#news, this.#content);
  #side = h("div.stack.side", this.#brief, this.#history, this.#rules);
  #main = h("main.page.seat.alone", this.#lead, this.#side);
  #isLobby = null;

  constructor(element, label) {
    this.label = label;
    const who = h("div.brand.who", this.#title, this.#whose);
    const alerts = h("div.alerts", { role: "status" }, this.#connection, this.#pause);
    const row = h("div.masthead-row", who, this.#atDeadline, this.countdown.element);
    fill(element, h("header.masthead.pinned", row, alerts), this.#main);
  }

  introduce({ title, seat, rules, brief }, market) {
    this.#title.textContent = title || "Electricity auction";
    document.title = `${seat} · ${this.#title.textContent}`;
    fill(this.#whose, "Seat ", h("q", h("strong", seat)), this.label ? ` · ${this.label}` : null);
    const parts = briefParts(brief, market);
    this.#brief.append(...parts);
    this.#brief.hidden = !parts.length;
    fill(this.#rules, h("summary", h("h2", "The rules")), h("ol", rules.map((rule) => h("li", rule))));
    this.#rules.hidden = !rules.length;
    this.#main.classList.remove("alone");
  }

  /** Show a view. The focus follows, unless the person is reading beside it. */
  show(view, isLobby = false) {
    const isReading = this.#side.contains(document.activeElement);
    const isFirst = this.#main.classList.contains("alone");
    fill(this.#content, view);
    if (isLobby !== this.#isLobby) {
      this.#isLobby = this.#rules.open = isLobby;
      (isLobby ? this.#lead : this.#side).append(this.#rules, this.#ready);
    }
    if (this.#content.querySelector(".result")) this.#lead.append(this.#history);
    if (isFirst) return;
    if (!isReading) this.#content.querySelector("h2[tabindex]")?.focus({ preventScroll: true });
    if (this.#content.querySelector("form, .result")) window.scrollTo(0, 0);
  }

  showOnly(view) {
    for (const part of [this.#atDeadline, this.#connection, this.#pause, this.#news, this.#ready]) fill(part);
    this.#main.classList.add("alone");
    fill(this.#content, view).querySelector("h2")?.focus();
  }

  showConnection(trouble) {
    fill(this.#connection, trouble);
  }

  /** The button below the rules, if there is a request for it to `send`. */
  showReady(send) {
    if (this.#ready.hidden === !send) return;
    const fault = h("p.fault", { role: "alert" });
    const onclick = () => send().catch(({ message }) => fill(fault, `${sentence(message)} Try again.`));
    fill(this.#ready, send && [h("button.primary.wide", { onclick }, "I'm ready"), fault]);
    this.#ready.hidden = !send;
    window.scrollTo(0, 0);
  }

  /** What counts if time runs out, or the `shorter` words where those do not fit. */
  showAtDeadline(words, shorter) {
    fill(this.#atDeadline, words);
    if (shorter && words.scrollHeight > words.clientHeight + 1) fill(this.#atDeadline, shorter);
  }

  showPause(isPaused, mayBid) {
    const words = [h("strong", "The auction is paused."), mayBid && " You can still bid."];
    replaceIfNew(this.#pause, isPaused ? notice("info", words) : null);
  }

  showNews(news) {
    replaceIfNew(this.#news, news);
  }

  showHistory(history) {
    this.#history.hidden = !history;
    this.#chart.hidden = !history?.chart;
    fill(this.#figures, history?.table);
    if (history?.chart) drawChart(this.#chart, { height: 220, ...history.chart });
  }
}

/** A screen reader would read the same words out again. */
function replaceIfNew(region, content) {
  if (region.textContent !== (content?.textContent ?? "")) fill(region, content);
}

function briefParts(brief, market) {
  if (brief === null) return [];
  if (!isMapping(brief)) return [plainData(brief)];
  const { note, ...data } = brief;
  const story = note == null ? null : h("div.story", plainData(note));
  return [story, Object.keys(data).length ? market.briefView(data) : null].filter(Boolean);
}
