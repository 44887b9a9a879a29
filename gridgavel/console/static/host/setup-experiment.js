// An experiment's settings, folded away until they are wanted.

import { fill, h } from "../../play/dom.js";
import { checkField, choiceField, fold, listField, numeric, textField } from "./setup-fields.js";
import { ruleField } from "./setup-rules.js";

const readAll = (fields) => Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field.read()]));
const grid = (...fields) => h("div.grid", { style: "--column: 13rem" }, fields.map((field) => field.element));

export function experimentForm({ experiment, settings = [] }) {
  const given = experiment ?? {};
  const fields = {
    practice: numeric({ label: "Practice auctions", value: given.practice ?? 0, min: 0, isWhole: true, hint: "They earn no points." }),
    repeats: numeric({ label: "Auctions that count", value: given.repeats ?? 1, min: 1, isWhole: true }),
    wait_seconds: numeric({ label: "Reading time", unit: "seconds", value: given.wait_seconds ?? 90, min: 0, hint: "Before each auction. It ends early once a group is ready." }),
    instructions: textField({ label: "Instructions", rows: 4, value: given.instructions, isOptional: true, hint: "Leave out the market's rules and numbers. Each person's page explains those, as their group has them." }),
    consent: textField({ label: "Consent text", rows: 4, value: given.consent, isOptional: true, hint: "Only people who agree to it take part. Leave it empty to ask for none." }),
    questions: listField({ noun: "question", values: given.questions ?? [], make: questionEntry }),
    treatments: listField({ noun: "treatment", values: given.treatments ?? [], make: (value) => treatmentEntry(value, settings) }),
    points: choiceField({ label: "Points are", value: given.points, choices: { profit: "Profit", value: "Risk-adjusted value" } }),
    rank_by: choiceField({ label: "Rank people by", value: given.rank_by, choices: { points: "Points", lead: "Lead over the model" } }),
    leaderboard: choiceField({ label: "The class sees", value: given.leaderboard, choices: { names: "Names", pseudonyms: "Pseudonyms", off: "No leaderboard" } }),
    payment: paymentField(given.payment),
  };
  const folds = [
    fold("Practice and repeats", "How many auctions each group plays", grid(fields.practice, fields.repeats, fields.wait_seconds)),
    fold("Instructions and consent", "What people read first", fields.instructions.element, fields.consent.element),
    fold("Comprehension questions", "To be answered rightly before play", fields.questions.element),
    fold(
      "Treatments",
      "Different rules for different groups",
      h("p.hint", "Each group is given one treatment at random. A treatment with no changes is the control. Instructions and questions are the same in all, so they must not state what a treatment changes."),
      fields.treatments.element,
    ),
    fold("Leaderboard", "What counts, and who sees it", grid(fields.points, fields.rank_by, fields.leaderboard)),
    fold("Payment", "Points turned into money", fields.payment.element),
  ];
  return { folds, read: () => ({ ...given, ...readAll(fields) }) };
}

function questionEntry(question = { choices: [] }) {
  const text = textField({ label: "Question", value: question.text });
  const choices = textField({ label: "Choices, one on each line", rows: 3, value: question.choices.join("\n") });
  const answer = choiceField({ label: "Right answer", choices: {} });
  const explanation = textField({ label: "Help after a wrong answer", value: question.explanation, isOptional: true });
  const listed = () => [...new Set(choices.input.value.split("\n").map((line) => line.trim()).filter(Boolean))];
  function offer(chosen) {
    const option = (choice) => h("option", { value: choice, selected: choice === chosen }, choice);
    fill(answer.input, h("option", { value: "" }, "Choose…"), listed().map(option));
  }
  offer(question.answer);
  choices.input.addEventListener("input", () => offer(answer.read()));
  answer.input.addEventListener("change", () => answer.fault(null));
  function read() {
    choices.fault(listed().length < 2 ? "Give at least two choices." : null);
    answer.fault(answer.read() ? null : "Say which choice is right.");
    return { text: text.read(), choices: listed(), answer: answer.read(), explanation: explanation.read() ?? undefined };
  }
  return { element: h("div.stack.tight", text.element, choices.element, grid(answer, explanation)), read };
}

function treatmentEntry({ id, set = {} } = {}, settings) {
  const name = textField({ label: "Name of the treatment", value: id });
  const changes = listField({ noun: "change", look: "change", values: Object.entries(set), make: (pair) => changeEntry(pair, settings) });
  return { element: h("div.stack.tight", name.element, changes.element), read: () => ({ id: name.read(), set: changes.read() }) };
}

/** One setting and its value: from menus where the market lists them, and else typed. */
function changeEntry([path, value] = [], settings) {
  const known = new Map(settings.map((setting) => [setting.path, setting]));
  const menu = choiceField({
    label: "Setting",
    value: path && !known.has(path) ? "" : path,
    choices: { ...Object.fromEntries(settings.map((each) => [each.path, each.part ? `${each.part}: ${each.label}` : each.label])), "": "Another setting…" },
  });
  const typed = textField({ label: "Its place in the study", value: path, hint: "Such as market.round_seconds" });
  const element = h("div.grid", { style: "--column: 11rem" }, settings.length > 0 && menu.element);
  let entry = null;
  function offer(given) {
    const setting = known.get(menu.read());
    entry?.element.remove();
    typed.element.remove();
    entry = ruleField(setting ?? {}, "Value", given);
    element.append(...(setting ? [] : [typed.element]), entry.element);
  }
  offer(value);
  menu.input.addEventListener("change", () => offer());
  return { element, read: () => `${menu.read() || typed.read()}=${entry.read()}` };
}

function paymentField(payment) {
  const isPaid = checkField({ label: "Work out a payment for each person", value: payment });
  const fields = {
    currency: textField({ label: "Currency", value: payment?.currency ?? "EUR" }),
    rate: numeric({ label: "Money for each point", value: payment?.rate, min: 0, tick: 1e-9 }),
    show_up_fee: numeric({ label: "Show-up fee", value: payment?.show_up_fee ?? 0, min: 0 }),
    floor: numeric({ label: "Least payment", value: payment?.floor, min: 0, isOptional: true, hint: "The fee, if left empty." }),
    round_to: numeric({ label: "Round up to", value: payment?.round_to ?? 0.01, min: 0.01 }),
  };
  const terms = grid(...Object.values(fields));
  function refresh() {
    terms.hidden = !isPaid.read();
    for (const field of Object.values(fields)) field.fault(null);
  }
  refresh();
  isPaid.input.addEventListener("change", refresh);
  return { element: h("div.stack.tight", isPaid.element, terms), read: () => (isPaid.read() ? readAll(fields) : null) };
}
