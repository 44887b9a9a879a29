// The blocks of one unit or load, for the whole day or period by period.

import { fill, h } from "../../dom.js";
import { formatNumber, sum } from "../../numbers.js";
import { MW_TOLERANCE, range, tidy, width } from "../blocks/curve.js";
import { inMw } from "../blocks/figures.js";
import { cell, choice, numberIn, rowsEditor, withBlock } from "../blocks/rows.js";
import { blocksStart, isAvailable } from "./accounts.js";
import { areAlike, impliedAvailability } from "./drafts.js";

const MOST_SHOWN_TOGETHER = 4;
const COLUMNS = [
  { key: "mw", title: "Quantity", unit: "MW", min: 0 },
  { key: "price", title: "Price", unit: "per MWh" },
];

const blocksOf = (rows) => rows.map(({ mw, price }) => [mw, price]);

function loadSheet(subject, draft, changed) {
  const grown = (drafts) => withBlock(drafts, Infinity);
  const none = "No blocks: it buys nothing.";
  const rows = rowsEditor({ subject, noun: "block", columns: COLUMNS, grown, none, changed }, draft.rows);
  function read() {
    const values = rows.read();
    return values && { blocks: blocksOf(values) };
  }
  return { view: rows.view, read, draft: () => ({ rows: rows.draft() }) };
}

function checkBlocks(capacity, values, fault) {
  const offered = sum(values.map(({ mw }) => mw ?? 0));
  if (offered > capacity + MW_TOLERANCE) {
    const words = `The blocks come to ${inMw(offered)}, and the unit has ${inMw(capacity)}.`;
    fault(
      values.findLastIndex(({ mw }) => mw > 0),
      "mw",
      words,
    );
  }
  values.forEach(({ price }, at) => {
    const before = values[at - 1]?.price;
    if (price < before) fault(at, "price", `Prices may not fall: ask ${formatNumber(before, 9)} or more.`);
  });
}

function unitSheet(unit, subject, draft, changed) {
  const capacity = tidy(unit.max_output - blocksStart(unit));
  const rows = rowsEditor(
    {
      subject,
      noun: "block",
      columns: COLUMNS,
      grown: (drafts) => withBlock(drafts, capacity - sum(drafts.map(({ mw }) => numberIn(mw) || 0))),
      check: (values, fault) => checkBlocks(capacity, values, fault),
      none: "No blocks: the unit is held back.",
      changed,
    },
    draft.rows,
  );
  const limit = (label, hint, bound) => ({ label, hint, unit: "MW", isOptional: true, ...bound });
  const highest = cell(
    limit("Availability", "If empty, as far as the blocks reach.", { max: unit.max_output }),
    draft.availability,
  );
  const lowest = cell(
    limit("Minimum output", `If empty, ${inMw(unit.min_output)}.`, { min: unit.min_output }),
    draft.min_output,
  );
  let remark;

  function read() {
    const [values, typed, least] = [rows.read(), highest.read(), lowest.read()];
    if (remark) fill(remark);
    if (!values || typed === undefined || least === undefined) return null;
    const blocks = blocksOf(values);
    const top = blocksStart(unit) + width(blocks);
    const [availability, min_output] = [typed ?? impliedAvailability(unit, blocks), least ?? unit.min_output];
    const canRun = isAvailable(unit, min_output, availability);
    if (canRun && availability > top + MW_TOLERANCE) {
      highest.fault(`The blocks reach only ${inMw(top)}.`);
      return null;
    }
    if (remark && blocks.length && !canRun) {
      fill(
        remark,
        availability < min_output
          ? `That is below its minimum of ${inMw(min_output)}, so it will not run.`
          : "It will not run.",
      );
    } else if (remark && blocks.length && availability < unit.max_output) {
      fill(remark, `You hold back ${inMw(unit.max_output - availability)}.`);
    }
    return { blocks, availability, min_output };
  }

  return {
    view: () => [rows.view(), (remark ??= h("p.hint", { "aria-live": "polite" }))],
    limits: () => h("div.terms", highest.view(), lowest.view()),
    hasLimits: () => [highest, lowest].some((field) => numberIn(field.draft()) !== null),
    read,
    draft: () => ({ rows: rows.draft(), availability: highest.draft(), min_output: lowest.draft() }),
  };
}

function periodWords(day, period) {
  const demand = day.fixed_demand[period];
  const notes = [demand > 0 && `demand ${inMw(demand)}`, period >= day.kept_periods && "not paid"];
  return notes.filter(Boolean).join(", ");
}

/** Whether two sheets hold the same numbers, as typed or as filled in. */
function areSame(...drafts) {
  const numbers = ({ rows, availability, min_output }) =>
    [...rows.flatMap(({ mw, price }) => [mw, price]), availability, min_output].map((each) => String(numberIn(each ?? null)));
  return areAlike(drafts.map(numbers));
}

/**
 * `read` gives each sheet's `{blocks, availability, min_output}`. A load has no `unit`, and only blocks.
 * While one sheet stands for the whole day, `aside` keeps each period's own, or null for one that had that sheet's.
 */
export function sheetsEditor({ day, name, unit, changed }, { sheets: drafts, aside = [] }) {
  let sheets, element;
  let shown = 0;
  const [area, limitArea] = [h("div.periods"), h("div.stack.tight")];
  const draft = () => sheets.map((sheet) => sheet.draft());
  const isPaged = () => sheets.length > MOST_SHOWN_TOGETHER;

  function make(listed) {
    sheets = listed.map((each, period) => {
      const subject = listed.length > 1 ? `${name}, period ${period + 1}` : name;
      return unit ? unitSheet(unit, subject, each, changed) : loadSheet(subject, each, changed);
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
            h("h4", `Period ${period + 1} `, h("span.gist", periodWords(day, period))),
            content,
          );
    pager.hidden = !isPaged();
    if (isPaged() && !select.length)
      fill(
        select,
        range(day.periods).map((value) => h("option", { value })),
      );
    fill(
      area,
      periods.map((period) => h("div.stack.tight", titled(period, sheets[period].view()))),
    );
    if (unit)
      fill(
        limitArea,
        periods.map((period) => [sheets.length > 1 && h("p.eyebrow", `Period ${period + 1}`), sheets[period].limits()]),
      );
  }

  function view() {
    if (element) return element;
    const remark = h("p.hint", { "aria-live": "polite" });
    const showRemark = () =>
      fill(remark, aside.some(Boolean) && "These blocks count all day. Tick the box to get the other periods' back.");
    const onchange = ({ target }) => {
      const kept = draft()[isPaged() ? shown : 0];
      const listed = target.checked ? range(day.periods).map((period) => aside[period] ?? kept) : [kept];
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
    element = h("div.stack.tight", day.periods > 1 && label, showRemark(), pager, area);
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

/** The sheets as a bid has them: one value where all periods agree. */
export function pricedOf(sheets, unit) {
  const blocks = sheets.map((sheet) => sheet.blocks);
  const priced = areAlike(blocks) ? { blocks: blocks[0] } : { blocks_by_period: blocks };
  for (const [key, registered] of unit
    ? [
        ["availability", unit.max_output],
        ["min_output", unit.min_output],
      ]
    : []) {
    const series = sheets.map((sheet) => sheet[key]);
    if (series.some((mw) => mw !== registered)) priced[key] = areAlike(series) ? series[0] : series;
  }
  return priced;
}
