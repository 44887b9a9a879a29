// A service worker, which lets a result be reloaded after its server has gone. `seat/kept.js` fills its cache.

const PATIENCE_MS = 5000;

/** Whether the last page came from the cache. Its files then do too, so that two releases do not mix. */
let isFromCache = false;

async function respond(request) {
  const isPage = request.mode === "navigate";
  const kept = (isPage || isFromCache) && (await caches.match(request, { ignoreVary: true }));
  if (!isPage) return kept || fetch(request);
  const asked = fetch(request);
  // A server that has gone may refuse the connection, stay silent, or leave a proxy to answer for it.
  const silence = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const reply = await Promise.race([asked.catch(() => null), silence]);
  isFromCache = Boolean(kept) && (!reply || reply.status >= 500);
  return isFromCache ? kept : asked;
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("fetch", (event) => {
  if (event.request.url.startsWith(self.registration.scope)) event.respondWith(respond(event.request));
});
