// Buttons that do something on the server: once for a double click, and with any refusal shown.

import { fill, h, notice, uniqueId } from "../../play/dom.js";
import { troubleOf } from "../words.js";
import { download } from "./session.js";

const toast = document.body.appendChild(h("div.toast", { role: "alert" }));
const busy = new Set();
addEventListener("hashchange", () => fill(toast));

/** `key` names the work, since a patched button keeps its first listener. `warning` is asked about first. */
export function action(label, work, { key = label, look = "", name, warning, isDisabled = false } = {}) {
  async function onclick({ currentTarget: button, detail }) {
    if (detail > 1 || busy.has(key) || button.ariaDisabled === "true") return;
    busy.add(key);
    button.ariaBusy = "true";
    fill(toast);
    try {
      if (!warning || (await agreed(label, warning))) await work();
    } catch (problem) {
      if (!problem.code) throw problem;
      const dismiss = h("button.small", { onclick: () => fill(toast) }, "Dismiss");
      fill(toast, notice("bad", h("span", troubleOf(problem)), dismiss));
    } finally {
      busy.delete(key);
      button.ariaBusy = null;
    }
  }
  const states = { "aria-label": name, "aria-disabled": isDisabled || null };
  return h("button", { class: look, "data-key": key, onclick, ...states }, label);
}

function agreed(label, { title, text }) {
  const id = uniqueId();
  const choice = (look, value, words) => h("button", { class: look, onclick: () => dialog.close(value) }, words);
  const dialog = h(
    "dialog",
    { "aria-labelledby": id },
    h("div.stack", h("h2", { id }, title), h("p", text), h("div.row.end", choice("", "", "Go back"), choice("danger", "yes", label))),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}

export const downloads = (path) => [
  action("Download the report", () => download(`${path}/report.html`)),
  action("Download Excel workbook", () => download(`${path}/export.xlsx`), { look: "primary" }),
  action("Download CSV files", () => download(`${path}/export.zip`)),
];

export function copyButton(text, name) {
  function onclick({ currentTarget: button }) {
    // `navigator.clipboard` is missing on a classroom's plain HTTP.
    const copy = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
      button.classList.add("copied");
      setTimeout(() => button.classList.remove("copied"), 2000);
    };
    document.addEventListener("copy", copy);
    document.execCommand("copy");
    document.removeEventListener("copy", copy);
  }
  return h("button.small", { "data-key": `copy ${text}`, "aria-label": name, onclick }, "Copy");
}
