// One unit's offer: its blocks, and its prices for starting, for being on and for reserve.

import { fill, h } from "../../dom.js";
import { formatNumber } from "../../numbers.js";
import { cell, choice, numberIn, rowsEditor } from "../blocks/rows.js";
import { pricedOf, sheetsEditor } from "./sheets.js";
import { costWords, unitWords } from "./words.js";

const START_KINDS = [
  ["one", "One price"],
  ["steps", "Steps by hours off"],
  ["cooling", "Rising as it cools"],
];

function checkSteps(steps, fault) {
  steps.slice(1).forEach(({ hours, price }, at) => {
    const before = steps[at];
    if (hours <= before.hours) fault(at + 1, "hours", `Write more than the ${formatNumber(before.hours, 9)} above.`);
    if (price < before.price)
      fault(at + 1, "price", `Prices may not fall: ask ${formatNumber(before.price, 9)} or more.`);
  });
}

function startEditor(name, draft, changed) {
  const perStart = (label) => ({ label, unit: "per start", min: 0 });
  const cells = {
    price: cell(perStart("Start-up price"), draft.price),
    hot: cell(perStart("Hot start"), draft.hot),
    cold: cell(perStart("Cold start"), draft.cold),
    hours: cell({ label: "Cooling time", unit: "hours", min: 1e-9, tooLow: "Write a time above 0." }, draft.hours),
  };
  const empty = { hours: null, price: null };
  const columns = [
    { key: "hours", title: "Off for at least", unit: "hours", min: 0 },
    { key: "price", title: "Start-up price", unit: "per start", min: 0 },
  ];
  const steps = rowsEditor(
    {
      subject: name,
      noun: "step",
      columns,
      grown: (rows) => [...rows, empty],
      check: checkSteps,
      none: "No steps: a start is free.",
      changed,
    },
    draft.steps ?? [{ hours: 0, price: draft.price ?? null }],
  );
  const kinds = {
    one: { view: () => cells.price.view(), read: cells.price.read },
    steps: {
      view: steps.view,
      read() {
        const values = steps.read();
        return values?.length === 0 ? 0 : values?.map(({ hours, price }) => [hours, price]);
      },
    },
    cooling: {
      view: () => [cells.hot.view(), cells.cold.view(), cells.hours.view()],
      read() {
        const [hot, cold, hours] = [cells.hot.read(), cells.cold.read(), cells.hours.read()];
        if (cold < hot) cells.cold.fault("A cold start may not be cheaper than a hot one.");
        return cold >= hot && hours ? { hot, cold, hours } : undefined;
      },
    },
  };
  const area = h("div.start");
  const show = () => fill(area, kinds[kind.read()].view());
  const kind = choice(
    { label: "Start-up pricing", choices: START_KINDS, onchange: () => (show(), changed()) },
    draft.kind,
  );
  return {
    view: show,
    kindView: kind.view,
    read: () => kinds[kind.read()].read(),
    draft: () => ({
      ...Object.fromEntries(Object.entries(cells).map(([key, each]) => [key, each.draft()])),
      kind: kind.read(),
      steps: steps.draft(),
    }),
  };
}

export function offerEditor({ day, unit, costs, changed }, draft) {
  const sheets = sheetsEditor({ day, name: unit.id, unit, changed }, draft);
  const start = startEditor(unit.id, draft.start, changed);
  const noLoad = cell({ label: "No-load price", unit: "per hour on" }, draft.no_load_price);
  const reserve = cell({ label: "Reserve price", unit: "per MW and hour", min: 0 }, draft.reserve_price);

  function view() {
    // A term that costs the unit nothing, and is not asked for, waits behind "More terms".
    const terms = [
      [start, costs?.start_up_price || draft.start.kind !== "one" || numberIn(draft.start.price)],
      [noLoad, costs?.no_load_price || numberIn(draft.no_load_price)],
      [reserve, costs?.reserve_price || numberIn(draft.reserve_price)],
    ];
    const views = (isUsed) => terms.filter(([, used]) => Boolean(used) === isUsed).map(([term]) => term.view());
    const more = h(
      "details.more",
      { open: sheets.hasLimits() },
      h("summary", "More terms", h("span.visually-hidden", ` for ${unit.id}`)),
      h("div.stack.tight", h("div.terms", start.kindView(), views(false)), sheets.limitArea),
    );
    return h(
      "div.stack.tight",
      { role: "group", "aria-label": unit.id },
      h("p.hint", unitWords(day, unit), costs && [" ", h("b", "Your cost: "), `${costWords(costs)}.`]),
      sheets.view(),
      h("div.terms", views(true)),
      more,
    );
  }

  function read() {
    const values = sheets.read();
    const terms = { no_load_price: noLoad.read(), start_up_price: start.read(), reserve_price: reserve.read() };
    return values && !Object.values(terms).includes(undefined) ? { ...pricedOf(values, unit), ...terms } : null;
  }

  return {
    view,
    read,
    reveal: sheets.reveal,
    draft: () => ({
      ...sheets.draft(),
      no_load_price: noLoad.draft(),
      reserve_price: reserve.draft(),
      start: start.draft(),
    }),
  };
}
