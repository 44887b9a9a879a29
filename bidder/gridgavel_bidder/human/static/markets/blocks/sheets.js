// Rows of a bid as one *sheet* for the whole day, or one for each period.

import { fill, h } from "../../dom.js";
import { areAlike, range } from "./curve.js";
import { choice, numberIn } from "./rows.js";

const MOST_SHOWN_TOGETHER = 4;

/** Whether two sheets hold the same numbers, as typed or as filled in. */
function areSame(...drafts) {
  const numbers = ({ rows, ...limits }) => [...rows, limits].map((part) => Object.values(part).map(numberIn).map(String));
  return areAlike(drafts.map(numbers));
}

/**
 * `sheetOf(subject, draft, period)` makes `{view(), read(), draft()}`, and perhaps `limits()` for `limitArea`. Its
 * `period` is null if it stands for all `count` of them. `about(period)` is said beside a period's number.
 * While one sheet stands for the whole day, `aside` keeps each period's own, or null for one that had that sheet's.
 */
export function periodSheets({ count, name, noun, sheetOf, about, changed }, { sheets: drafts, aside = [] }) {
  let sheets, element;
  let shown = 0;
  const [area, limitArea] = [h("div.periods"), h("div.stack.tight")];
  const draft = () => sheets.map((sheet) => sheet.draft());
  const isPaged = () => sheets.length > MOST_SHOWN_TOGETHER;

  function make(listed) {
    sheets = listed.map((each, period) => {
      const subject = listed.length > 1 ? `${name}, period ${period + 1}` : name;
      return sheetOf(subject, each, listed.length > 1 ? period : null);
    });
  }

  function replace(listed) {
    make(listed);
    showSheets();
    changed();
  }

  const turn = choice(
    {
      label: `Period of ${name}`,
      isLabelHidden: true,
      choices: [],
      onchange: () => turnTo(Number(turn.read())),
    },
    null,
  );
  const select = turn.view().querySelector("select");
  select.addEventListener("input", (event) => event.stopPropagation()); // turning the page changes no bid
  const copy = (words, isTarget) => {
    const onclick = () => replace(draft().map((each, period, all) => (isTarget(period) ? all[shown] : each)));
    return h("button.small", { onclick }, words);
  };
  const pager = h(
    "div.row",
    turn.view(),
    copy("Copy to later periods", (period) => period > shown),
    copy("Copy to all", () => true),
  );

  function turnTo(period) {
    select.value = shown = period;
    showSheets();
    read();
  }

  function showSheets() {
    const periods = isPaged() ? [shown] : range(sheets.length);
    const titled = (period, ...content) =>
      sheets.length === 1
        ? content
        : h(
            "div.stack.tight",
            { role: "group", "aria-label": `Period ${period + 1}` },
            h("h4", `Period ${period + 1} `, h("span.gist", about(period))),
            content,
          );
    pager.hidden = !isPaged();
    if (isPaged() && !select.length)
      fill(
        select,
        range(count).map((value) => h("option", { value })),
      );
    fill(
      area,
      periods.map((period) => h("div.stack.tight", titled(period, sheets[period].view()))),
    );
    if (sheets[0].limits)
      fill(
        limitArea,
        periods.map((period) => [sheets.length > 1 && h("p.eyebrow", `Period ${period + 1}`), sheets[period].limits()]),
      );
  }

  function view() {
    if (element) return element;
    const remark = h("p.hint", { "aria-live": "polite" });
    const showRemark = () =>
      fill(remark, aside.some(Boolean) && `These ${noun} count all day. Tick the box to get the other periods' back.`);
    const onchange = ({ target }) => {
      const kept = draft()[isPaged() ? shown : 0];
      const listed = target.checked ? range(count).map((period) => aside[period] ?? kept) : [kept];
      aside = draft().map((each) => (areSame(each, kept) ? null : each));
      showRemark();
      replace(listed);
    };
    const box = h("input", { type: "checkbox", checked: sheets.length > 1, onchange });
    const label = h(
      "label.choice",
      box,
      h("span", "Bid each period separately", h("span.visually-hidden", ` for ${name}`)),
    );
    element = h("div.stack.tight", count > 1 && label, showRemark(), pager, area);
    showSheets();
    return element;
  }

  function read() {
    const values = sheets.map((sheet) => sheet.read());
    for (const option of isPaged() ? select.options : []) {
      const words = `Period ${option.index + 1}${values[option.index] ? "" : " (to correct)"}`;
      if (option.text !== words) option.text = words;
    }
    return values.includes(null) ? null : values;
  }

  function reveal() {
    if (isPaged() && sheets[shown].read())
      turnTo(
        Math.max(
          0,
          sheets.findIndex((sheet) => !sheet.read()),
        ),
      );
  }

  make(drafts);
  return {
    view,
    read,
    reveal,
    limitArea,
    draft: () => ({ sheets: draft(), aside }),
    hasLimits: () => sheets.some((sheet) => sheet.hasLimits()),
  };
}
