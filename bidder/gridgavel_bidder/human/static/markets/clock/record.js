// The clock so far, and how it ended for the seat.

import { h, notice, numberColumn, table } from "../../dom.js";
import { moneyColumn } from "../../money.js";
import { counted, formatMoney, formatNumber, formatPrice, sum } from "../../numbers.js";
import { Costs } from "./costs.js";
import { earningsView } from "./earnings.js";

const ENDINGS = {
  price_floor: "The price reached its floor with supply to spare, so sales were rationed.",
  round_limit: "The auction reached its limit of rounds before supply had cleared.",
};

export function history({ rounds, announcement, brief }) {
  const closed = rounds.filter((past) => past.announcement.phase !== "sealed");
  if (!closed.length) return null;
  const { priceUnit } = new Costs(brief);
  const views = closed.map((past) => ({ ...past.announcement, round: past.round }));
  if (announcement?.phase === "clock") views.push(announcement);
  const ids = views[0].products.map(({ id }) => id);
  const heads = (id) => (ids.length > 1 ? [`${id} price`, `${id} bid`] : ["Price", "Your bid"]);
  const series = ids.map((name, place) => ({
    name,
    x: views.map(({ round }) => round),
    y: views.map(({ products }) => products[place].price),
  }));
  const row = ({ round, announcement: { products }, bid, defaulted }) => [
    [round, defaulted && h("span.unit", " (timed out)")],
    ...products.flatMap(({ id, price }) => [formatPrice(price), formatNumber(bid.lots[id])]),
  ];
  const label = "Prices by round. The table below has the figures.";
  return {
    chart: views.length > 1 ? { label, series, xTitle: "Round", yTitle: `Price ${priceUnit}`, isWholeX: true } : null,
    table: table({
      caption: "Past rounds, latest first",
      isCaptionHidden: true,
      columns: ["Round", ...ids.flatMap((id) => [numberColumn(heads(id)[0], priceUnit), numberColumn(heads(id)[1], "lots")])],
      rows: closed.map(row).reverse(),
    }),
  };
}

export function resultView({ result, brief }) {
  const costs = new Costs(brief);
  const sales = result.products.flatMap(({ id }) => {
    const awards = result.awards.filter(({ product }) => product === id);
    const lots = sum(awards.map(({ quantity }) => quantity));
    return lots ? { product: id, lots, price: sum(awards.map(({ payment }) => payment)) / lots } : [];
  });
  const sold = sum(sales.map(({ lots }) => lots));
  const row = ({ id, price }) => {
    const sale = sales.find(({ product }) => product === id);
    return [id, price === null ? "no trade" : formatPrice(price), formatNumber(sale?.lots ?? 0), formatPrice(sale?.price)];
  };
  const { priceUnit } = costs;
  return h(
    "div.stack.clock",
    h("p.question", sold ? `You sold ${counted(sold, "lot")}.` : "You sold nothing."),
    sold > 0 && h("div.earnings.stack.tight", earningsView(costs, sales)),
    Object.hasOwn(ENDINGS, result.status) && notice("info", ENDINGS[result.status]),
    table({
      caption: "Final prices and your sales",
      isCaptionHidden: true,
      columns: ["Product", numberColumn("Final price", priceUnit), numberColumn("You sold", "lots"), numberColumn("Your price", priceUnit)],
      rows: result.products.map(row),
    }),
    result.contracts?.length > 0 && contractTable(result.contracts, costs),
  );
}

function contractTable(contracts, costs) {
  const row = ({ buyer, product, quantity, payment }) => [
    buyer,
    product,
    formatNumber(quantity),
    formatMoney(payment * costs.weight(product)),
  ];
  const columns = ["Buyer", "Product", numberColumn("Quantity", "lots"), moneyColumn("Revenue")];
  return table({ caption: "Your contracts", columns, rows: contracts.map(row) });
}
