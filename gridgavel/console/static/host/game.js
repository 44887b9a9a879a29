// One game: its heading, its controls and its tabs, kept up to date by the server.

import { h, notice } from "../../play/dom.js";
import { counted } from "../../play/numbers.js";
import { stamped } from "../countdown.js";
import { drawCharts } from "../figures.js";
import { patch } from "../patch.js";
import { headcount, isOver, marketName, statusBadge } from "../words.js";
import { action } from "./actions.js";
import { groupsView, LOST_LINE, roundControls } from "./groups.js";
import { linksView } from "./links.js";
import { lateNotice, lobbyView, peopleView } from "./people.js";
import { resultsView } from "./results.js";
import { call, watch } from "./session.js";

const VIEWS = { lobby: lobbyView, live: groupsView, people: peopleView, links: linksView, results: resultsView };

export async function showGame({ page, signal, fail }, id, ...firstPlace) {
  const path = `games/${id}`;
  const [board, links, server] = await Promise.all([path, `${path}/links`, "server"].map((each) => call("GET", each)));
  if (signal.aborted) return;
  const game = { path, board: stamped(board), links, server, act, moveTo, isConnected: true };
  const roll = () => JSON.stringify(game.board.people.map((person) => [person.id, person.name, person.seat]));
  let place = firstPlace;
  let linkedRoll = roll();

  async function act(body) {
    await call("POST", `${path}/acts`, body);
    if (body.act === "remove") await renewLinks();
  }

  async function moveTo(address) {
    game.links = await call("PUT", `${path}/address`, { address });
    draw();
  }

  async function renewLinks() {
    linkedRoll = roll();
    game.links = await call("GET", `${path}/links`).catch(() => game.links);
    draw();
  }

  function draw() {
    if (signal.aborted) return;
    const { groups } = game.board;
    const tabs = tabsOf(game.board);
    const usual = isOver(game.board) ? "results" : Object.keys(tabs)[0];
    const tab = Object.hasOwn(tabs, place[0]) ? place[0] : usual;
    if (tab === "links" && linkedRoll !== roll()) renewLinks();
    const link = ([name, words]) =>
      h("a", { href: `#/${path}${name === "lobby" ? "" : `/${name}`}`, "aria-current": name === tab ? "page" : null }, words);
    document.title = `${game.board.title} · Gridgavel`;
    patch(
      page,
      heading(game),
      h("div.stack.tight", { "data-key": "line", role: "status" }, !game.isConnected && notice("warn", LOST_LINE), lateNotice(game)),
      h(
        "div.toolbar",
        { "data-key": "toolbar" },
        h("nav.tabs", { "aria-label": "This game" }, Object.entries(tabs).map(link)),
        groups.length > 0 && !isOver(game.board) && h("div.row.controls", groups.length > 1 && h("span.eyebrow", "All groups"), roundControls(groups, act)),
      ),
      h("div.stack", { "data-key": tab }, VIEWS[tab](game, place[1])),
    );
    drawCharts(page);
  }

  const line = watch(path, {
    onUpdate(update) {
      game.board = stamped(update);
      draw();
    },
    onLine(isUp) {
      game.isConnected = isUp;
      draw();
    },
    onRefusal: fail,
  });
  signal.addEventListener("abort", line.close);
  draw();
  return (...next) => {
    place = next;
    draw();
  };
}

function tabsOf(board) {
  if (board.status === "lobby") return { lobby: "Lobby", links: "Links" };
  return { live: isOver(board) ? "Groups" : "Live", people: "People", links: "Links", results: "Results" };
}

function heading({ board, links, act, path }) {
  const present = board.people.filter((person) => (person.stage !== "removed" || person.points != null) && person.name != null);
  const sizes = [marketName(board.market), headcount(present.length), board.groups.length > 1 && counted(board.groups.length, "group")];
  const canStart = board.people.some((person) => person.stage === "lobby") || !board.seats_per_group;
  const cancel = {
    look: "quiet",
    warning: { title: "Cancel this game?", text: "Auctions under way end with no awards. Those that have finished keep their results, and show-up fees are still owed." },
  };
  const deletion = {
    look: "quiet",
    warning: { title: "Delete this game?", text: "Its names, results and payments are erased for good, and its links stop working. Download what you need first." },
  };
  const erase = () => call("DELETE", path).then(() => (location.hash = "#/"));
  return h(
    "div.heading",
    { "data-key": "heading" },
    h("div.stack.tight", h("h1", board.title), h("div.row", statusBadge(board.status), h("span.muted.small", sizes.filter(Boolean).join(" · ")))),
    h(
      "div.row.controls",
      board.status === "lobby" && action("Start the game", () => act({ act: "start" }), { look: "primary", isDisabled: !canStart }),
      h("a.button", { href: `projector.html${new URL(links.projector.url).hash}`, target: "_blank", rel: "noopener" }, "Open the projector"),
      isOver(board) ? action("Delete the game", erase, deletion) : action("Cancel the game", () => act({ act: "cancel" }), cancel),
    ),
  );
}
