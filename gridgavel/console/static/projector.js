// What the room sees. Its token can read nothing else, and the server sends it no secret.

import { h, notice, state } from "../play/dom.js";
import { counted, formatMoney, mean, sum } from "../play/numbers.js";
import { follow } from "../play/socket.js";
import { countdown, stamped } from "./countdown.js";
import { chartSlot, drawCharts, hasPoints, lines } from "./figures.js";
import { leaderboard, starKey } from "./leaderboard.js";
import { patch } from "./patch.js";
import { headcount, isOver, marketName, secretIn, statusBadge } from "./words.js";

const TOP_RANKS = 8;
const MOST_PRICES = 3;
const main = document.querySelector("main");
let room = null;
let isConnected = true;

const panel = (title, ...children) => h("section.card.stack.tight", { "data-key": title }, h("h2", title), children);
const big = (label, value) => h("div.card", { "data-key": label }, h("dt", label), h("dd", value));
const joinPage = ({ url }) => url.split("#")[0].replace(/^http:\/\/|\/$/g, "");

function draw() {
  const { title, market, status, class_link: link } = room;
  const fullScreen = h("button.quiet.small.full-screen", { onclick: () => document.documentElement.requestFullscreen() }, "Full screen");
  document.title = `${title} · Projector`;
  patch(
    main,
    h("div.row.spread.heading", { "data-key": "heading" }, h("div", h("p.eyebrow", marketName(market)), h("h1", title)), h("div.row", document.fullscreenEnabled && fullScreen, statusBadge(status))),
    h("div", { "data-key": "line", role: "status" }, !isConnected && !isOver(room) && notice("warn", "The connection is lost. Trying again…")),
    status === "lobby" ? lobby(room) : play(room),
    link && status !== "lobby" && !isOver(room) && h("p.muted", "Late? Go to ", h("strong", joinPage(link)), " and type ", h("strong", link.code)),
  );
  fitRanks();
  drawCharts(main);
}

function lobby({ class_link: link, joined }) {
  const count = h("p.joined", { role: "status" }, joined ? `${headcount(joined)} joined` : "Waiting for the first person…");
  if (!link) return h("div.card.welcome", { "data-key": "lobby" }, h("div.stack", h("h2", "Open the link that you were given"), count));
  return h(
    "div.card.welcome",
    { "data-key": "lobby" },
    h("img.qr", { src: link.qr, alt: "QR code of the class link" }),
    h(
      "div.stack",
      h("h2", "Scan to join"),
      h("div", h("p.muted", "or go to"), h("p.place", joinPage(link))),
      h("div", h("p.muted", "and type"), h("p.code", link.code)),
      count,
    ),
  );
}

function play({ groups, leaderboard: ranks, ahead, compared, status, heardAt }) {
  if (status === "cancelled" && !ranks.length) return h("div.card", state({ title: "The game was cancelled" }));
  const chart = sharedChart(groups);
  const size = parseFloat(getComputedStyle(document.documentElement).fontSize) * 0.8;
  const layout = { font: { size, color: "#16222e", family: getComputedStyle(main).fontFamily } };
  const ranking = ranks.length > 0 && rankPanel(ranks.slice(0, TOP_RANKS));
  const figures = [
    groups.length === 1 ? groupFigures(groups[0], heardAt) : classFigures(groups, heardAt),
    compared > 0 && big("Beat the model", `${ahead} of ${compared}`),
    groups.length === 1 && chart && latestPrices(chart),
  ];
  return [
    h("dl.figures", figures),
    h(
      "div.panels",
      { "data-key": "panels" },
      chart
        ? panel(chart.title, chartSlot("prices", { ...lines(chart), height: "auto", layout }))
        : !isOver(room) && h("div.card", state({ title: "No prices yet", text: "Bid on your own screen. Prices appear here as rounds close." })),
      ranking || (groups.length > 1 && panel("Groups", h("ul.tiles", { class: groups.length > 12 && "dense" }, groups.map((group) => tile(group, heardAt))))),
    ),
  ];
}

function rankPanel(ranks) {
  const heading = h("div.row.spread", h("h2", "Leaderboard"), starKey(ranks));
  return h("section.card.stack.tight", { "data-key": "ranks" }, heading, leaderboard(ranks, { isProjected: true }));
}

