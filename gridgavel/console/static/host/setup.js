// A new game, for a host who wants more than the defaults.

import { fill, h, notice } from "../../play/dom.js";
import { Refused } from "../../play/socket.js";
import { marketName, troubleOf } from "../words.js";
import { call } from "./session.js";
import { experimentForm } from "./setup-experiment.js";
import { choiceField, fold, numeric, remember, textField } from "./setup-fields.js";
import { rulesForm } from "./setup-rules.js";
import { seatsForm } from "./setup-seats.js";

export const UPLOAD_KEY = "gridgavel upload";

export async function openGame(setup) {
  location.hash = `#/games/${(await call("POST", "games", setup)).id}`;
}

async function outlineOf(name) {
  const outline = name ? await call("GET", `cases/${name}`) : JSON.parse(sessionStorage.getItem(UPLOAD_KEY));
  if (!outline) throw new Refused({ code: "not_found", message: "choose a study, or upload one, first" });
  return outline;
}

export async function showSetup({ page }, name) {
  const outline = await outlineOf(name);
  const title = textField({ label: "Title", value: outline.title, isOptional: true, hint: "Everyone sees it. If it names a rule that you change, change it too." });
  const seconds = numeric({ label: "Time for each round", unit: "seconds", value: outline.round_seconds, min: 1 });
  const links = choiceField({
    label: "How people join",
    value: "class",
    choices: { class: "One link for the whole class", seats: "A printed link for each seat" },
    hint: "A class link sorts any number of people into parallel groups.",
  });
  const seed = numeric({ label: "Seed", value: outline.seed, min: 0, isWhole: true, hint: "The same seed gives the same draws of groups, treatments and ties." });
  const rules = rulesForm(outline.settings);
  const seats = seatsForm(outline.seats);
  const experiment = experimentForm(outline);
  const refusal = h("div", { role: "alert" });
  const submit = h("button.primary", { type: "submit" }, "Open the lobby");

  async function onsubmit(event) {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    form.dataset.tried = "yes";
    fill(refusal);
    const setup = {
      ...(outline.upload ? { upload: outline.upload } : { case: outline.case }),
      title: title.read() ?? undefined,
      links: links.read(),
      round_seconds: seconds.read(),
      seed: seed.read(),
      rules: rules.read(),
      seats: seats.read(),
      experiment: experiment.read(),
    };
    if (showFaults()) return;
    submit.ariaDisabled = submit.ariaBusy = "true";
    await openGame(setup).then(forget, (problem) => {
      if (rules.blame(problem.message)) showFaults();
      else fill(refusal, notice("bad", h("strong", "The game cannot be opened. "), h("span.verbatim", troubleOf(problem))));
    });
    submit.ariaDisabled = submit.ariaBusy = null;
  }

  /** Returns whether there are any. */
  function showFaults() {
    const faulty = [...form.querySelectorAll('[aria-invalid="true"]')];
    for (const input of faulty) input.closest("details")?.setAttribute("open", "");
    faulty[0]?.focus();
    return faulty.length > 0;
  }

  function leave(event) {
    event.stopPropagation(); // or the form would keep itself again
    forget();
  }

  const form = h(
    "form.stack.setup",
    { onsubmit, novalidate: true },
    h("div", h("p.eyebrow", marketName(outline.market)), h("h1", "Set up a game")),
    outline.notes.map((note) => notice("info", note)),
    h("section.card.stack", title.element, h("div.grid", links.element, seconds.element)),
    rules.element,
    seats.element,
    h("section.card.folds", h("h2", "Options"), experiment.folds, fold("Random draws", "The seed", seed.element)),
    h("div.stack.tight.footer", refusal, h("div.row", submit, h("a.button.quiet", { href: "#/", onclick: leave }, "Discard"))),
  );
  const forget = remember(form, `gridgavel setup ${outline.upload ?? outline.case}`);
  fill(page, form);
}
