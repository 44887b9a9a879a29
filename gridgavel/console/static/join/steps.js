// What a person does before they have a seat.

import { fill, h, notice, state } from "../play/dom.js";
import { labelled } from "../play/fields.js";
import { headcount, troubleOf } from "../console/words.js";

/** A form that is sent once at a time. `refuse` is handed the words of any refusal. */
function form(send, refuse, ...children) {
  let isBusy = false;
  async function onsubmit(event) {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    try {
      await send(event.submitter);
    } catch (problem) {
      if (!problem.code) throw problem;
      refuse(troubleOf(problem));
    } finally {
      isBusy = false;
    }
  }
  return h("form.stack.roomy", { onsubmit, novalidate: true }, children);
}

export function lineForm({ label, hint, missing, button, attributes, send, isPrimary = true }) {
  const field = labelled(h("input", { type: "text", ...attributes }), { label, hint });
  function refuse(words) {
    field.fault(words);
    field.input.focus();
  }
  const submit = () => (field.input.value.trim() ? send(field.input.value.trim()) : refuse(missing));
  return form(submit, refuse, field.element, h("button.wide", { type: "submit", class: isPrimary && "primary" }, button));
}

export const nameForm = (send, { isPrimary } = {}) =>
  lineForm({
    label: "Your name",
    hint: "The host sees it, and it may appear on the leaderboard. The auction's data uses a pseudonym.",
    missing: "Type a name or a nickname.",
    button: "Join",
    attributes: { autocomplete: "nickname" },
    send,
    isPrimary,
  });

// Kept: an update about someone else must not touch what is being filled in.
const step = (title, ...children) => h("section.card.stack", { "data-key": title, "data-kept": true }, h("h2", { tabindex: -1 }, title), children);

export const nameStep = (me, post) => step("Join the game", nameForm((name) => post("name", { name })));

export function consentStep(me, post) {
  const trouble = h("p.fault", { role: "alert" });
  const choices = form(
    (button) => post("consent", { agrees: button.value === "yes" }),
    (words) => fill(trouble, words),
    trouble,
    h("button.primary.wide", { type: "submit", value: "yes" }, "I agree"),
    h("button.wide", { type: "submit", value: "no" }, "I do not agree"),
  );
  return step("Your consent", h("p.verbatim", me.consent), choices);
}

export function questionsStep(me, post) {
  const memory = `gridgavel answers ${location.hash}`;
  const before = JSON.parse(sessionStorage.getItem(memory)) ?? [];
  const trouble = h("p.fault", { role: "alert" });
  const boxes = me.questions.map(({ text, choices }, place) => {
    const choice = (value) => h("label.choice", h("input", { type: "radio", name: `question-${place}`, value, checked: value === before[place] }), value);
    return h(
      "fieldset",
      { onchange, "aria-describedby": `fault-${place}` },
      h("legend", `${place + 1}. ${text}`),
      choices.map(choice),
      h("div", { id: `fault-${place}`, role: "alert" }),
    );
  });
  const answers = () => boxes.map((box) => box.querySelector(":checked")?.value ?? null);
  function onchange({ currentTarget: box }) {
    sessionStorage.setItem(memory, JSON.stringify(answers()));
    fill(box.lastChild);
  }
  function mark(faults) {
    for (const [place, words] of faults) fill(boxes[place].lastChild, notice("bad", words));
    boxes[faults[0]?.[0]]?.querySelector("input").focus();
  }
  async function check() {
    fill(trouble);
    const open = answers().flatMap((answer, place) => (answer === null ? [[place, "Choose an answer."]] : []));
    if (open.length) return mark(open);
    const { wrong } = await post("answers", { answers: answers() });
    mark(wrong.map(({ question, explanation }) => [question, [h("strong", "Not quite. "), explanation || "Try again."]]));
  }
  const submit = h("button.primary.wide", { type: "submit" }, "Check my answers");
  return [instructions(me), step("A few questions first", form(check, (words) => fill(trouble, words), boxes, trouble, submit))];
}

const instructions = (me) =>
  me.instructions && h("section.card.stack.tight", { "data-key": "instructions" }, h("h2", "Instructions"), h("p.verbatim", me.instructions));

/** Above a seat's page, to be read again at any time. */
export const foldedInstructions = (me, isOpen) =>
  me.instructions && h("details", { open: isOpen }, h("summary", "Instructions"), h("p.verbatim", me.instructions));

export function waitingStep(title) {
  return (me) => [
    h("div.card", { "data-key": title }, state({ title, text: me.message, isWaiting: true }, h("span.badge.info", `${headcount(me.joined)} joined`))),
    instructions(me),
  ];
}

export const lastStep = (title) => (me) => h("div.card", { "data-key": title }, state({ title, text: me.message }));
