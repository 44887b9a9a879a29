// The auctions under way: who has bid, the time left, and the prices so far.

import { badge, facts, h, notice, state, table } from "../../play/dom.js";
import { formatPrice } from "../../play/numbers.js";
import { sentence } from "../../play/socket.js";
import { countdown } from "../countdown.js";
import { figure, hasPoints } from "../figures.js";
import { isOver, statusBadge } from "../words.js";
import { action } from "./actions.js";

export const LOST_LINE = "The connection to the server is lost. Trying again…";
const EXTRA_SECONDS = 30;
const MOST_PRICES = 6; // more are left to the charts

/** With `number`, the acts go to that group alone. No button moves as the groups go on, lest it be hit by mistake. */
export function roundControls(groups, act, number) {
  const some = (...statuses) => groups.some((group) => statuses.includes(group.status));
  const button = (label, body, isPossible, look = "") =>
    action(label, () => act({ ...body, group: number }), {
      key: `${body.act} ${number}`,
      name: number && `${label}, group ${number}`,
      look: `small ${isPossible ? look : ""}`,
      isDisabled: !isPossible,
    });
  return [
    button("Pause", { act: "pause" }, some("waiting", "running")),
    button("Resume", { act: "resume" }, some("paused"), "primary"),
    button(`Add ${EXTRA_SECONDS} s`, { act: "extend", seconds: EXTRA_SECONDS }, some("running")),
    button("Close the round", { act: "close" }, some("running")),
    some("waiting") && button("Begin now", { act: "begin" }, true),
  ];
}

export function groupsView(game, chosen) {
  const { board, act } = game;
  const { groups } = board;
  if (!groups.length) return h("div.card", state({ title: "Nothing was played", text: "The game ended before any group was formed." }));
  const group = groups.find((each) => String(each.number) === chosen) ?? groups[0];
  const isAlone = groups.length === 1;
  const detail = h(
    "section.card.stack.group",
    { "data-key": group.number },
    h(
      "div.stack.tight",
      h("div.row", h("h2", `Group ${group.number}`), statusBadge(group.status), group.treatment && h("span.muted.small", `Treatment: ${group.treatment}`)),
      !isAlone && !isOver(group) && h("div.row.controls", roundControls([group], act, group.number)),
    ),
    auctionView(group, board.heardAt, (seat) => seatControls(group, seat, board, act)),
  );
  return [
    groups.filter((each) => each.problem).map((each) => notice("bad", h("strong", `Group ${each.number} has stopped. `), sentence(each.problem))),
    h("div", { "data-key": "groups", class: !isAlone && "beside" }, !isAlone && groupList(game, group), detail),
  ];
}

const peopleIn = ({ seats }) => seats.filter((seat) => seat.player === "person");
const secondsLeft = (group) =>
  ({ waiting: group.wait_seconds_left, running: group.auction?.is_clearing ? null : group.auction?.seconds_left })[group.status];

function groupList({ board, path }, chosen) {
  function entry(group) {
    const people = group.seats.filter((seat) => seat.name != null);
    const isAway = !isOver(group) && peopleIn(group).some((seat) => !seat.connected);
    const bids = `People's bids: ${peopleIn(group).filter((seat) => seat.has_bid).length} of ${peopleIn(group).length}`;
    const progress = group.status === "running" && group.auction ? h("span.detail", `Round ${group.auction.round} · ${bids}`) : statusBadge(group.status);
    return h(
      "a",
      { "data-key": group.number, href: `#/${path}/live/${group.number}`, "aria-current": group === chosen || null },
      h("span.line", h("strong", `Group ${group.number}`), h("span.names", people.map((seat) => seat.name).join(", ")), countdown(secondsLeft(group), board.heardAt)),
      h("span.row.spread", progress, isAway && badge("warn", "Offline")),
    );
  }
  return h("nav.group-list", { "aria-label": "Groups" }, board.groups.map(entry));
}

