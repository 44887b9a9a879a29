// A pool bid as the form holds it. Each unit and load has one *sheet* of blocks, or one for each period.

import { areAlike, markedUp, MW_TOLERANCE, range, tidy, width } from "../blocks/curve.js";
import { blocksIn, blocksStart, inPeriod, trueCaps, truth } from "./accounts.js";

/** A unit is offered as far as its blocks reach, unless the person says otherwise. */
export function impliedAvailability(unit, blocks) {
  const top = tidy(blocksStart(unit) + width(blocks));
  if (top >= unit.max_output - MW_TOLERANCE) return unit.max_output;
  if (blocks.length) return top;
  return unit.max_output > 0 ? 0 : unit.min_output - 1; // 0 MW is within the range of a unit that only consumes
}

function sheetsOf(day, priced, unit) {
  const sheets = range(day.periods).map((period) => {
    const blocks = blocksIn(priced, period);
    const rows = blocks.map(([mw, price]) => ({ mw, price }));
    if (!unit) return { rows };
    const highest = inPeriod(priced.availability ?? impliedAvailability(unit, blocks), period);
    const lowest = inPeriod(priced.min_output ?? unit.min_output, period);
    return {
      rows,
      availability: highest === impliedAvailability(unit, blocks) ? null : highest,
      min_output: lowest === unit.min_output ? null : lowest,
    };
  });
  return areAlike(sheets) ? [sheets[0]] : sheets;
}

function startOf(price) {
  if (Array.isArray(price)) return { kind: "steps", steps: price.map(([hours, step]) => ({ hours, price: step })) };
  return typeof price === "object" ? { kind: "cooling", ...price } : { kind: "one", price };
}

export function draftOf(day, bid) {
  const unitDraft = (unit) => {
    const offer = bid.units[unit.id];
    const { no_load_price = 0, reserve_price = 0 } = offer;
    return {
      sheets: sheetsOf(day, offer, unit),
      no_load_price,
      reserve_price,
      start: startOf(offer.start_up_price ?? 0),
    };
  };
  return {
    units: day.units.map(unitDraft),
    loads: day.loads.map((load) => ({ sheets: sheetsOf(day, bid.loads[load.id]) })),
    caps: bid.energy_caps ?? [],
  };
}

/** Everything at its true cost or value. Where the brief gives none, the price is left empty. */
export function trueDraft(day, brief) {
  const known = (key, listed, size) =>
    Object.fromEntries(
      listed.map((each) => [each.id, truth(brief, key, each.id, day) ?? { blocks: [[size(each), null]] }]),
    );
  return draftOf(day, {
    units: known("costs", day.units, (unit) => tidy(unit.max_output - blocksStart(unit))),
    loads: known("values", day.loads, () => null),
    energy_caps: trueCaps(brief, day),
  });
}

function repriced(part, change) {
  const rowsOf = (sheet) => sheet.rows.map((row) => ({ ...row, price: change(row.price) }));
  return { ...part, sheets: part.sheets.map((sheet) => ({ ...sheet, rows: rowsOf(sheet) })) };
}

export function atOnePrice(draft, price) {
  const all = (parts) => parts.map((part) => repriced(part, () => price));
  return { ...draft, units: all(draft.units), loads: all(draft.loads) };
}

/** The true blocks, with offers that much above cost and bids that much below value. Other terms stay. */
export function atMarkUp(day, brief, draft, percent) {
  const truthful = trueDraft(day, brief);
  const moved = (kind, key, by) =>
    draft[kind].map((part, at) => {
      if (!truth(brief, key, day[kind][at].id, day)) return part;
      const price = (cost) => (by ? Math.round(100 * markedUp(cost, by)) / 100 : cost);
      return { ...part, sheets: repriced(truthful[kind][at], price).sheets };
    });
  return { ...draft, units: moved("units", "costs", percent), loads: moved("loads", "values", -percent) };
}
