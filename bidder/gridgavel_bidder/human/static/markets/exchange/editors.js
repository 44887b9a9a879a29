// The fields of one order of the exchange. `excess(period)` is the fault of offering more than the capacity, if any.

import { h } from "../../dom.js";
import { formatNumber, sum } from "../../numbers.js";
import { entry } from "../../values.js";
import { MW_TOLERANCE, range } from "../blocks/curve.js";
import { inMw } from "../blocks/figures.js";
import { cell, choice, numberIn, rowsEditor, withBlock } from "../blocks/rows.js";
import { periodSheets } from "../blocks/sheets.js";
import { demandWords } from "./words.js";

const MW = { key: "mw", title: "Quantity", unit: "MW", min: 0, max: 1e7 };
const priceLimits = (day) => ({ unit: "per MWh", min: day.price_floor, max: day.price_cap });
const each = (fields, act) => Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field[act]()]));

function moreTerms(name, isOpen, ...content) {
  return h("details.more", { open: isOpen }, h("summary", "More terms", h("span.visually-hidden", ` of ${name}`)), h("div.stack.tight", content));
}

function sheetEditor({ day, order, side, excess, changed }, subject, draft, period) {
  const periods = period === null ? range(day.periods) : [period];
  const capacity = () => (side() === "sell" && day.capacity ? Math.min(...periods.map((at) => day.capacity[at])) : Infinity);
  function check(rows, fault) {
    const [words, last] = [periods.map(excess).find(Boolean), rows.findLastIndex(({ mw }) => mw > 0)];
    if (words && last >= 0) fault(last, "mw", words);
    rows.forEach(({ price, end_price: end }, at) => {
      if (end == null || !(side() === "sell" ? end < price : end > price)) return;
      fault(at, "end_price", `Write ${formatNumber(price, 9)} or ${side() === "sell" ? "more" : "less"}.`);
    });
  }
  const columns = [MW, { key: "price", title: "Price", ...priceLimits(day) }];
  if (order.isSloped) columns.push({ key: "end_price", title: "End price", isOptional: true, ...priceLimits(day) });
  const grown = (drafts) => withBlock(drafts, capacity() - sum(drafts.map(({ mw }) => numberIn(mw) || 0)));
  const rows = rowsEditor({ subject, noun: "step", columns, grown, check, none: "No steps.", changed }, draft.rows);
  const hint = "Traded at any price, if the order is accepted.";
  const least = cell({ ...MW, label: "Minimum volume", hint, isOptional: true }, draft.min_volume);

  function read() {
    const [steps, min_volume] = [rows.read(), least.read()];
    if (!steps || min_volume === undefined) return null;
    const most = sum(steps.map(({ mw }) => mw));
    if (min_volume <= most + MW_TOLERANCE) return { steps, min_volume: min_volume ?? 0 };
    least.fault(`The steps come to only ${inMw(most)}.`);
    return null;
  }
  return {
    view: () => [rows.view(), order.kind === "complex_orders" && least.view()],
    read,
    draft: () => ({ rows: rows.draft(), min_volume: least.draft() }),
  };
}

function stepsEditor(given) {
  const { day, order, name, changed, remake } = given;
  const sheetOf = (...rest) => sheetEditor(given, ...rest);
  const about = (period) => entry(day.demand, day.zone) && `demand ${demandWords(day, day.zone, period)}\u00a0MW`;
  const sheets = periodSheets({ count: day.periods, name, noun: "steps", sheetOf, about, changed }, order.steps);
  const isComplex = order.kind === "complex_orders";
  const hint = "The day's least gain, beyond the steps' own prices.";
  const term = cell({ label: "Fixed term", hint, min: 0 }, order.fixed_term);
  const onchange = () => remake({ isSloped: !order.isSloped });
  const slope = h("label.choice", h("input", { type: "checkbox", checked: Boolean(order.isSloped), onchange }), "Interpolate: accept a step bit by bit, from its price to an end price");

  function read() {
    const [read, fixed_term] = [sheets.read(), term.read()];
    if (!read || fixed_term === undefined) return null;
    const all = range(day.periods).map((at) => read[at] ?? read[0]);
    const steps = all.flatMap((sheet, at) => sheet.steps.map((step) => ({ ...step, period: at + 1 })));
    const column = (key) => steps.map((step) => step[key] ?? step.price);
    return {
      period: column("period"),
      price: column("price"),
      quantity: column("mw"),
      ...(order.isSloped && { end_price: column("end_price") }),
      ...(isComplex && { fixed_term }),
      ...(all.some(({ min_volume }) => min_volume) && { min_volume: all.map(({ min_volume }) => min_volume) }),
    };
  }
  return {
    view: () => [sheets.view(), isComplex ? term.view() : moreTerms(name, Boolean(order.isSloped), slope)],
    read,
    reveal: sheets.reveal,
    draft: () => ({ steps: sheets.draft(), fixed_term: term.draft() }),
  };
}

