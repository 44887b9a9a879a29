// Loads the stylesheet that several markets share, which cannot be found by a market's name.

import { h } from "../../dom.js";

await new Promise((resolve) => {
  const href = new URL("blocks.css", import.meta.url);
  document.head.append(h("link", { rel: "stylesheet", href, onload: resolve, onerror: resolve }));
});
