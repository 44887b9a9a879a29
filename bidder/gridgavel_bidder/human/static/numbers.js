// Numbers as people type and read them. A comma is a decimal mark, so thousands are set apart by a space.

const DECIMAL = /^[+-]?(\d+|\d{1,3}(\s\d{3})+)?([.,]\d*)?$/;

/** Null for an empty text, which is never 0, and NaN for one that is no number. */
export function parseNumber(text) {
  const typed = text.normalize("NFKC").trim().replace("\u2212", "-");
  if (!typed) return null;
  if (!DECIMAL.test(typed) || !/\d/.test(typed)) return NaN;
  const value = Number(typed.replace(/\s/g, "").replace(",", "."));
  return Number.isFinite(value) ? value + 0 : NaN;
}

export function isMultiple(value, tick) {
  const ticks = value / tick;
  return Math.abs(ticks - Math.round(ticks)) < 1e-6 + Math.abs(ticks) * 1e-15;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => (values.length ? sum(values) / values.length : null);

/** 1 for a gain, -1 for a loss, and 0 for an amount of money too small to show. */
export const side = (amount) => (Math.abs(amount ?? 0) < 0.005 ? 0 : Math.sign(amount));

const formats = new Map();

function format(value, fewest, most) {
  if (value == null || Number.isNaN(value)) return "–";
  const key = `${fewest} ${most}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat("en", { minimumFractionDigits: fewest, maximumFractionDigits: most }));
  }
  const digits = formats.get(key).format(Math.abs(value)).replaceAll(",", "\u202f");
  return value < 0 && /[1-9]/.test(digits) ? `\u2212${digits}` : digits;
}

export const formatNumber = (value, maxDigits = 2) => format(value, 0, maxDigits);
export const formatPrice = (value) => format(value, 2, 6);
export const formatMoney = (value) => format(value, 2, 2);
export const formatSigned = (value) => (side(value) > 0 ? "+" : "") + formatMoney(value);
export const withUnit = (value, unit) => `${formatNumber(value)}\u00a0${unit}`;
export const counted = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `1:05`, or `2:01:05`. It shows 0:00 only when the time is up. */
export function formatClock(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}
