// The bid form for a day of the pool.

import { facts, h } from "../../dom.js";
import { counted, mean } from "../../numbers.js";
import { sentence } from "../../socket.js";
import { span } from "../blocks/figures.js";
import { fold, foldList } from "../blocks/folds.js";
import { blockForm, markUpShortcut } from "../blocks/form.js";
import { rowsEditor } from "../blocks/rows.js";
import { earningsAt, truth } from "./accounts.js";
import { atMarkUp, atOnePrice, draftOf, trueDraft } from "./drafts.js";
import { offerEditor } from "./offer.js";
import { pricedOf, sheetsEditor } from "./sheets.js";
import { costWords, loadWords, offerWords } from "./words.js";

const MOST_DEMANDS_LISTED = 4;

function loadEditor({ day, load, values, changed }, draft) {
  const sheets = sheetsEditor({ day, name: load.id, changed }, draft);
  const about = [
    `For each block, name the most that you would pay${day.network ? ` at node ${load.node}` : ""}.`,
    values && [" ", h("b", "Worth to you: "), `${costWords(values)}.`],
  ];
  function read() {
    const read = sheets.read();
    return read && pricedOf(read);
  }
  return {
    view: () => [h("p.hint", about), sheets.view()],
    read,
    reveal: sheets.reveal,
    draft: sheets.draft,
  };
}

function capsEditor(day, drafts, changed) {
  const period = (key, title) => ({ key, title, isWhole: true, min: 1, max: day.periods });
  const check = (caps, fault) =>
    caps.forEach(({ first, last }, at) => last < first && fault(at, "last", `Write period ${first} or a later one.`));
  return rowsEditor(
    {
      subject: "all units",
      noun: "cap",
      columns: [
        period("first", "From period"),
        period("last", "To period"),
        { key: "energy", title: "At most", unit: "MWh", min: 0 },
      ],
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
    const row = bid
      ? bid.energy_caps.findIndex(({ first, last }) => message.includes(`periods ${first} to ${last} is`))
      : -1;
    if (row < 0) return false;
    refused = { bid: JSON.stringify(bid), row, words: sentence(`${message} MWh`) };
    caps.reveal();
    read();
    return true;
  }

  return {
    element: h("div.folds", foldList(folds), day.units.length > 0 && caps.element),
    read,
    refuse,
    reveal: () => [...folds, caps].find((part) => !part.read())?.reveal(),
    draft: () => ({
      units: units.map((part) => part.draft()),
      loads: loads.map((part) => part.draft()),
      caps: caps.draft(),
    }),
  };
}

function intro(day) {
  const demand = day.fixed_demand.slice(0, day.kept_periods);
  const isListed = demand.length <= MOST_DEMANDS_LISTED;
  return facts([
    demand.some(Boolean) && [
      isListed && demand.length > 1 ? "Demand by period" : "Demand",
      isListed ? demand.map((mw) => span([mw])).join(" · ") : span(demand),
      "MW",
    ],
    ["Periods", `${day.kept_periods} × ${span([day.period_hours])}`, "h"],
  ]);
}

/** Yesterday's mean price. Before there is one, or under pay-as-bid, the price at which all is sold. */
function likelyPrice(day, bid) {
  const last = (day.last_day?.prices ?? []).slice(0, day.kept_periods).filter((price) => price !== null);
  if (last.length && day.pricing !== "pay_as_bid") return Math.round(100 * mean(last)) / 100;
  const prices = Object.values(bid.units ?? bid.loads)
    .flatMap(allBlocks)
    .map(([, price]) => price);
  return prices.length ? prices.reduce((a, b) => (bid.units ? Math.max(a, b) : Math.min(a, b))) : null;
}

const allBlocks = (priced) => priced.blocks_by_period?.flat() ?? priced.blocks ?? [];

/** The last bid that offered anything. One that held everything back is a poor place to start from. */
function lastBid(day, rounds) {
  const bids = [...rounds.map((round) => round.bid), day.last_day?.bid ?? {}];
  return bids.findLast((bid) => Object.values({ ...bid.units, ...bid.loads }).flatMap(allBlocks).length);
}

export function bidForm({ announcement: day, brief, rounds = [], changed }) {
  const last = lastBid(day, rounds);
  const draft = last ? draftOf(day, last) : trueDraft(day, brief);
  const knows = (key, listed) => listed.some(({ id }) => truth(brief, key, id, day));
  const isPayAsBid = day.pricing === "pay_as_bid" && day.units.length > 0;
  return blockForm({
    intro: intro(day),
    draft,
    draftOf: (bid) => draftOf(day, bid),
    editorOf: (shown, opened, edited) => bidEditor(day, brief, shown, opened, edited),
    shortcuts: [
      markUpShortcut(knows("costs", day.units), knows("values", day.loads), (shown, percent) =>
        atMarkUp(day, brief, shown, percent),
      ),
      { label: "One price", unit: "per MWh", apply: atOnePrice },
    ],
    preview: {
      prices: [
        {
          label: isPayAsBid ? "If offers are accepted up to" : "If the price is",
          unit: "per MWh",
          likely: (bid) => likelyPrice(day, bid),
        },
      ],
      earnings: (bid, [price]) => earningsAt(brief, day, bid, price),
      note: "For the day, with that price in every period. It leaves out ramps, minimum times, caps, reserve and side payments.",
    },
    changed,
  });
}
