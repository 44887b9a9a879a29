// Amounts of money, as every market and the console show them.

import { h, numberColumn } from "./dom.js";
import { formatSigned, side } from "./numbers.js";

export const MONEY = "money units";
export const moneyColumn = (title) => numberColumn(title, MONEY);

/** With its sign, and in the colour of a gain or a loss. */
export const signed = (amount) => h("span", { class: ["loss", "", "gain"][side(amount) + 1] }, formatSigned(amount));
