// The first page: a game to open with one click, other studies, and what has been played.

import { fill, h, notice, numberColumn, state, table } from "../../play/dom.js";
import { labelled } from "../../play/fields.js";
import { counted } from "../../play/numbers.js";
import { marketName, marketPitch, statusBadge, troubleOf } from "../words.js";
import { action } from "./actions.js";
import { call } from "./session.js";
import { openGame, UPLOAD_KEY } from "./setup.js";

const MOST_BYTES = 24e6;
const MOST_FILES = 500;
/** What a study's folder gathers: hidden files, Excel's locks, runs' folders, and the server's own data with the host's token. */
const NOT_OF_A_STUDY = /(^|\/)(\.|~\$|Icon\r|(__pycache__|gridgavel-data|runs\/[^/]+)\/)/;
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export async function showHome({ page }) {
  const [cases, games, runs] = await Promise.all(["cases", "games", "runs"].map((path) => call("GET", path)));
  const featured = cases.filter((each) => each.people);
  const others = cases.filter((each) => !each.people);
  fill(
    page,
    h("div.stack.tight.hero", h("h1", "Can your class beat the model?"), h("p.muted", "Open a lobby, show the QR code, and press Start. People play on their phones, and nobody needs an account.")),
    h("div.grid", featured.map(caseCard)),
    h("div.grid", { style: "--column: 22rem" }, others.length > 0 && otherCases(others), uploader()),
    h("section.card.stack.tight", h("h2", "Your games"), gameList(games)),
    runs.length > 0 && h("section.card.stack.tight", h("h2", "Other auctions on this server"), runList(runs)),
  );
}

function caseCard({ name, title, market, seats, people }) {
  return h(
    "section.card.stack.tight.case",
    { "data-case": name },
    h("p.eyebrow", marketName(market)),
    h("h2", title || name),
    h("p.muted", marketPitch(market)),
    h("p.small.muted", `In each group: ${people === 1 ? "1 person" : `${people} people`} and ${counted(seats - people, "model")}`),
    h(
      "div.row",
      action("Open the lobby", () => openGame({ case: name }), { key: name, look: "primary", name: `Open the lobby: ${title}` }),
      h("a.button.quiet", { href: `#/new/${encodeURIComponent(name)}`, "aria-label": `Customise: ${title}` }, "Customise"),
    ),
  );
}

function otherCases(cases) {
  const group = (market) =>
    h("optgroup", { label: marketName(market) }, cases.filter((each) => each.market === market).map(({ name, title }) => h("option", { value: name }, title || name)));
  const menu = h("select", [...new Set(cases.map((each) => each.market))].map(group));
  const field = labelled(menu, { label: "Bundled study", isLabelHidden: true, hint: "You choose next which seats people take." });
  menu.after(h("button", { onclick: () => (location.hash = `#/new/${encodeURIComponent(menu.value)}`) }, "Set up"));
  return h("section.card.stack.tight.roomy", h("h2", "Another bundled study"), field.element);
}

function uploader() {
  const outcome = h("div", { role: "alert" });
  const fields = [
    labelled(h("input", { type: "file", multiple: true, onchange }), { label: "Study files", hint: "Its YAML file, together with any tables that it names." }),
    labelled(h("input", { type: "file", webkitdirectory: true, onchange }), { label: "Or its whole folder", hint: "For tables in subfolders." }),
  ];
  async function onchange({ target: input }) {
    if (!input.files.length) return;
    const files = [...input.files].filter((file) => !NOT_OF_A_STUDY.test(pathOf(file)));
    fill(outcome, notice("info", `Checking ${counted(files.length, "file")}…`));
    try {
      if (!files.length) throw new Error("none of the files is a study");
      if (files.length > MOST_FILES || files.reduce((bytes, file) => bytes + file.size, 0) > MOST_BYTES) {
        throw new Error(`send at most ${MOST_FILES} files, of 24 MB in all: only the study and its tables`);
      }
      const outline = await call("POST", "uploads", { files: Object.fromEntries(await Promise.all(files.map(encoded))) });
      sessionStorage.setItem(UPLOAD_KEY, JSON.stringify(outline));
      location.hash = "#/new";
    } catch (problem) {
      fill(outcome, notice("bad", h("strong", "The study cannot be used. "), h("span.verbatim", troubleOf(problem))));
    }
    input.value = ""; // so that the same file can be chosen again once it is mended
  }
  return h("section.card.stack.tight", h("h2", "Your own study"), fields.map((field) => field.element), outcome);
}

/** Below the folder that was chosen. */
const pathOf = (file) => file.webkitRelativePath.replace(/^[^/]*\//, "") || file.name;

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve([pathOf(file), reader.result.split(";base64,")[1] ?? ""]);
    reader.onerror = () => reject(new Error(`${file.name} cannot be read`));
    reader.readAsDataURL(file);
  });
}

function gameList(games) {
  if (!games.length) return state({ text: "No games yet. Each game that you open stays here, with its results and its data, until you delete it." });
  return table({
    caption: "Your games",
    isCaptionHidden: true,
    columns: ["Game", "Status", numberColumn("People")],
    rows: games.map((game) => [
      titled(`#/games/${game.id}`, game, DATE.format(game.created_at * 1000)),
      statusBadge(game.status),
      game.people,
    ]),
  });
}

function runList(runs) {
  return table({
    caption: "Other auctions",
    isCaptionHidden: true,
    columns: ["Auction", "Status", numberColumn("Rounds")],
    rows: runs.map((run) => [titled(`#/runs/${run.id}`, run, run.id), statusBadge(run.status), run.round]),
  });
}

const titled = (href, { id, title, market }, detail) => [
  h("a", { href }, title || id),
  h("p.detail", `${marketName(market)} · ${detail}`),
];
