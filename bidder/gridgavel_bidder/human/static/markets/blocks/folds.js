// The parts of a bid, each folded to one line until it is wanted.

import { badge, fill, h } from "../../dom.js";

const MOST_OPEN = 4;

/**
 * Folds an editor: `{view(), read(), draft(), reveal()}`. `summary(value)` says what it holds. `opened` is a
 * Map of the folds that the person has opened or shut, which outlives the editors.
 */
export function fold({ key, title, summary, among, opened }, editor) {
  const [gist, body] = [h("span.gist"), h("div.stack.tight")];
  const element = h("details.fold", h("summary", h("span.name", title), " ", gist), body);

  function open() {
    element.open = true;
    if (body.firstChild) return;
    fill(body, editor.view());
    editor.read();
  }

  element.addEventListener("toggle", () => {
    opened.set(key, element.open);
    if (element.open) open();
  });
  if (opened.get(key) ?? among <= MOST_OPEN) open();

  function show(value) {
    fill(gist, value ? summary(value) : badge("warn", "To complete or correct"));
    return value;
  }

  function reveal() {
    open();
    editor.reveal?.();
  }

  return { element, show, reveal, read: () => show(editor.read()), draft: editor.draft };
}

/** Lists folds, with a button for all when they are many. */
export function foldList(folds) {
  function toggle() {
    const open = folds.some(({ element }) => !element.open);
    for (const { element } of folds) element.open = open;
  }
  const isLong = folds.length > MOST_OPEN;
  const button = isLong && h("button.quiet.small", { onclick: toggle }, "Open or close all");
  return h(
    "div.folds",
    { class: isLong && "many" },
    button,
    folds.map(({ element }) => element),
  );
}
