// An auction that a command or a program made on this server.

import { h, notice } from "../../play/dom.js";
import { sentence } from "../../play/socket.js";
import { stamped } from "../countdown.js";
import { drawCharts } from "../figures.js";
import { patch } from "../patch.js";
import { isOver, marketName, statusBadge } from "../words.js";
import { action, downloads } from "./actions.js";
import { auctionView, LOST_LINE, roundControls } from "./groups.js";
import { call, watch } from "./session.js";

export async function showRun({ page, signal, fail }, id) {
  const path = `runs/${id}`;
  const act = (body) => call("POST", `${path}/acts`, body);
  const warning = { title: "Cancel this auction?", text: "It ends with no awards." };
  let run = stamped(await call("GET", path));
  let isConnected = true;
  if (signal.aborted) return;

  function draw() {
    const group = { ...run, status: run.auction.status };
    const controls = [
      group.status === "created" && action("Start the auction", () => act({ act: "start" }), { look: "primary" }),
      group.status !== "created" && !isOver(group) && roundControls([group], act),
      isOver(group) ? downloads(path) : action("Cancel the auction", () => act({ act: "cancel" }), { look: "quiet", warning }),
    ];
    const about = h("div.row", statusBadge(group.status), h("span.muted.small", marketName(run.market)));
    patch(
      page,
      h("div.heading", { "data-key": "heading" }, h("div.stack.tight", h("h1", run.title || run.id), about), h("div.row.controls", controls)),
      h("div", { "data-key": "line", role: "status" }, !isConnected && notice("warn", LOST_LINE)),
      run.problem && notice("bad", h("strong", "The auction has stopped. "), sentence(run.problem)),
      h("section.card.stack", h("h2", "The auction"), auctionView(group, run.heardAt)),
    );
    drawCharts(page);
  }

  const line = watch(path, {
    onUpdate(update) {
      run = stamped(update);
      draw();
    },
    onLine(isUp) {
      isConnected = isUp || isOver(run.auction);
      draw();
    },
    onRefusal: fail,
  });
  signal.addEventListener("abort", line.close);
  draw();
}