/** Nobody can scroll a projector, so the last ranks give way when there is no room for them. */
function fitRanks() {
  const ranking = main.querySelector(".leaderboard");
  const rows = [...(ranking?.querySelectorAll("tbody tr") ?? [])];
  while (rows.length > 1 && ranking.scrollHeight > ranking.clientHeight) rows.pop().remove();
}

function groupFigures({ status, auction, wait_seconds_left, bids_in, bids_due }, heardAt) {
  if (isOver({ status })) return null;
  if (status === "waiting" || !auction) return big("Read the rules. We begin within", countdown(wait_seconds_left, heardAt) ?? "a moment");
  const time = status === "paused" ? "Paused" : auction.is_clearing ? "Clearing" : (countdown(auction.seconds_left, heardAt) ?? "–");
  return [big(auction.label, `Round ${auction.round}`), big("Time left", time), big("Bids in", `${bids_in} of ${bids_due}`)];
}

function classFigures(groups, heardAt) {
  const running = groups.filter((group) => group.status === "running");
  const waiting = groups.filter((group) => group.status === "waiting");
  const longest = (seconds) => countdown(Math.max(0, ...seconds), heardAt);
  const [first] = running;
  const isInStep = first?.auction && running.every(({ auction }) => auction?.round === first.auction.round);
  return [
    isInStep && big(`Round ${first.auction.round} ends within`, longest(running.map(({ auction }) => auction.seconds_left))),
    waiting.length > 0 && !running.length && big("We begin within", longest(waiting.map((group) => group.wait_seconds_left))),
    waiting.length > 0 && big("Reading the rules", counted(waiting.length, "group")),
    running.length > 0 && big("Bids in", `${sum(running.map((group) => group.bids_in))} of ${sum(running.map((group) => group.bids_due))}`),
    big("Groups finished", `${groups.filter(isOver).length} of ${groups.length}`),
  ];
}

function latestPrices({ series, y_title }) {
  const latest = ({ name, y }) => big(series.length > 1 ? `${y_title}: ${name}` : y_title, y.at(-1) == null ? "No trade" : formatMoney(y.at(-1)));
  return series.length <= MOST_PRICES && series.map(latest);
}

function tile({ number, status, auction, wait_seconds_left }, heardAt) {
  const seconds = { waiting: wait_seconds_left, running: auction?.seconds_left }[status];
  const words = { waiting: "Reading", running: `Round ${auction?.round ?? 1}`, paused: "Paused", finished: "Finished", cancelled: "Cancelled" };
  return h("li", { "data-key": number, class: status }, h("strong", `Group ${number}`), h("span", words[status], seconds != null && h("span.left", " · ", countdown(seconds, heardAt))));
}

/** One group's prices, or for several the mean of each point over the groups that have reached it. */
function sharedChart(groups) {
  const charts = groups.map((group) => group.charts.find(hasPoints)).filter(Boolean);
  if (charts.length < 2) return charts[0];
  const points = new Map();
  for (const { name, x, y } of charts.flatMap((chart) => chart.series)) {
    const line = points.get(name) ?? points.set(name, new Map()).get(name);
    x.forEach((at, place) => y[place] != null && line.set(at, [...(line.get(at) ?? []), y[place]]));
  }
  const series = [...points].map(([name, line]) => {
    const x = [...line.keys()].sort((a, b) => a - b);
    return { name, x, y: x.map((at) => mean(line.get(at))) };
  });
  return { ...charts[0], title: `${charts[0].title}, averaged over the groups`, series };
}

function refuse() {
  room = null; // or the next redraw would bring its names back
  document.title = "Gridgavel projector";
  const text = "In the host's console, choose the game and press “Open the projector”.";
  patch(main, h("h1", "Projector"), h("div.card", state({ title: "This link leads to no game", text })));
}

addEventListener("hashchange", () => location.reload());
addEventListener("resize", () => room && draw());
patch(main, state({ text: "Connecting…", isWaiting: true }));
follow("console/api/projector/live", secretIn(location.hash), {
  onUpdate(update) {
    room = stamped(update);
    draw();
  },
  onLine(isUp) {
    isConnected = isUp;
    if (room) draw();
  },
  onRefusal: refuse,
});
