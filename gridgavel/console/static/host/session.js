// The host's token, and requests that carry it.

import { h } from "../../play/dom.js";
import { ask, follow, Refused, ROOT } from "../../play/socket.js";

const KEY = `gridgavel host ${ROOT.pathname}`;
const API = "console/api/";

export const hostToken = () => localStorage.getItem(KEY);
export const call = (method, path, body) => ask(method, API + path, hostToken(), body);
export const watch = (path, listeners) => follow(`${API}${path}/live`, hostToken(), listeners);
export const isStranger = (problem) => problem.code === "unauthorized" || problem.code === "forbidden";
export const signOut = () => localStorage.removeItem(KEY);

/** Calls `listener` when another tab signs in or out, or may have while this one lay in the browser's history. */
export function onSessionChange(listener) {
  addEventListener("storage", ({ key }) => (key === KEY || key === null) && listener());
  addEventListener("pageshow", ({ persisted }) => persisted && listener());
}

/** Throws `Refused`, and then keeps the token that it had. */
export async function signIn(token) {
  await ask("GET", `${API}server`, token);
  localStorage.setItem(KEY, token);
}

/** A plain link could not carry the token. */
export async function download(path) {
  const unreachable = { code: "unreachable", message: "the server did not answer" };
  const headers = { Authorization: `Bearer ${hostToken()}` };
  const reply = await fetch(new URL(API + path, ROOT), { headers, cache: "no-store" }).catch(() => null);
  if (!reply?.ok) throw new Refused((await reply?.json().catch(() => null))?.error ?? unreachable);
  const name = /filename="?([^";]+)/.exec(reply.headers.get("Content-Disposition"))?.[1];
  const href = URL.createObjectURL(await reply.blob());
  h("a", { href, download: name ?? path.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
