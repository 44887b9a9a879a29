// Arithmetic on blocks `[MW, price]`, in which all markets but the clock auction are bid.

import { sum } from "../../numbers.js";

export const MW_TOLERANCE = 1e-6;

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const areAlike = (values) => new Set(values.map((value) => JSON.stringify(value))).size === 1;
export const width = (blocks) => sum(blocks.map(([mw]) => mw));
export const cheapestFirst = (blocks) => [...blocks].sort((a, b) => a[1] - b[1]);
export const dearestFirst = (blocks) => [...blocks].sort((a, b) => b[1] - a[1]);

/** Without the dust of adding floats. */
export const tidy = (value) => Number(value.toPrecision(13));

export function isBlocks(value) {
  const isBlock = (block) => Array.isArray(block) && block.length === 2 && block.every(Number.isFinite);
  return Array.isArray(value) && value.every(isBlock);
}

/** The blocks up to so many MW. */
export function first(blocks, mw) {
  let left = mw;
  return blocks.flatMap(([size, price]) => {
    const taken = Math.min(size, left);
    left -= taken;
    return taken > 0 ? [[tidy(taken), price]] : [];
  });
}

/** The blocks past so many MW. */
export function beyond(blocks, mw) {
  return first([...blocks].reverse(), width(blocks) - mw).reverse();
}

/** What the first so many MW come to in an hour. MW past the blocks are worth nothing. */
export const worth = (blocks, mw) => sum(first(blocks, mw).map(([size, price]) => size * price));

/** The same, but MW past the blocks cost the last block's price. */
export const cost = (blocks, mw) => worth(blocks, mw) + Math.max(0, mw - width(blocks)) * (blocks.at(-1)?.[1] ?? 0);

/** A price moved by a share of its size, so that a mark-up raises a negative one too. */
export const markedUp = (price, percent) => price + (Math.abs(price) * percent) / 100;
