// Who has joined: in the lobby, and once the game is under way.

import { badge, h, notice, numberColumn, state, table } from "../../play/dom.js";
import { counted } from "../../play/numbers.js";
import { headcount, isOver } from "../words.js";
import { action } from "./actions.js";
import { classCard, reachWarning } from "./links.js";

const STAGES = {
  name: ["", "Not here yet"],
  consent: ["info", "Reading the consent"],
  questions: ["info", "Answering questions"],
  lobby: ["good", "In the lobby"],
  late: ["warn", "Waiting for a seat"],
  seated: ["good", "Playing"],
  finished: ["", "Finished"],
  declined: ["bad", "Declined"],
  removed: ["bad", "Removed"],
  cancelled: ["", "Cancelled"],
};
const MOST_NAMES = 8;
const UNSEATED = ["name", "consent", "questions", "lobby", "late", "declined"];
const EXPECTED = ["consent", "questions", "lobby", "late", "seated"];

export function lobbyView(game) {
  const { board, links, path } = game;
  const people = board.people.filter((person) => person.stage !== "removed");
  const joined = people.filter((person) => person.name != null).length;
  const invitation = links.class_link
    ? classCard(links.class_link)
    : h(
        "section.card.stack",
        h("h2", "Hand out the links"),
        h("p.muted", "Each seat has its own link and QR code."),
        h("a.button", { href: `#/${path}/links` }, "Show and print the links"),
      );
  const roll = people.length
    ? [h("p.muted", outlook(board)), peopleTable(people, game)]
    : state({ title: "Nobody has joined yet", text: "Open the projector to show the class the code. Names appear here as people join.", isWaiting: true });
  return [
    reachWarning(game),
    h("div.beside", { "data-key": "lobby" }, invitation, h("section.card.stack.tight", people.length > 0 && h("h2", `${headcount(joined)} joined`), roll)),
  ];
}

/** What pressing Start would do. */
function outlook({ people, links, seats_per_group: size }) {
  if (links === "seats" || !size) return "Start when everyone is here. A model plays each empty seat until its person comes.";
  const ready = people.filter((person) => person.stage === "lobby").length;
  const busy = people.filter((person) => person.stage === "consent" || person.stage === "questions").length;
  const groups = Math.ceil(ready / size);
  const empty = groups * size - ready;
  return [
    ready ? `Starting now makes ${counted(groups, "group")}, each with ${headcount(size)}.` : "Nobody is ready to play yet.",
    empty > 0 && `Models play the ${counted(empty, "seat")} left over.`,
    busy > 0 && `${headcount(busy)} still on the way in would join late.`,
    "You can let latecomers in afterwards.",
  ].filter(Boolean).join(" ");
}

/** Who has come since the start, and the way to let them play. */
export function lateNotice({ board, act }) {
  if (!board.latecomers.length) return null;
  const names = board.latecomers.slice(0, MOST_NAMES).join(", ");
  const others = board.latecomers.length - MOST_NAMES;
  const groups = Math.ceil(board.latecomers.length / board.seats_per_group);
  const label = groups > 1 ? `Form ${groups} new groups` : "Form a new group";
  return notice(
    "info",
    h(
      "div.row.spread",
      h("span", h("strong", "Waiting for a seat: "), names, others > 0 && ` and ${others} more`),
      action(label, () => act({ act: "group_latecomers" }), { key: "group latecomers", look: "primary small" }),
    ),
  );
}

export function peopleView(game) {
  const { people } = game.board;
  return h("section.card.stack.tight", h("h2", "People"), people.length ? peopleTable(people, game) : state({ text: "Nobody has joined." }));
}

function peopleTable(people, { board, act, path }) {
  const hasQuestions = board.experiment.questions.length > 0;
  const hasSeats = people.some((person) => person.seat != null);
  function removal({ id, name, stage }) {
    if (isOver(board) || !UNSEATED.includes(stage) || name == null) return null;
    const text = board.links === "seats" ? "Their link stops working, and the seat gets a new one." : "They lose their place in the game.";
    const warning = { title: `Remove ${name}?`, text };
    return action("Remove", () => act({ act: "remove", person: id }), { key: `remove ${id}`, look: "quiet small", name: `Remove ${name}`, warning });
  }
  const seatOf = ({ group, seat }) =>
    group == null || board.status === "lobby" ? (seat ?? "–") : h("a", { href: `#/${path}/live/${group}` }, `Group ${group}, seat “${seat}”`);
  const row = (person) => [
    [person.name ?? "–", " ", h("span.detail.unbroken", person.id)],
    hasSeats && seatOf(person),
    hasQuestions && person.wrong_answers,
    h(
      "div.row.spread",
      h("span.row", badge(...(STAGES[person.stage] ?? ["", person.stage])), EXPECTED.includes(person.stage) && !person.connected && badge("warn", "Offline")),
      removal(person),
    ),
  ];
  const roll = table({
    caption: "People",
    isCaptionHidden: true,
    columns: ["Name", hasSeats && "Seat", hasQuestions && numberColumn("Wrong answers"), "Now"],
    rows: people.map(row),
  });
  roll.querySelectorAll("tbody tr").forEach((line, place) => (line.dataset.key = people[place].id));
  return roll;
}
