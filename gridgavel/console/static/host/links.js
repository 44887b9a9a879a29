// Links and QR codes, the sheet that prints them, and the address that they lead to.

import { h, notice, table } from "../../play/dom.js";
import { sentence } from "../../play/socket.js";
import { action, copyButton } from "./actions.js";

const LOOPBACK = /^https?:\/\/(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/;

export function reachWarning({ server, links }) {
  if (!LOOPBACK.test(links.address)) return null;
  const why = server.warning ? sentence(server.warning) : "These links work on this computer only.";
  return h("div.unprinted", { "data-key": "reach" }, notice("warn", h("strong", "Phones cannot join yet. "), why, " ", server.advice));
}

const address = (url) => h("a.address", { href: url, target: "_blank", rel: "noopener" }, url);

export function classCard({ url, code, qr }) {
  return h(
    "section.card.stack.tight.invitation",
    h("h2", "Class link"),
    h("img.qr", { src: qr, alt: "QR code of the class link" }),
    h("p.eyebrow", "Class code"),
    h("p.code", code),
    address(url),
    h("div.unprinted", copyButton(url, "Copy the class link")),
  );
}

export function linksView(game) {
  const { links, board } = game;
  const slip = ({ person, name, seat, link }) => {
    const owner = name ?? `Seat “${seat}”`;
    return h(
      "div.slip",
      { "data-key": person },
      h("img.qr", { src: link.qr, alt: `QR code for ${owner}` }),
      h("div.stack.tight", h("p.eyebrow", board.title), h("h3", owner), address(link.url), h("div.unprinted", copyButton(link.url, `Copy the link of ${owner}`))),
    );
  };
  const slips = h("div.grid.slips", links.people.map(slip));
  const personal = links.class_link
    ? h(
        "details.card.unprinted",
        h("summary", "Personal links"),
        h("div.stack", h("p.muted", links.people.length ? "Whoever opens one plays as that person. Use it to bring back someone who lost their page." : "Each person has one, once they have joined."), slips),
      )
    : h("section.card.stack", h("h2.unprinted", "Seat links"), h("p.muted.unprinted", "Give each person one. Whoever has a link can play its seat."), slips);
  return [
    reachWarning(game),
    h("div.unprinted", { "data-key": "print" }, action(links.class_link ? "Print the class link" : "Print the links", () => print())),
    h(
      "div",
      { "data-key": "links", class: links.class_link ? "beside" : "stack" },
      links.class_link ? classCard(links.class_link) : personal,
      h("div.stack.unprinted", addressCard(game), projectorCard(links.projector), links.class_link && personal, links.programs.length > 0 && programsCard(links.programs)),
    ),
  ];
}

function addressCard({ server, links, moveTo }) {
  const typed = () => document.querySelector("#address").value.trim();
  const use = action("Use this address", () => moveTo(typed() || null));
  const onkeydown = ({ key, target }) => key === "Enter" && target.nextElementSibling.click();
  const others = [...new Set([server.address, ...server.addresses])].filter((each) => each !== links.address);
  return h(
    "section.card.stack.tight.roomy",
    { "data-key": "address" },
    h("h2", "Where the links lead"),
    h("p.muted", "The class reaches this server at ", h("strong", links.address), "."),
    others.length > 0 && h("div.row", others.map((each) => action(`Use ${each}`, () => moveTo(each), { look: "small" }))),
    h(
      "div.field",
      { "data-key": "field" },
      h("label", { for: "address" }, "Another address, such as a tunnel's or a proxy's"),
      h("div.control", h("input", { id: "address", type: "url", placeholder: "https://auction.example.edu", onkeydown }), use),
    ),
  );
}

function projectorCard({ url }) {
  return h(
    "section.card.stack.tight",
    { "data-key": "projector" },
    h("h2", "Projector link"),
    h("p.muted", "For the room's own computer. It shows no costs or bids, and controls nothing."),
    h("div.row.spread", address(url), copyButton(url, "Copy the projector link")),
  );
}

function programsCard(programs) {
  const row = ({ group, seat, token }) => [`Group ${group}, ${seat}`, h("code.address", token), copyButton(token, `Copy the token of ${seat} in group ${group}`)];
  return h(
    "section.card.stack.tight",
    { "data-key": "programs" },
    h("h2", "Tokens for programs"),
    table({ caption: "Tokens for programs", isCaptionHidden: true, columns: ["Seat", "Token", "Copy"], rows: programs.map(row) }),
  );
}
