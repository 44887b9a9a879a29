// A market's own form and views, by its name. Whatever it lacks comes from the plain ones.

import { h } from "../dom.js";
import { ask } from "../socket.js";
import * as plain from "../markets/plain.js";

const address = (file) => new URL(`../markets/${file}`, import.meta.url);
const styles = new Map();

function loadStyle(file) {
  if (!styles.has(file)) {
    const loaded = new Promise((done) =>
      document.head.append(h("link", { rel: "stylesheet", href: address(file), onload: done, onerror: done })),
    );
    styles.set(file, loaded);
  }
  return styles.get(file);
}

export async function loadMarket(name) {
  const files = await ask("GET", "play/markets.json");
  const [own] = await Promise.all([
    files.includes(`${name}.js`) ? import(address(`${name}.js`)) : {},
    files.includes(`${name}.css`) && loadStyle(`${name}.css`),
  ]);
  return Object.fromEntries(Object.keys(plain).map((part) => [part, orPlain(own[part], plain[part])]));
}

/** A view that fails, perhaps on an odd brief, must not keep a person from bidding. */
function orPlain(own, fallback) {
  if (typeof own !== "function") return own ?? fallback;
  return (...given) => {
    try {
      return own(...given);
    } catch (error) {
      console.error(error);
      return fallback(...given);
    }
  };
}
