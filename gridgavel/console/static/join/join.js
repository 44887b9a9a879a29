// Joining a game: from a class code or a seat link to a person's own link, which can be opened again.

import { fill, h, notice, state } from "../play/dom.js";
import { ask } from "../play/socket.js";
import { secretIn, troubleOf } from "../console/words.js";
import { followGame } from "./participant.js";
import { lineForm, nameForm } from "./steps.js";

const JOIN = "console/api/join";
const ATTEMPT = "gridgavel joining";
const RETRY_MS = 3000;
const main = document.querySelector("main");
const secret = secretIn(location.hash);
const memory = `gridgavel joined ${secret.replaceAll("-", "").toUpperCase()}`;

function askForCode(problem) {
  const form = lineForm({
    label: "Class code",
    hint: "It is on the host's screen, and looks like K7QF-M2XD.",
    missing: "Type the code.",
    button: "Continue",
    attributes: { autocapitalize: "characters", autocomplete: "off", spellcheck: "false" },
    async send(text) {
      await ask("GET", JOIN, secretIn(text));
      location.hash = secretIn(text);
      if (secretIn(text) === secret) location.reload();
    },
  });
  fill(main, h("section.card.stack", h("h1", problem ? "This link does not work" : "Join a game"), problem && notice("bad", troubleOf(problem)), form));
}

function enter(token) {
  history.replaceState(null, "", `#${token}`);
  followGame(token, askForCode);
}

/** The same for each try from this tab, so that a try whose answer was lost makes no second person. */
function attemptKey() {
  if (!sessionStorage.getItem(ATTEMPT)) sessionStorage.setItem(ATTEMPT, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  return sessionStorage.getItem(ATTEMPT);
}

/** Always asked, since the computer may be shared. The name goes as soon as the server no longer has it. */
function welcomeBack({ token, name }) {
  function forget() {
    localStorage.removeItem(memory);
    start();
  }
  const card = h(
    "section.card.stack.tight",
    h("h2", "Welcome back"),
    h("button.primary.wide", { onclick: () => enter(token) }, `Continue as ${name}`),
    h("button.wide", { onclick: forget }, "That is not me"),
  );
  const check = setInterval(() => {
    if (!card.isConnected) clearInterval(check);
    else ask("GET", "console/api/me", token).catch(({ code }) => code === "unauthorized" && forget());
  }, RETRY_MS);
  return card;
}

function askForName({ title, is_late }, earlier) {
  async function send(name) {
    const { token } = await ask("POST", JOIN, secret, { name, key: attemptKey() });
    sessionStorage.removeItem(ATTEMPT);
    localStorage.setItem(memory, token);
    enter(token);
  }
  fill(
    main,
    h("h1", title),
    earlier && welcomeBack(earlier),
    h(
      "section.card.stack",
      h("h2", earlier ? "Or join as someone else" : "Join the game"),
      is_late && notice("info", "The game has started. You can still join, and will play if your host gives you a seat."),
      nameForm(send, { isPrimary: !earlier }),
    ),
  );
}

/** Someone who scans the code a second time wants their seat back. A host who tries the game wants another. */
async function earlierPerson() {
  const token = localStorage.getItem(memory);
  const me = token && (await ask("GET", "console/api/me", token).catch(() => null));
  const hasLeftWithNothing = me?.stage === "removed" && !me.payment && !me.results.length;
  return me?.name && !hasLeftWithNothing ? { token, name: me.name } : null;
}

async function start() {
  if (!secret) return askForCode();
  fill(main, state({ text: "Finding your game…", isWaiting: true }));
  const earlier = await earlierPerson();
  try {
    const invitation = await ask("GET", JOIN, secret);
    if (invitation.kind === "person") enter(secret);
    else askForName(invitation, earlier);
  } catch (problem) {
    if (!problem.code) throw problem;
    if (problem.code !== "unreachable") return earlier ? fill(main, h("h1", "Join a game"), notice("info", troubleOf(problem)), welcomeBack(earlier)) : askForCode(problem);
    fill(main, h("div.card", state({ title: "The server does not answer", text: "Check that you are on the same network as the host. Trying again…", isWaiting: true })));
    setTimeout(start, RETRY_MS);
  }
}

addEventListener("hashchange", () => location.reload());
start();
