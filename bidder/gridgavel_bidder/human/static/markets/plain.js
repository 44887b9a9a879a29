// The form and views of a market that has none of its own. Its exports are all that a market's module may have.

import { h, numberColumn, plainData, table } from "../dom.js";
import { labelled } from "../fields.js";
import { formatMoney, formatNumber, formatPrice } from "../numbers.js";
import { isMapping } from "../values.js";

const ENVELOPE = ["protocol", "type", "auction", "seat", "market", "round", "seconds_left", "brief", "memory"];

export const whyNotAsked = "You have no part in this round. The page will move on by itself.";
export const roundTitle = ({ round }) => `Round ${round}`;
export const describeBid = (bid) => h("code", JSON.stringify(bid));
export const warnOfBid = () => null;
export const briefView = (brief) => plainData(brief);
export const lastRound = () => null;

export function bidForm({ announcement }) {
  const input = h("textarea.json", { name: "bid", rows: 6, spellcheck: "false", autocapitalize: "off" });
  const field = labelled(input, { label: "Your bid, as JSON", hint: 'For example {"price": 12.5}' });
  const told = Object.entries(announcement).filter(([key]) => !ENVELOPE.includes(key) && key !== "default_bid");
  const fill = (bid) => (input.value = JSON.stringify(bid, null, 2));
  if (announcement.default_bid) fill(announcement.default_bid);

  function read() {
    const bid = objectIn(input.value);
    const isDue = input.value.trim() || input.form?.dataset.tried;
    field.fault(!bid && isDue ? "Write one JSON object, in { and }, with its names in double quotes." : null);
    return bid;
  }

  function refuse({ message }) {
    field.fault(message);
    return true;
  }

  return { element: h("div.stack", plainData(Object.fromEntries(told)), field.element), read, fill, refuse };
}

function objectIn(text) {
  try {
    const value = JSON.parse(text);
    return isMapping(value) ? value : null;
  } catch {
    return null;
  }
}

export function history({ rounds }) {
  if (!rounds.length) return null;
  const row = ({ round, bid, defaulted }) => [round, [describeBid(bid), defaulted && " (default)"]];
  const rows = rounds.map(row).reverse();
  return { table: table({ caption: "Your bids", columns: ["Round", "Bid"], rows }) };
}

export function resultView({ result: { products, awards } }, priceName = "Price") {
  const trade = (award) => [
    award.product,
    award.side === "buy" ? "Bought" : "Sold",
    formatNumber(award.quantity),
    formatMoney(award.payment),
  ];
  const columns = ["Product", "Side", numberColumn("Quantity"), numberColumn("Payment")];
  const prices = products.map(({ id, price }) => [id, formatPrice(price)]);
  return h(
    "div.stack",
    awards.length ? table({ caption: "Your trades", columns, rows: awards.map(trade) }) : h("p", "You traded nothing."),
    prices.length > 0 && table({ caption: "Prices", columns: ["Product", numberColumn(priceName)], rows: prices }),
  );
}