/** Of a game's group, or of an auction that was made elsewhere. */
export function auctionView(group, heardAt, controlsOf = () => null) {
  const { auction, seats, status } = group;
  const isWaiting = status === "waiting";
  const asked = isWaiting ? peopleIn(group) : seats;
  const done = asked.filter((seat) => (isWaiting ? seat.is_ready : seat.has_bid)).length;
  const clock = countdown(secondsLeft(group), heardAt);
  const charts = group.charts.filter(hasPoints);
  return [
    facts([
      auction?.round > 0 && [auction.label || "Auction", `Round ${auction.round}`],
      auction?.round === 0 && ["Next", auction.label || "Auction"],
      clock && [isWaiting ? "Begins within" : "Time left", clock],
      auction?.is_clearing && ["Time left", "Clearing…"],
      status === "paused" && auction?.seconds_left != null && ["Time left", "Paused"],
      !isOver(group) && status !== "created" && [isWaiting ? "Ready" : "Bids in", `${done} of ${asked.length}`],
      ...(isOver(group) && auction?.prices.length <= MOST_PRICES ? auction.prices.map(({ id, price }) => [`Price of ${id}`, price == null ? "No trade" : formatPrice(price)]) : []),
    ]),
    table({
      caption: "Seats",
      isCaptionHidden: true,
      columns: ["Seat", "Player", !isOver(group) && "Now"],
      rows: seats.map((seat) => [
        seat.id,
        playerOf(seat),
        !isOver(group) && h("div.row.spread", h("span.row", seatBadges(seat, group)), h("span.row", controlsOf(seat))),
      ]),
    }),
    charts.length
      ? h("div.grid", { "data-key": "charts", style: "--column: 20rem" }, charts.map(figure))
      : !isOver(group) && h("p.empty", "Prices are charted here once there are some."),
  ];
}

function playerOf({ player, name, strategy, is_free }) {
  if (player === "outside") return h("span.muted", "A program");
  if (player === "person") return name ?? h("span.muted", "A person");
  const standsIn = name != null ? `, for ${name}` : is_free ? ", until someone joins" : "";
  return h("span.muted", `Model${strategy ? `: ${strategy}` : ""}${standsIn}`);
}

function seatBadges(seat, { status }) {
  const isPerson = seat.player === "person";
  const isReady = seat.is_ready || !isPerson;
  return [
    status === "waiting" && badge(isReady ? "good" : "info", isReady ? "Ready" : "Reading"),
    (status === "running" || status === "paused") && badge(seat.has_bid ? "good" : "info", seat.has_bid ? "Has bid" : "Thinking"),
    isPerson && !seat.connected && badge("warn", "Offline"),
  ];
}

function seatControls({ number, seats }, seat, board, act) {
  if (!seat.is_for_people) return null;
  const button = (label, kind, warning) =>
    action(label, () => act({ act: kind, group: number, seat: seat.id }), {
      key: `${kind} ${seat.id} ${seat.person}`,
      look: "quiet small",
      name: `${label}: seat “${seat.id}”`,
      warning,
    });
  const warning = {
    title: `Free the seat of ${seat.name ?? seat.id}?`,
    text: "They leave the game, and keep their show-up fee and the points of their rounds. A model plays the seat until a latecomer takes it. If nobody is waiting and the group has no other person, models play to the end at once.",
  };
  const lastPerson = seats.filter((each) => each.player === "person").length === 1 && {
    title: `Hand the seat of ${seat.name ?? seat.id} to a model?`,
    text: "The group has no other person, so models play to the end at once. If they may come back, pause the group instead.",
  };
  return [
    seat.player === "person" ? button("Hand to a model", "to_model", lastPerson || undefined) : seat.person != null && button("Give back", "to_person"),
    board.links === "class" && seat.person != null && button("Free the seat", "free", warning),
    board.links === "class" && seat.person == null && !seat.is_free && button(board.latecomers.length ? `Seat ${board.latecomers[0]}` : "Offer to a latecomer", "free"),
  ];
}
