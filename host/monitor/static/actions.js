// The tools, their forms, and the buttons that stand for commands in a remedy.

import { get } from "./api.js";
import { byId, html, offerCommands, show } from "./dom.js";
import { dropEdits, openEditor } from "./editor.js";
import { say } from "./texts.js";
import { clearResult, send, valuesOf, workOn } from "./work.js";

const tools = [...byId("tools").children];
let axisId = null;

// Nothing that was typed, least of all a code, is left for another axis or another person.
function open(id) {
  for (const panel of document.querySelectorAll(".panel")) panel.hidden = panel.id !== id;
  for (const form of byId("actions").querySelectorAll("form:not(#edit-form)")) form.reset();
  for (const tool of tools) {
    if (tool.dataset.panel) tool.setAttribute("aria-expanded", tool.dataset.panel === id);
  }
  question(null);
  if (id === "readings") listReadings();
}

function question(cause) {
  byId("fall").hidden = !cause;
  byId("wear-form").elements.confirm.checked = false;
  show(byId("fall-cause"), cause);
}

async function listReadings() {
  const [id, list] = [axisId, byId("reading-rows")];
  list.replaceChildren(html("p", "quiet", say("loading")));
  const answer = await get(`axes/${id}/readings`).catch(() => null);
  if (id !== axisId) return;
  const rows = (answer?.readings ?? []).map(({ text, ...reading }) => {
    const button = html("button", "button", say("remove"));
    button.addEventListener("click", async () => {
      if (button.textContent !== say("really-remove")) return show(button, say("really-remove"));
      if (await send("wear/remove", reading)) listReadings();
    });
    return html("div", "row", html("span", "", text), html("span", "", button));
  });
  list.replaceChildren(...rows);
  if (!rows.length) show(list, html("p", "quiet", say(answer ? "no-readings" : "not-loaded")));
}

for (const tool of tools) {
  tool.addEventListener("click", async () => {
    const { action, panel } = tool.dataset;
    if (action) return (await send(action))?.locked && open("reset-form");
    const opens = byId(panel).hidden;
    open(null);
    clearResult();
    if (opens && (panel !== "editor" || (await openEditor(() => open(null))))) open(panel);
  });
}

for (const form of document.querySelectorAll("form[data-action]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const answer = await send(form.dataset.action, await valuesOf(form));
    if (answer?.question) question(answer.question);
    else if (answer?.lines) open(null);
  });
}

// A confirmation holds only for the values that were questioned.
for (const name of ["backlash", "gap"]) {
  byId("wear-form").elements[name].addEventListener("input", () => question(null));
}

// A control names the commands that it stands for. In a remedy, their button leads to it.
const controls = new Map(
  [...document.querySelectorAll("[data-commands]")].flatMap((control) =>
    control.dataset.commands.split(",").map((command) => [command, control]),
  ),
);
const nameOf = (words) => words.replace(/^jackguard /, "").replace(/^service .*/, "service");
offerCommands((words) => {
  const control = controls.get(nameOf(words));
  return control && (control.dataset.label ?? control.textContent.trim());
});
addEventListener("click", ({ target }) => {
  const control = target.dataset?.command && controls.get(nameOf(target.dataset.command));
  if (!control) return;
  const panel = control.closest(".panel")?.id ?? control.dataset.panel;
  if (panel) open(panel);
  control.scrollIntoView({ block: "center" });
  control.focus();
  if (!panel) control.click();
});

export function serve(shown, askedMs) {
  axisId = shown?.axis_id;
  if (!workOn(shown, askedMs)) return;
  dropEdits();
  open(null);
}
