// The connection to the server: requests, and a WebSocket that reconnects by itself.

export const ROOT = new URL("../", import.meta.url);

const SILENCE_MS = 25_000; // the server sends a pulse every 10 s
const REQUEST_MS = 15_000;
const LONGEST_WAIT_MS = 3000;
const CLOSED_BY_SERVER = [1000, 1012];

export class Refused extends Error {
  constructor({ code, message, rule = null }) {
    super(message);
    this.code = code;
    this.rule = rule;
  }
}

/** The server's messages start in lower case, to follow a place. One that starts with a key or a file's name stays so. */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z']* )/, (first) => first.toUpperCase()).replace(/[^.?!]$/, "$&.");

/** The reply's JSON. Throws `Refused`, with the code `unreachable` if no answer came. */
export async function ask(method, path, token, body) {
  let reply, content;
  try {
    reply = await fetch(new URL(path, ROOT), {
      method,
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: body === undefined ? undefined : JSON.stringify(body),
      cache: "no-store",
      signal: AbortSignal.timeout?.(REQUEST_MS),
    });
    content = reply.status === 204 ? null : await reply.json();
  } catch {
    reply = null;
  }
  if (reply?.ok) return content;
  throw new Refused(content?.error ?? { code: "unreachable", message: "the server did not answer" });
}

/**
 * Follow a stream of updates until `close`, or until the server refuses the token.
 * `onLine(isUp, wasClosed)` tells of each change, and whether it was the server that closed the line.
 */
export function follow(path, token, { onUpdate, onRefusal = () => {}, onLine = () => {} }) {
  const address = new URL(path, ROOT).href.replace(/^http/, "ws");
  const listening = new AbortController();
  let socket = null;
  let timer = null;
  let failures = 0;
  let isUp = null;

  function tell(isUpNow, wasClosed = false) {
    if (isUp !== isUpNow) onLine((isUp = isUpNow), wasClosed);
  }

  function after(milliseconds, act) {
    clearTimeout(timer);
    timer = setTimeout(act, milliseconds);
  }

  function hangUp() {
    clearTimeout(timer);
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    socket = null;
  }

  function connect() {
    hangUp();
    socket = new WebSocket(address);
    socket.onopen = () => socket.send(token);
    socket.onmessage = ({ data }) => receive(JSON.parse(data));
    socket.onclose = lose;
    after(SILENCE_MS, lose);
  }

  function receive(update) {
    after(SILENCE_MS, lose);
    if (update.error) {
      close();
      return onRefusal(update.error);
    }
    failures = 0;
    tell(true);
    if (Object.keys(update).length) onUpdate(update);
  }

  function lose(event) {
    hangUp();
    // At random, so that a whole class does not return in the same instant.
    after(Math.min(LONGEST_WAIT_MS, 250 * 2 ** failures++) * (0.5 + Math.random() / 2), connect);
    tell(false, CLOSED_BY_SERVER.includes(event?.code));
  }

  function close() {
    listening.abort();
    hangUp();
  }

  // A phone that slept may hold a dead line, and its timers stood still.
  const { signal } = listening;
  document.addEventListener("visibilitychange", () => document.hidden || connect(), { signal });
  window.addEventListener("online", connect, { signal });
  window.addEventListener("offline", lose, { signal });
  connect();
  return { close };
}
