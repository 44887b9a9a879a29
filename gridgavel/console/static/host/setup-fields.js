// The kinds of field in a game's setup. Each has an `element`, and a `read` that shows its own fault.

import { h } from "../../play/dom.js";
import { labelled, numberField } from "../../play/fields.js";

/** By a list's element, what adds an entry to it. */
const adders = new WeakMap();

export function numeric(options) {
  const field = numberField(options);
  field.input.addEventListener("input", field.read);
  return field;
}

/** Reads as null when empty. */
export function textField({ value, rows, isOptional = false, ...words }) {
  const input = rows ? h("textarea", { rows }) : h("input", { type: "text", autocomplete: "off" });
  const field = labelled(input, words);
  field.element.classList.add("roomy");
  input.value = value ?? "";
  input.addEventListener("input", () => field.fault(null));
  function read() {
    const text = input.value.trim();
    field.fault(text || isOptional ? null : "Fill this in.");
    return text || null;
  }
  return { ...field, read };
}

/** `choices` has the words for each value. */
export function choiceField({ value, choices, ...words }) {
  const options = Object.entries(choices).map(([each, text]) => h("option", { value: each, selected: each === value }, text));
  const field = labelled(h("select", options), words);
  field.element.classList.add("roomy");
  return { ...field, read: () => field.input.value };
}

export function checkField({ label, name, value }) {
  const input = h("input", { type: "checkbox", checked: Boolean(value), "aria-label": name });
  return { element: h("label.choice", input, label), input, read: () => input.checked };
}

export function fold(title, gist, ...children) {
  return h("details", h("summary", title, " ", h("span.detail", gist)), h("div.stack", children));
}

/** Entries that come and go. `make(value)` gives one, and is handed nothing for a new one. */
export function listField({ noun, values, make, look = "entry" }) {
  const entries = new Map();
  const list = h("div.stack.tight.entries");
  const more = h("button.small", { onclick: () => add().querySelector("input, select, textarea").focus() }, `Add a ${noun}`);
  function add(value) {
    const entry = make(value);
    function remove() {
      box.remove();
      more.focus();
    }
    const away = h("button.quiet.small", { onclick: remove }, `Remove this ${noun}`);
    const box = h("div", { class: look, role: "group", "aria-label": noun }, entry.element, away);
    entries.set(box, entry);
    return list.appendChild(box);
  }
  for (const value of values) add(value);
  adders.set(list, add);
  return { element: h("div.stack.tight", list, h("div", more)), read: () => [...list.children].map((box) => entries.get(box).read()) };
}

/** Keep what a form holds, legal or not, for this tab over a reload. Returns a function that forgets it. */
export function remember(form, key) {
  const parts = () => [...form.querySelectorAll("input, select, textarea, details, .entries")];
  const property = (part) => (adders.has(part) ? "childElementCount" : part.matches("details") ? "open" : part.type === "checkbox" ? "checked" : "value");
  const keep = () => sessionStorage.setItem(key, JSON.stringify(parts().map((part) => part[property(part)])));
  // In the page's order, since a field comes after those that decide whether it is there.
  (JSON.parse(sessionStorage.getItem(key)) ?? []).forEach((value, place) => {
    const part = parts()[place];
    if (!part || part[property(part)] === value) return;
    if (adders.has(part)) {
      while (part.childElementCount < value) adders.get(part)();
      while (part.childElementCount > value) part.lastChild.remove();
    } else {
      part[property(part)] = value;
      for (const type of ["input", "change"]) part.dispatchEvent(new Event(type, { bubbles: true }));
    }
  });
  for (const type of ["input", "change", "click"]) form.addEventListener(type, keep);
  form.addEventListener("toggle", keep, true);
  return () => sessionStorage.removeItem(key);
}
