// The kinds of field in a game's setup. Each has an `element`, and a `read` that shows its own fault.

import { h } from "../../play/dom.js";
import { labelled, numberField } from "../../play/fields.js";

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
  const entries = new Set();
  const list = h("div.stack.tight");
  const more = h("button.small", { onclick: () => add().querySelector("input, select, textarea").focus() }, `Add a ${noun}`);
  function add(value) {
    const entry = make(value);
    function remove() {
      entries.delete(entry);
      box.remove();
      more.focus();
    }
    const away = h("button.quiet.small", { onclick: remove }, `Remove this ${noun}`);
    const box = h("div", { class: look, role: "group", "aria-label": noun }, entry.element, away);
    entries.add(entry);
    return list.appendChild(box);
  }
  for (const value of values) add(value);
  return { element: h("div.stack.tight", list, h("div", more)), read: () => [...entries].map((entry) => entry.read()) };
}
