// The blocks of one unit or load, for the whole day or period by period.

import { fill, h } from "../../dom.js";
import { formatNumber, sum } from "../../numbers.js";
import { areAlike, MW_TOLERANCE, tidy, width } from "../blocks/curve.js";
import { inMw } from "../blocks/figures.js";
import { cell, numberIn, rowsEditor, withBlock } from "../blocks/rows.js";
import { periodSheets } from "../blocks/sheets.js";
import { blocksStart, isAvailable } from "./accounts.js";
import { impliedAvailability } from "./drafts.js";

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

/** `read` gives each sheet's `{blocks, availability, min_output}`. A load has no `unit`, and only blocks. */
export function sheetsEditor({ day, name, unit, changed }, draft) {
  const sheetOf = (subject, each) => (unit ? unitSheet(unit, subject, each, changed) : loadSheet(subject, each, changed));
  const about = (period) => periodWords(day, period);
  return periodSheets({ count: day.periods, name, noun: "blocks", sheetOf, about, changed }, draft);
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
