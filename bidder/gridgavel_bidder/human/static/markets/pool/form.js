// The bid form for a day of the pool.

import { facts, h } from "../../dom.js";
import { counted } from "../../numbers.js";
import { sum } from "../blocks/curve.js";
import { span } from "../blocks/figures.js";
import { fold, foldList } from "../blocks/folds.js";
import { MARK_UP, blockForm } from "../blocks/form.js";
import { numberIn, rowsEditor } from "../blocks/rows.js";
import { earningsAt, truth } from "./accounts.js";
import { atMarkUp, atOnePrice, draftOf, trueDraft } from "./drafts.js";
import { offerEditor } from "./offer.js";
import { pricedOf, sheetsEditor } from "./sheets.js";
import { costWords, loadWords, offerWords } from "./words.js";

const MOST_DEMANDS_LISTED = 4;

function loadEditor({ day, load, values, changed }, draft) {
  const sheets = sheetsEditor({ day, name: load.id, changed }, draft.sheets);
  const about = [
    `For each block, name the most that you would pay${load.node == null ? "" : ` at node ${load.node}`}.`,
    values && [" ", h("b", "Worth to you: "), `${costWords(values)}.`],
  ];
  function read() {
    const read = sheets.read();
    return read && pricedOf(read);
  }
  return { view: () => [h("p.hint", about), sheets.view()], read, reveal: sheets.reveal, draft: () => ({ sheets: sheets.draft() }) };
}

function capsEditor(day, drafts, changed) {
  const period = (key, title) => ({ key, title, isWhole: true, min: 1, max: day.periods });
  const check = (caps, fault) =>
    caps.forEach(({ first, last }, at) => last < first && fault(at, "last", `Write period ${first} or a later one.`));
  return rowsEditor(
    {
      subject: "all units",
      noun: "cap",
      columns: [period("first", "From period"), period("last", "To period"), { key: "energy", title: "At most", unit: "MWh", min: 0 }],
      grown: (caps) => [...caps, { first: 1, last: day.periods, energy: null }],
      check,
      none: "A cap limits what all your units together make over some periods.",
      changed,
    },
    drafts,
  );
}

function bidEditor(day, brief, draft, opened, changed) {
  const among = day.units.length + day.loads.length;
  const folded = (name, summary, editor) => fold({ key: name, title: name, summary, among, opened }, editor);
  const units = day.units.map((unit, at) => {
    const editor = offerEditor({ day, unit, costs: truth(brief, "costs", unit.id, day), changed }, draft.units[at]);
    return folded(unit.id, (offer) => offerWords(day, unit, offer), editor);
  });
  const loads = day.loads.map((load, at) => {
    const editor = loadEditor({ day, load, values: truth(brief, "values", load.id, day), changed }, draft.loads[at]);
    return folded(load.id, loadWords, editor);
  });
  const capRows = capsEditor(day, draft.caps, changed);
  const capWords = (listed) => (listed.length ? counted(listed.length, "cap") : "none");
  const caps = fold({ key: null, title: "Energy caps", summary: capWords, among: Infinity, opened }, capRows);
  const folds = [...units, ...loads];
  let refused = null;

  function read() {
    const named = (listed, parts) => listed.map(({ id }, at) => [id, parts[at].read()]);
    const [offers, bids, energy_caps] = [named(day.units, units), named(day.loads, loads), caps.read()];
    if (!energy_caps || [...offers, ...bids].some(([, part]) => !part)) return null;
    const bid = {
      ...(offers.length && { units: Object.fromEntries(offers) }),
      ...(bids.length && { loads: Object.fromEntries(bids) }),
      ...(energy_caps.length && { energy_caps }),
    };
    if (refused?.bid !== JSON.stringify(bid)) return bid;
    capRows.fault(refused.row, "energy", refused.words);
    return caps.show(null);
  }

  /** Only the auctioneer works out what the units are bound to make. */
  function refuse({ rule, message }) {
    const bid = rule === "energy_cap" && read();
    const row = bid ? bid.energy_caps.findIndex(({ first, last }) => message.includes(`periods ${first} to ${last} is`)) : -1;
    if (row < 0) return false;
    refused = { bid: JSON.stringify(bid), row, words: `${message[0].toUpperCase()}${message.slice(1)} MWh.` };
    caps.reveal();
    read();
    return true;
  }

  return {
    element: h("div.folds", foldList(folds), day.units.length > 0 && caps.element),
    read,
    refuse,
    reveal: () => [...folds, caps].find((part) => !part.read())?.reveal(),
    draft: () => ({ units: units.map((part) => part.draft()), loads: loads.map((part) => part.draft()), caps: caps.draft() }),
  };
}

