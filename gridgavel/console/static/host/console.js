// The console's pages by address. A fragment that is no page's address is a sign-in link.

import { fill, h, state } from "../../play/dom.js";
import { labelled } from "../../play/fields.js";
import { secretIn, troubleOf } from "../words.js";
import { showGame } from "./game.js";
import { showHome } from "./home.js";
import { showRun } from "./run.js";
import { hostToken, isStranger, onSessionChange, signIn, signOut } from "./session.js";
import { showSetup } from "./setup.js";

const PAGES = { "": showHome, new: showSetup, games: showGame, runs: showRun };
const WRONG_TOKEN = "This is not the server's host token. Use the link that it printed when it last started.";
const main = document.querySelector("main");
const exit = document.querySelector("#sign-out");
let leaving = new AbortController();
let shown = null;

async function route() {
  if (/^#[^/]/.test(location.hash)) {
    const token = secretIn(location.hash);
    // The console is often on a projector before the projector view is.
    history.replaceState(null, "", "#/");
    const fault = await enter(token);
    if (fault) return askForToken(fault);
  }
  if (!hostToken()) return askForToken();
  const [name = "", subject, ...rest] = location.hash.slice(2).split("/");
  if (shown?.turnTo && shown.address === `${name}/${subject}`) return shown.turnTo(...rest);

  const page = turnPage();
  const { signal } = leaving;
  const fail = (problem) => signal.aborted || explain(problem);
  exit.hidden = false;
  fill(page, state({ text: "Loading…", isWaiting: true }));
  try {
    const show = Object.hasOwn(PAGES, name) ? PAGES[name] : showHome;
    const turnTo = await show({ page, signal, fail }, subject, ...rest);
    if (!signal.aborted) shown = { address: `${name}/${subject}`, turnTo };
  } catch (problem) {
    if (!problem.code) throw problem;
    fail(problem);
  }
}

function turnPage() {
  leaving.abort();
  leaving = new AbortController();
  shown = null;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close(); // it asks about the page that is left
  fill(document.querySelector(".toast"));
  document.title = "Gridgavel console";
  const page = h("div.stack", { tabindex: -1 });
  fill(main, page);
  page.focus({ preventScroll: true });
  scrollTo(0, 0);
  return page;
}

function explain(problem) {
  if (isStranger(problem)) {
    signOut();
    return askForToken(WRONG_TOKEN);
  }
  const ways = h("div.row", h("button.primary", { onclick: route }, "Try again"), h("a.button", { href: "#/" }, "All games"));
  fill(turnPage(), h("div.card", state({ title: "This page cannot be shown", text: troubleOf(problem) }, ways)));
}

const enter = (token) =>
  signIn(token).then(
    () => null,
    (problem) => (isStranger(problem) ? WRONG_TOKEN : troubleOf(problem)),
  );

function askForToken(fault = null) {
  exit.hidden = true;
  const field = labelled(h("input", { type: "password", autocomplete: "off" }), { label: "Host token or sign-in link" });
  async function onsubmit(event) {
    event.preventDefault();
    const token = secretIn(field.input.value);
    const reason = token ? await enter(token) : "Paste the token or the link.";
    if (reason) field.fault(reason);
    else route();
  }
  const form = h(
    "form.card.stack.sign-in.roomy",
    { onsubmit },
    h("h1", "Sign in as the host"),
    h("p.muted", "Open the console link that ", h("code", "gridgavel serve"), " printed. If you see this page instead, paste the content of ", h("code", "gridgavel-data/host.token"), ", or of the token file that it names."),
    field.element,
    h("button.primary.wide", { type: "submit" }, "Sign in"),
    h("p.small.muted", "Here to play? ", h("a", { href: "../join/" }, "Join a game with your class code"), "."),
  );
  fill(turnPage(), form);
  field.fault(fault);
  field.input.focus();
}

exit.addEventListener("click", () => {
  signOut();
  route();
});
onSessionChange(route);
addEventListener("hashchange", route);
route();
