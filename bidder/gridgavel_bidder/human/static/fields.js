// A field that explains what is wrong with it, and never changes what was typed.

import { h, uniqueId } from "./dom.js";
import { formatNumber, isMultiple, parseNumber } from "./numbers.js";

const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** Ties a label, a hint and a place for a fault to an input. */
export function labelled(input, { label, unit, hint, isLabelHidden = false }) {
  const id = (input.id = uniqueId());
  const reason = h("p.fault", { id: `${id}-fault`, "aria-live": "polite" });
  const notes = [unit && `${id}-unit`, hint && `${id}-hint`, reason.id];
  input.setAttribute("aria-describedby", notes.filter(Boolean).join(" "));
  const element = h(
    "div.field",
    h("label", { for: id, class: isLabelHidden && "visually-hidden" }, label),
    h("div.control", input, unit ? h("span.unit", { id: `${id}-unit` }, unit) : null),
    reason,
    hint ? h("p.hint", { id: `${id}-hint` }, hint) : null,
  );
  function fault(text) {
    if (reason.textContent !== (text ?? "")) reason.textContent = text ?? "";
    input.setAttribute("aria-invalid", Boolean(text));
  }
  return { element, input, fault };
}

/**
 * `read` gives a number, null if the field is optional and empty, or undefined if it is illegal.
 * The input has `data-complete` while no further digit could make another legal number.
 */
export function numberField(options) {
  const { name, value = null, isWhole = false, isOptional = false, min = -Infinity } = options;
  // A phone's number pad has no minus sign. `type="number"` would drop a comma, or the whole text.
  const inputmode = min < 0 ? "text" : isWhole ? "numeric" : "decimal";
  const input = h("input", { name, type: "text", inputmode, autocomplete: "off", spellcheck: "false" });
  input.setAttribute("aria-required", !isOptional);
  const field = labelled(input, options);
  let isTouched = false;
  input.addEventListener("input", () => {
    isTouched = true;
    const number = parseNumber(input.value);
    input.toggleAttribute("data-complete", isWhole && (number === 0 || 10 * number > options.max));
  });

  function set(number) {
    input.value = number == null ? "" : formatNumber(number, 9).replaceAll("\u202f", "").replace("\u2212", "-");
  }

  function read() {
    const number = parseNumber(input.value);
    if (number === null) {
      const isDue = !isOptional && (isTouched || Boolean(input.form?.dataset.tried));
      field.fault(isDue ? `Enter a number${isWhole && min === 0 ? ", or 0 for none" : ""}.` : null);
      return isOptional ? null : undefined;
    }
    const reason = objection(input.value.trim(), number, options);
    field.fault(reason);
    return reason ? undefined : number;
  }

  set(value);
  return { ...field, set, read };
}

function objection(text, number, { isWhole, min, max, tick, tooLow, tooHigh }) {
  const shown = (limit) => formatNumber(limit, 9);
  if (Number.isNaN(number)) return `Write a number in digits, such as ${isWhole ? "12" : "12.5 or 12,5"}.`;
  if (THOUSANDS_OR_DECIMALS.test(text) && !(tick < 0.01)) {
    return `This could mean two things. Write ${text.replace(",", "")}${isWhole ? "" : ` or ${number}`}.`;
  }
  if (isWhole && /[.,]\d{3}$/.test(text)) return "Write a whole number, with no point or comma.";
  if (isWhole && !Number.isInteger(number)) return `Write a whole number, not ${shown(number)}.`;
  if (min != null && number < min) return tooLow ?? `The least allowed is ${shown(min)}.`;
  if (max != null && number > max) return tooHigh ?? `The most allowed is ${shown(max)}.`;
  if (tick && !isMultiple(number, tick)) return `Use steps of ${shown(tick)}.`;
  return null;
}
