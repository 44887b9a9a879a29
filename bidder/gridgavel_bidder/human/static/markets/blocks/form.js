// The frame of a form of blocks: shortcuts that fill it, its editor, and what the bid would earn.

import { fill, h } from "../../dom.js";
import { numberField } from "../../fields.js";
import { earningsFacts } from "./figures.js";
import { LARGEST } from "./rows.js";

/** The shortcut that prices everything from the brief, if that has costs or values. */
export function markUpShortcut(knowsCosts, knowsValues, apply) {
  const label = knowsValues ? (knowsCosts ? "Margin on cost and value" : "Margin below value") : "Mark-up on cost";
  return (knowsCosts || knowsValues) && { label, unit: "%", min: -100, max: 100_000, apply };
}

/**
 * `editorOf(draft, opened)` makes `{element, read(), draft(), reveal()}`, and `draftOf(bid)` a draft for it.
 * A shortcut is a field's options with `apply(draft, number)`. The preview has `prices`, which are
 * fields' options with `likely(bid)`, and `earnings(bid, prices)` and a `note`.
 */
export function blockForm({ intro, draft, draftOf, editorOf, shortcuts, preview, changed }) {
  const [body, figures, opened] = [h("div"), h("div.figures"), new Map()];
  let editor;
  let beforeShortcut = null;

  function show(shown) {
    editor = editorOf(shown, opened, edited);
    fill(body, editor.element);
  }

  /** A shortcut no longer describes a bid that has been changed by hand. */
  function dropShortcuts(but) {
    for (const field of quick) if (field !== but) field.set(null);
    beforeShortcut = null;
  }

  function edited() {
    dropShortcuts();
    changed();
  }

  const quick = shortcuts.filter(Boolean).map(({ apply, ...options }) => {
    const field = numberField({ min: -LARGEST, max: LARGEST, ...options, isOptional: true });
    field.input.addEventListener("input", () => {
      if (beforeShortcut?.field !== field) {
        dropShortcuts(field);
        beforeShortcut = { field, draft: editor.draft() };
      }
      const number = field.read();
      show(number == null ? beforeShortcut.draft : apply(beforeShortcut.draft, number));
    });
    return field;
  });

  /** A price to try follows the bid until the person writes one. */
  const tried = preview.prices.map(() => false);
  const trials = preview.prices.map((options, at) => {
    const field = numberField({ min: -LARGEST, max: LARGEST, ...options, isOptional: true });
    field.input.addEventListener("input", () => (tried[at] = true));
    // Trying a price is no change to the bid, and Enter here should not send it.
    field.input.addEventListener("input", (event) => (event.stopPropagation(), read()));
    field.input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
    return field;
  });

  const element = h(
    "div.block-form.stack",
    intro,
    quick.length > 0 &&
      h(
        "div.shortcuts",
        { role: "group", "aria-label": "Shortcuts" },
        h("p.eyebrow", "Set every price at once"),
        quick.map((field) => field.element),
      ),
    body,
    h(
      "section.preview",
      h("h3", "What this bid would earn"),
      h(
        "div.trials",
        trials.map((field) => field.element),
      ),
      figures,
      h("p.hint", preview.note),
    ),
  );

  function reveal() {
    editor.reveal();
  }

  function read() {
    // Capturing, so that a folded fault is on the page by the time it is looked for.
    element.closest("form")?.addEventListener("submit", reveal, true);
    const bid = editor.read();
    const isLegal = bid && !quick.map((field) => field.read()).includes(undefined);
    trials.forEach((field, at) => isLegal && !tried[at] && field.set(preview.prices[at].likely(bid)));
    const prices = trials.map((field) => field.read());
    if (!isLegal) fill(figures, h("p.muted", "Complete the bid to see what it would earn."));
    else if (prices.some((price) => price == null)) fill(figures, h("p.muted", "Enter a price to try."));
    else fill(figures, earningsFacts(preview.earnings(bid, prices)));
    return isLegal ? bid : null;
  }

  body.addEventListener("input", (event) => event.target.matches("input") && dropShortcuts());
  show(draft);
  return {
    element,
    read,
    fill(bid) {
      dropShortcuts();
      show(draftOf(bid));
    },
    typed: () => ({
      draft: editor.draft(),
      tried,
      texts: [quick, trials].map((fields) => fields.map(({ input }) => input.value)),
    }),
    restore(typed) {
      show(typed.draft);
      Object.assign(tried, typed.tried);
      [quick, trials].forEach((fields, kind) =>
        fields.forEach(({ input }, at) => (input.value = typed.texts[kind][at] ?? "")),
      );
    },
    refuse: (problem) => editor.refuse?.(problem) ?? false,
  };
}