function blockEditor({ day, order, orders, name, excess, isOwnAncestor, changed }) {
  const period = (key, title) => ({ key, title, isWhole: true, min: 1, max: day.periods });
  const covers = ({ first, last }, at) => first <= at + 1 && at < last;
  function check(runs, fault) {
    runs.forEach((run, at) => {
      const periods = range(day.periods).filter((period) => covers(run, period));
      const twice = periods.find((period) => runs.slice(0, at).some((other) => covers(other, period)));
      const words = run.mw === 0 ? "Write more than 0." : periods.map(excess).find(Boolean);
      if (run.last < run.first) fault(at, "last", `Write period ${run.first} or a later one.`);
      if (twice !== undefined) fault(at, "first", `Period ${twice + 1} is in an earlier row.`);
      if (words) fault(at, "mw", words);
    });
  }
  function grown(runs) {
    const next = Math.min(day.periods, (numberIn(runs.at(-1)?.last) || 0) + 1);
    return [...runs, { first: next, last: day.periods }];
  }
  const columns = [period("first", "From period"), period("last", "To period"), MW];
  const none = "No periods.";
  const runs = rowsEditor({ subject: name, noun: "row", columns, grown, check, none, changed }, order.runs);
  const blocks = orders.filter(({ kind }) => kind === "blocks");
  const named = (label, hint, names, key) =>
    choice({ label, hint, choices: [["", "None"], ...[...new Set(names)].filter(Boolean).map((name) => [name, name])] }, order[key]);
  const groups = [...blocks.map(({ group }) => group), ...range(Math.ceil(blocks.length / 2)).map((at) => `Group ${at + 1}`)];
  const fields = {
    price: cell({ label: "Price", hint: "The limit for the mean price over its periods.", ...priceLimits(day) }, order.price),
    min_ratio: cell({ label: "Minimum ratio", hint: "The least share to accept. 1 is all or nothing.", min: 0, max: 1 }, order.min_ratio),
    parent: named("Parent", "This block is accepted only with its parent.", blocks.map(({ id }) => id !== order.id && id), "parent"),
    group: named("Exclusive group", "At most one whole block of a group is accepted.", groups, "group"),
  };
  const { price, ...more } = fields;

  function read() {
    const [rows, { price, min_ratio, parent, group }, isCircle] = [runs.read(), each(fields, "read"), isOwnAncestor()];
    fields.parent.fault(isCircle ? "The parents run in a circle. Choose another, or none." : null);
    if (rows?.length === 0) fields.price.fault("Add a row of periods, or remove the block.");
    if (!rows?.length || price === undefined || min_ratio === undefined || isCircle) return null;
    const quantity = range(day.periods).map((at) => rows.find((run) => covers(run, at))?.mw ?? 0);
    return { price, quantity, ...(min_ratio < 1 && { min_ratio }), ...(parent && { parent }), ...(group && { group }) };
  }
  const hasTerms = Boolean(order.parent || order.group) || numberIn(order.min_ratio) !== 1;
  return {
    view: () => [runs.view(), price.view(), moreTerms(name, hasTerms, h("div.terms", Object.values(more).map((field) => field.view())))],
    read,
    parent: fields.parent.read,
    draft: () => ({ runs: runs.draft(), ...each(fields, "draft") }),
  };
}

/** `remake(changes)` makes the order's fields anew, and with null removes it. */
export function orderEditor(given) {
  const { day, order, name, remake } = given;
  const pick = (key, choices) => choice({ label: `${name}: ${key}`, isLabelHidden: true, choices }, order[key]);
  const zones = day.zone ? [[day.zone, day.zone]] : [["", "Where?"], ...day.zones.map((zone) => [zone, `in ${zone}`])];
  const fields = { side: pick("side", [["sell", "Sell"], ["buy", "Buy"]]), zone: pick("zone", zones) };
  const own = (order.kind === "blocks" ? blockEditor : stepsEditor)({ ...given, side: fields.side.read });
  const remove = h("button.quiet.small", { "aria-label": `Remove ${name}`, onclick: () => remake(null) }, "Remove");

  function read() {
    const [terms, { side, zone }] = [own.read(), each(fields, "read")];
    fields.zone.fault(zone ? null : "Choose a zone.");
    return terms && zone ? { kind: order.kind, ...(order.id && { id: order.id }), zone, side, ...terms } : null;
  }
  return {
    ...own,
    side: fields.side.read,
    view: () => [h("div.row.spread", h("div.row", fields.side.view(), day.zone ? day.zones.length > 1 && `in ${day.zone}` : fields.zone.view()), remove), own.view()],
    read,
    draft: () => ({ ...order, ...each(fields, "draft"), ...own.draft() }),
  };
}
