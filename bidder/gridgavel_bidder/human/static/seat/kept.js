// The result and the page's files, kept in the browser for when the server has gone.
// Browsers allow this only over HTTPS, or on the server's own machine.

import { h } from "../dom.js";

const PAGE = new URL("../", import.meta.url).href;
const CACHE = "gridgavel";
const PATIENCE_MS = 15_000;

const files = new Set([PAGE]);
const note = (entries) => entries.forEach(({ name }) => name.startsWith(PAGE) && files.add(name));
const loading = new PerformanceObserver((list) => note(list.getEntries()));
loading.observe({ type: "resource", buffered: true });

const keyOf = (token) => `${PAGE}result?${encodeURIComponent(token)}`;

/** Whether a reload will find it. */
export function keepResult(token, content) {
  const tooSlow = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, false));
  return Promise.race([keep(token, content).catch(() => false), tooSlow]);
}

async function keep(token, content) {
  // A chart fetches Plotly only as it comes into view, which may be after the server has gone.
  const href = `${PAGE}plotly.js`;
  const preload = (done) => h("link", { rel: "preload", as: "script", href, onload: done, onerror: done });
  if (!window.Plotly) await new Promise((done) => document.head.append(preload(done)));
  const cache = await caches.open(CACHE);
  note(loading.takeRecords());
  await cache.addAll([...files.add(href)]);
  await cache.put(keyOf(token), new Response(JSON.stringify(content)));
  await navigator.serviceWorker.register(`${PAGE}offline.js`);
  await navigator.serviceWorker.ready;
  return true;
}

export async function keptResult(token) {
  try {
    return await (await caches.match(keyOf(token))).json();
  } catch {
    return null;
  }
}

export async function forgetResult(token) {
  await window.caches?.open(CACHE).then((cache) => cache.delete(keyOf(token)), () => {});
}
