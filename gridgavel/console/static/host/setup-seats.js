// Who plays each seat of a group.

import { h } from "../../play/dom.js";
import { counted } from "../../play/numbers.js";
import { headcount } from "../words.js";
import { checkField, choiceField } from "./setup-fields.js";

const OUTSIDERS = { url: "A program, at its URL", pulled: "A program, with a token" };

export function seatsForm(seats) {
  // A study of models alone is opened here to put a person in it.
  const newcomer = seats.some((seat) => seat.player === "person") ? null : seats.find((seat) => seat.player === "model");
  const rows = seats.map((seat) => seatRow(seat === newcomer ? { ...seat, player: "person", shadow: true } : seat));
  const tally = h("p.muted", { role: "status" });
  function count() {
    const people = rows.filter((row) => row.read().player === "person").length;
    tally.textContent = `Each group has ${headcount(people)} and ${counted(rows.length - people, "other bidder")}.`;
  }
  count();
  const element = h(
    "section.card.stack.tight",
    { onchange: count },
    h("h2", "Who plays each seat"),
    tally,
    h("div", rows.map((row) => row.element)),
    h("p.hint", "A shadow model bids beside a person, uncounted. With advice, the person may look at its bid."),
  );
  return { element, read: () => Object.fromEntries(rows.map((row) => [row.id, row.read()])) };
}

function seatRow(seat) {
  const { id, strategies } = seat;
  const player = choiceField({
    label: `Player of ${id}`,
    isLabelHidden: true,
    value: seat.player,
    choices: { person: "A person", ...(strategies.length && { model: "A model" }), ...(seat.outside && { outside: OUTSIDERS[seat.outside] }) },
  });
  const model = choiceField({
    label: `Model of ${id}`,
    isLabelHidden: true,
    value: seat.strategy ?? "",
    choices: { ...(!seat.strategy && { "": "No model" }), ...Object.fromEntries(strategies.map((name) => [name, `Model: ${name}`])) },
  });
  const shadow = checkField({ label: "Shadow", name: `Shadow for ${id}`, value: seat.shadow || seat.player !== "person" });
  const advice = checkField({ label: "Advice", name: `Advice for ${id}`, value: seat.advice });
  const extras = h("div.row", shadow.element, advice.element);

  function refresh() {
    if (player.read() === "model" && !model.read()) model.input.value = strategies[0];
    model.element.hidden = player.read() === "outside";
    extras.hidden = player.read() !== "person" || !model.read();
    advice.input.disabled = !shadow.read();
    if (!shadow.read()) advice.input.checked = false;
  }

  function read() {
    const choice = { player: player.read() };
    if (!model.element.hidden && model.read()) choice.strategy = model.read();
    return extras.hidden ? choice : { ...choice, shadow: shadow.read(), advice: advice.read() };
  }

  refresh();
  return { id, read, element: h("div.seat-choice", { onchange: refresh }, h("strong", id), player.element, model.element, extras) };
}
