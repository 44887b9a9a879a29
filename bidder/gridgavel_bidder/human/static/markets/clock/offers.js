// One product's part of the form. `read` gives its share of the bid and the sale it would make, or null.

import { badge, h } from "../../dom.js";
import { numberField } from "../../fields.js";
import { counted, formatNumber, formatPrice, parseNumber } from "../../numbers.js";
import { entry } from "../../values.js";

const MOST_STEPS = 4;
const MONTH = new Intl.DateTimeFormat("en", { month: "short", year: "numeric", timeZone: "UTC" });
const month = (text) => MONTH.format(new Date(`${text}-01`));

/** On a phone the brief is out of sight while one bids. */
function costLine(costs, id) {
  const steps = costs.areKnown ? costs.spans(id) : [];
  if (!steps.length || steps.length > MOST_STEPS) return null;
  const step = ({ lots, price }) => formatNumber(price) + (steps.length > 1 ? `\u00a0(lots\u00a0${lots})` : "");
  return `${costs.areStated ? "Your cost" : "Mean spot price"} ${costs.priceUnit}: ${steps.map(step).join(", ")}`;
}

function productCard(product, costs, { price, movement }, ...fields) {
  const unit = costs.priceUnit;
  const { id, delivery, demand, supply, excess, reserve_price, kept } = product;
  const news = [
    delivery && `Delivery ${month(delivery.start)} to ${month(delivery.end)}`,
    demand != null && `Demand: ${counted(demand, "lot")}`,
    supply != null && `Supply last round: ${counted(supply, "lot")}`,
    excess != null && `Excess supply last round: ${excess ? `up to ${counted(excess, "lot")}` : "none"}`,
    reserve_price != null && `Reserve price: ${formatPrice(reserve_price)} ${unit}`,
    kept && `Kept from your exit: ${counted(kept.lots, "lot")} at ${formatPrice(kept.price)} ${unit} or more`,
    costLine(costs, id),
  ].filter(Boolean);
  return h(
    "div.product",
    { role: "group", "aria-label": id },
    h(
      "div.quote",
      h("h3", id),
      h("p", h("span.price.number", formatPrice(price)), " ", h("span.unit", unit)),
      movement,
      news.length > 0 && h("ul.small.muted", news.map((line) => h("li", line))),
    ),
    h("div.stack.tight", fields),
  );
}

function movementOf({ price, previous_price }) {
  if (previous_price === null) return badge("", "Start price");
  return price < previous_price ? badge("info", `Down from ${formatPrice(previous_price)}`) : badge("", "Price held");
}

export function clockOffer(product, announcement, costs, changed) {
  const { id, price, previous_price, previous_lots, restricted_lots, kept } = product;
  const { eligibility, tick, takes_exit_prices } = announcement;
  const restriction = `${counted(restricted_lots, "lot")} must stay, since the price held.`;
  const lots = numberField({
    name: `lots ${id}`,
    label: `Lots of ${id}`,
    value: previous_price === null ? null : previous_lots,
    hint: restricted_lots ? restriction : `From 0 to ${formatNumber(eligibility)} lots.`,
    isWhole: true,
    min: restricted_lots,
    max: eligibility,
    tooLow: restricted_lots ? `Offer at least ${counted(restricted_lots, "lot")}.` : null,
    tooHigh: `You may offer at most ${counted(eligibility, "lot")}.`,
  });
  const span = `${formatPrice(price)} to ${formatPrice(previous_price)}`;
  const exit = numberField({
    name: `exit ${id}`,
    label: `Exit price for ${id}`,
    unit: costs.priceUnit,
    hint: `The least that you would take for the withdrawn lots: ${span}. If empty, ${formatPrice(previous_price)}.`,
    isOptional: true,
    min: price,
    max: previous_price,
    tick,
  });

  // The field takes the arrow keys, so the buttons are no stops on the keyboard's way.
  function nudge(by) {
    const typed = parseNumber(lots.input.value);
    // A first tap that saved a draft of 1 lot would give up all the others for good.
    const wanted = typed === null && announcement.products.length === 1 ? eligibility : Math.round(typed || 0) + by;
    lots.set(Math.min(eligibility, Math.max(restricted_lots, wanted)));
    changed();
  }
  const stepper = (sign, words, by) => h("button.step", { tabindex: -1, "aria-label": words, onclick: () => nudge(by) }, sign);
  lots.input.before(stepper("−", "One lot fewer", -1));
  lots.input.after(stepper("+", "One lot more", 1));
  lots.input.addEventListener("focus", () => lots.input.select());
  lots.input.addEventListener("keydown", (event) => {
    const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    nudge(by);
  });

  function read() {
    const count = lots.read();
    exit.element.hidden = !(takes_exit_prices && count < previous_lots);
    if (exit.element.hidden) exit.fault(null);
    const exitPrice = exit.element.hidden ? null : exit.read();
    if (count === undefined || exitPrice === undefined) return null;
    // Kept lots raise the closing price, which all lots are paid.
    const sale = { product: id, lots: count + (kept?.lots ?? 0), price: Math.max(price, kept?.price ?? price) };
    return { id, lots: count, exitPrice, sale };
  }

  function fill(bid) {
    lots.set(bid.lots[id]);
    exit.set(entry(bid.exit_prices, id));
  }

  const element = productCard(product, costs, { price, movement: movementOf(product) }, lots.element, exit.element);
  return { element, read, fill, lots };
}

export function sealedOffer(product, { tick, price_floor }, costs) {
  const { id, restricted_lots: lots, price_cap, kept } = product;
  const held = lots + (kept?.lots ?? 0);
  const quote = { price: price_cap, movement: badge("", "Closing price") };
  if (!held) {
    const element = productCard(product, costs, quote, h("p.muted", "You hold no lots of this product."));
    return { element, read: () => ({ id, lots, sale: { product: id, lots, price: price_cap } }), fill() {} };
  }
  const asked = numberField({
    name: `price ${id}`,
    label: `Your price for ${counted(held, "lot")} of ${id}`,
    unit: costs.priceUnit,
    value: price_cap,
    hint: `From ${formatPrice(price_floor)} to ${formatPrice(price_cap)}.`,
    min: price_floor,
    max: price_cap,
    tick,
  });

  function read() {
    const price = asked.read();
    return price === undefined ? null : { id, lots, offerPrice: price, sale: { product: id, lots: held, price } };
  }

  const fill = (bid) => asked.set(entry(bid.offer_prices, id) ?? price_cap);
  return { element: productCard(product, costs, quote, asked.element), read, fill };
}