function intro(day) {
  const demand = day.fixed_demand.slice(0, day.kept_periods);
  const isListed = demand.length <= MOST_DEMANDS_LISTED;
  const capacity = sum(day.units.map((unit) => unit.max_output));
  return facts([
    demand.some(Boolean) && [
      isListed && demand.length > 1 ? "Demand by period" : "Demand",
      isListed ? demand.map((mw) => span([mw])).join(" · ") : span(demand),
      "MW",
    ],
    day.units.length > 0 && ["Your capacity", span([capacity]), "MW"],
    ["The day", `${day.kept_periods} × ${span([day.period_hours])}`, day.period_hours === 1 ? "hour" : "hours"],
  ]);
}

/** Yesterday's mean price, or else the dearest in the form. */
function likelyPrice(day, draft) {
  const last = (day.last_day?.prices ?? []).slice(0, day.kept_periods).filter((price) => price !== null);
  if (last.length) return Math.round((100 * sum(last)) / last.length) / 100;
  const rows = [...draft.units, ...draft.loads].flatMap((part) => part.sheets[0].rows);
  const prices = rows.map((row) => numberIn(row.price)).filter(Number.isFinite);
  return prices.length ? Math.max(...prices) : null;
}

/** The last bid that offered anything. One that held everything back is a poor place to start from. */
function lastBid(day, rounds) {
  const hasBlocks = (priced) => (priced.blocks_by_period ?? [priced.blocks ?? []]).some((blocks) => blocks.length);
  const bids = [...rounds.map((round) => round.bid), day.last_day?.bid ?? {}];
  return bids.findLast((bid) => Object.values({ ...bid.units, ...bid.loads }).some(hasBlocks));
}

export function bidForm({ announcement: day, brief, rounds = [], changed }) {
  const last = lastBid(day, rounds);
  const draft = last ? draftOf(day, last) : trueDraft(day, brief);
  const knows = (key, listed) => listed.some(({ id }) => truth(brief, key, id, day));
  const [knowsCosts, knowsValues] = [knows("costs", day.units), knows("values", day.loads)];
  const isPayAsBid = day.pricing === "pay_as_bid" && day.units.length > 0;
  return blockForm({
    intro: intro(day),
    draft,
    draftOf: (bid) => draftOf(day, bid),
    editorOf: (shown, opened, edited) => bidEditor(day, brief, shown, opened, edited),
    shortcuts: [
      (knowsCosts || knowsValues) && {
        ...MARK_UP,
        ...(knowsValues && { label: knowsCosts ? "Margin on cost and value" : "Margin below value" }),
        apply: (shown, percent) => atMarkUp(day, brief, shown, percent),
      },
      { label: "One price", unit: "per MWh", apply: atOnePrice },
    ].filter(Boolean),
    preview: {
      prices: [{ label: isPayAsBid ? "If offers are accepted up to" : "If the price is", unit: "per MWh", value: likelyPrice(day, draft) }],
      earnings: (bid, [price]) => earningsAt(brief, day, bid, price),
      period: "for the day",
      note: "An estimate, with that price in every period. It leaves out ramps, minimum times, caps, reserve and side payments.",
    },
    changed,
  });
}
