// Building elements. A string always becomes text, so no name can become markup.

import { isNested } from "./values.js";

/** `h("p.muted", {id: "x"}, "text", child)`. The attributes may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  if (tag === "button") element.type = "button";
  const attributes = rest[0] && Object.getPrototypeOf(rest[0]) === Object.prototype ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "class") element.classList.add(...String(value || "").split(" ").filter(Boolean));
    else if (name.startsWith("aria-") || typeof value !== "boolean") element.setAttribute(name, value);
    else element.toggleAttribute(name, value);
  }
  return fill(element, rest);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

let lastId = 0;
export const uniqueId = () => `part-${++lastId}`;

export const numberColumn = (title, unit) => ({ title, unit, isNumber: true });

/** A column is a title or a `numberColumn`. Each row's first cell heads it. Columns and cells that are false are left out. */
export function table({ caption, columns, rows, isCaptionHidden = false }) {
  const present = (cells) => cells.filter((each) => each !== false);
  const heads = present(columns).map((column) => (typeof column === "string" ? { title: column } : column));
  const look = (place) => (heads[place]?.isNumber ? "number" : null);
  const head = ({ title, unit }, place) =>
    h("th", { scope: "col", class: look(place) }, title, unit ? [" ", h("span.unit", unit)] : null);
  const cell = (content, place) =>
    h(place ? "td" : "th", { scope: place ? null : "row", class: look(place) }, content);
  return h(
    "div.scroller",
    { tabindex: 0, role: "group", "aria-label": caption },
    h(
      "table",
      caption ? h("caption", { class: isCaptionHidden && "visually-hidden" }, caption) : null,
      h("thead", h("tr", heads.map(head))),
      h("tbody", rows.map((row) => h("tr", present(row).map(cell)))),
    ),
  );
}

/** Figures to take in at a glance, from `[label, value, unit]`. */
export function facts(entries) {
  const fact = ([label, value, unit]) =>
    h("div", h("dt", label), h("dd", value, unit ? [" ", h("span.unit", unit)] : null));
  return h("dl.facts", entries.filter(Boolean).map(fact));
}

export const notice = (tone, ...children) => h(`div.notice.${tone}`, children);
export const badge = (tone, text) => h(`span.badge.${tone}`, text);

/** What stands in for content that is missing, awaited or out of reach. */
export function state({ title, text, isWaiting = false }, ...children) {
  return h(
    "div.state",
    isWaiting && h("span.spinner", { "aria-hidden": true }),
    title ? h("h2", { tabindex: -1 }, title) : null,
    text ? h("p", text) : null,
    children,
  );
}

/** Any JSON value, readably. */
export function plainData(value) {
  if (!isNested(value)) return h("span", String(value ?? "none"));
  if (Array.isArray(value)) {
    if (!value.some(isNested)) return h("span", value.map((each) => each ?? "none").join(", ") || "none");
    return h("ol", value.map((each) => h("li", plainData(each))));
  }
  const entry = ([key, each]) => [h("dt", key), h("dd", plainData(each))];
  return h("dl.plain-data", Object.entries(value).map(entry));
}

/** What a brief holds beside the keys that a market has shown. */
export function restOf(brief, shown) {
  const rest = Object.entries(brief).filter(([key]) => !shown.includes(key));
  return rest.length ? plainData(Object.fromEntries(rest)) : null;
}

// A screen reader follows only a region that was there before its text.
const spoken = document.body.appendChild(h("div.visually-hidden", { "aria-live": "polite" }));

/** Say something to a screen reader, without moving the focus. */
export function announce(text) {
  const line = spoken.appendChild(h("p", text));
  setTimeout(() => line.remove(), 5000);
}
