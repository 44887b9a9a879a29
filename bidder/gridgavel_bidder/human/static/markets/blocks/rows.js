// Rows of number fields that a person adds and removes. A *draft* is what they hold: numbers as they were
// filled in, null where empty, and text once a field has been on the page.

import { fill, h } from "../../dom.js";
import { labelled, numberField } from "../../fields.js";
import { parseNumber } from "../../numbers.js";
import { tidy } from "./curve.js";

/** The largest size of any number in a bid. */
export const LARGEST = 1e12;

export const numberIn = (draft) => (typeof draft === "string" ? parseNumber(draft) : draft);

/** A number field that is made only when it is first shown or at fault, as a large bid has thousands. */
export function cell(options, draft = null) {
  let field = null;
  function made() {
    if (field) return field;
    const isText = typeof draft === "string";
    field = numberField({ min: -LARGEST, max: LARGEST, ...options, value: isText ? null : draft });
    if (isText) field.input.value = draft;
    return field;
  }
  if (typeof draft === "string") made();
  return {
    view: () => made().element,
    read: () => (field ? field.read() : (draft ?? (options.isOptional ? null : undefined))),
    fault: (text) => made().fault(text),
    draft: () => (field ? field.input.value : draft),
  };
}

/** The same for one of `choices`, which are `[value, words]`. */
export function choice({ choices, onchange, ...options }, draft) {
  const option = ([value, words]) => h("option", { value, selected: value === draft }, words);
  const select = h("select", { onchange }, choices.map(option));
  const { element, fault } = labelled(select, options);
  return { view: () => element, read: () => select.value, fault, draft: () => select.value };
}

/**
 * `columns` are `{key, title, unit}` with a field's options, and `grown(drafts)` gives the rows with one more.
 * `check(values, fault)` judges the rows together, and calls `fault(row, key, words)` for what is wrong.
 */
export function rowsEditor({ subject, noun, columns, grown, check, none, changed }, drafts) {
  let rows, element;

  function make(listed) {
    rows = listed.map((draft, at) =>
      columns.map(({ key, title, unit, ...options }) => {
        const label = `${subject}, ${noun} ${at + 1}: ${title.toLowerCase()}${unit ? ` (${unit})` : ""}`;
        return (options.choices ? choice : cell)({ ...options, label, isLabelHidden: true }, draft[key]);
      }),
    );
  }

  const each = (act) => rows.map((row) => Object.fromEntries(row.map((one, at) => [columns[at].key, act(one)])));
  const draft = () => each((one) => one.draft());

  function replace(listed, focused) {
    make(listed);
    show();
    element.querySelector(focused).focus();
    changed();
  }

  function show() {
    const head = ({ title, unit }) => h("span", title, " ", h("span.unit", unit));
    const remove = (at) => () =>
      replace(
        draft().filter((_, other) => other !== at),
        ".add",
      );
    const line = (row, at) =>
      h(
        "div.line",
        row.map((one) => one.view()),
        h("button.quiet", { "aria-label": `Remove ${noun} ${at + 1} of ${subject}`, onclick: remove(at) }, "✕"),
      );
    const add = () => replace(grown(draft()), ".line:last-of-type input");
    const words = `Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;
    return fill(
      element,
      rows.length ? h("div.line.heads", { "aria-hidden": true }, columns.map(head)) : h("p.muted.small", none),
      rows.map(line),
      h("button.add.quiet.small", { "aria-label": `${words} to ${subject}`, onclick: add }, `+ ${words}`),
    );
  }

  function fault(row, key, words) {
    rows[row][columns.findIndex((column) => column.key === key)].fault(words);
  }

  function read() {
    const values = each((one) => one.read());
    let isLegal = values.every((row) => !Object.values(row).includes(undefined));
    check?.(values, (...where) => {
      isLegal = false;
      fault(...where);
    });
    return isLegal ? values : null;
  }

  function view() {
    if (element) return element;
    element = h("div.lines", { style: `--fields: ${columns.length}` });
    return show();
  }

  make(drafts);
  return { view, read, draft, fault };
}

/** Blocks with one more, which takes the `spare` MW, or if there are none, half of the last block. */
export function withBlock(drafts, spare, tick = 0.001) {
  const last = drafts.at(-1) ?? { price: null };
  if (spare >= tick) return [...drafts, { ...last, mw: Number.isFinite(spare) ? tidy(spare) : null }];
  const whole = numberIn(last.mw);
  if (!(whole >= 2 * tick)) return [...drafts, { ...last, mw: null }];
  const half = tidy(Math.floor(whole / 2 / tick + 1e-9) * tick);
  return [...drafts.slice(0, -1), { ...last, mw: tidy(whole - half) }, { ...last, mw: half }];
}
