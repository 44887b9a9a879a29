// The market's rules, for every group; and the field for one rule, which a treatment uses too.

import { h } from "../../play/dom.js";
import { parseNumber } from "../../play/numbers.js";
import { sentence } from "../../play/socket.js";
import { choiceField, fold, textField } from "./setup-fields.js";

/** As `--set` takes it. */
const written = (value) => (typeof value === "string" && /^[a-z_]+$/.test(value) ? value : JSON.stringify(value));

/** `read` gives the value as `--set` takes it. A rule that the server did not describe is `{}`. */
export function ruleField(rule, label, value = rule.value) {
  const { choices = [], choice_labels: labels, description: hint, is_optional: isOptional, is_series: isSeries } = rule;
  const options = choices.map(written);
  if (options.includes(written(value))) {
    return choiceField({ label, hint, value: written(value), choices: Object.fromEntries(options.map((option, place) => [option, labels[place]])) });
  }
  const isList = isSeries && Array.isArray(value) && value.every(Number.isFinite);
  const shown = isList ? value.join(", ") : value === undefined || (value === null && isOptional) ? "" : written(value);
  const field = textField({ label, hint, isOptional, value: shown.replace(/^"([\d.]+ ?%)"$/, "$1") });
  if (isList) field.element.style.gridColumn = "1 / -1";
  function read() {
    const text = field.read() ?? "null";
    if (/^[^,]*,\d{1,2}$/.test(text) && !isSeries && Number.isFinite(parseNumber(text))) return String(parseNumber(text));
    if (!isSeries || /[[{]/.test(text)) return text;
    // 1,200 and 1 200 could each be one number or two.
    if (/\d(,|\s+)\d/.test(text)) field.fault("Put a comma and a space between numbers, and neither inside one: 1200, 350.5");
    return text.includes(",") ? `[${text}]` : text;
  }
  return { ...field, read };
}

export function rulesForm(settings) {
  const rules = settings.filter(({ path }) => path.startsWith("market.") && path !== "market.round_seconds");
  const fields = new Map(rules.map((rule) => [rule, ruleField(rule, rule.label)]));
  const asWritten = new Map(rules.map((rule) => [rule, fields.get(rule).read()]));
  const grid = (belongs) => h("div.grid", { style: "--column: 18rem" }, rules.filter(belongs).map((rule) => fields.get(rule).element));
  const parts = [...new Set(rules.map((rule) => rule.part).filter(Boolean))].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const element = h(
    "section.card.folds",
    h("h2", "Market rules"),
    h("div.stack", { style: "margin-bottom: 1rem" }, h("p.hint", "They hold for every group, and each person's page explains them as you set them here."), grid((rule) => rule.is_main && !rule.part)),
    parts.map((part) => fold(part, "Its own rules", grid((rule) => rule.part === part))),
    fold("More rules", "Missing bids, and the finer points", grid((rule) => !rule.is_main && !rule.part)),
  );

  /** Only what was changed, as `path=value`. */
  function read() {
    for (const field of fields.values()) field.fault(null);
    return rules.flatMap((rule) => {
      const text = fields.get(rule).read();
      return text === asWritten.get(rule) ? [] : `${rule.path}=${text}`;
    });
  }

  /** Show the server's refusal at the rule that it begins with. Returns whether there is one. */
  function blame(message) {
    const [, place, cause] = /^(market\.\S+): (.*)/s.exec(message) ?? [];
    const rule = place && rules.find((each) => `${place}.`.startsWith(`${each.place}.`));
    fields.get(rule)?.fault(sentence(cause));
    return Boolean(rule);
  }
  return { element, read, blame };
}
