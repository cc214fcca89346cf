// The parameter editor. The server makes its fields from the axis file's models.

import { byId, html, prose, show } from "./dom.js";
import { say } from "./texts.js";
import { send, valuesOf } from "./work.js";

let basis = null;
let checked = null; // the changes on show, with their seal
let onWritten = null;
const inputs = new Map(); // each with the value that the board has

function control({ key, kind, value, choices, default: usual }) {
  const hint = usual ? say("default", { value: usual }) : "";
  const input = html(choices.length ? "select" : "input");
  if (choices.length) {
    for (const choice of new Set(["", ...choices, value])) {
      input.append(new Option(choice || hint, choice, choice === value, choice === value));
    }
  } else {
    Object.assign(input, { defaultValue: value, placeholder: hint, autocomplete: "off" });
    input.spellcheck = false;
    if (kind === "list") input.placeholder = "[…, …]";
  }
  input.name = key;
  inputs.set(input, value);
  return input;
}

function section({ name, fields }) {
  const rows = fields.map((field) => {
    const meaning = html("span", "quiet", prose(field.meaning));
    return html("label", "setting", html("code", "", field.key), control(field), meaning);
  });
  return html("details", "", html("summary", "", name || say("general")), rows);
}

export const dropEdits = () => inputs.clear();

// What was typed and not yet written is put in again.
export async function openEditor(whenWritten) {
  const answer = await send("parameters/read");
  if (!answer) return false;
  [basis, onWritten] = [answer.basis, whenWritten];
  const edits = new Map([...inputs.keys()].filter(isChanged).map((input) => [input.name, input.value]));
  inputs.clear();
  byId("find").value = "";
  byId("preview").hidden = true;
  byId("sections").replaceChildren(...answer.sections.map(section));
  for (const input of [...inputs.keys()].filter((each) => edits.has(each.name))) {
    input.value = edits.get(input.name);
    input.closest("details").open = input.classList.toggle("changed", isChanged(input));
  }
  return true;
}

const isChanged = (input) => input.value.trim() !== inputs.get(input);
const row = (cells) => html("tr", "", cells.map((cell) => html("td", "", cell || say("not-set"))));

function finding({ level, title, figures, remedy, source }) {
  const parts = [html("strong", "", title), figures && html("span", "", figures)];
  parts.push(html("span", "", prose(remedy)), html("span", "quiet", source));
  const tag = html("span", "tag", say(`finding-${level}`));
  return html("div", `concern ${level}`, tag, html("span", "stacked", parts));
}

byId("find").addEventListener("input", () => {
  const wanted = byId("find").value.trim().toLowerCase();
  for (const part of byId("sections").children) {
    const rows = [...part.querySelectorAll(".setting")];
    for (const each of rows) each.hidden = !each.textContent.toLowerCase().includes(wanted);
    part.hidden = rows.every((each) => each.hidden);
    part.open = Boolean(wanted);
  }
});

byId("edit-form").addEventListener("input", ({ target }) => {
  target.classList.toggle("changed", isChanged(target));
  byId("preview").hidden = true;
});

byId("edit-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const changed = [...inputs.keys()].filter(isChanged);
  const changes = Object.fromEntries(changed.map((input) => [input.name, input.value.trim()]));
  const answer = await send("parameters/preview", { basis, changes });
  byId("preview").hidden = !answer;
  if (!answer) return;
  checked = { basis, changes, seal: answer.seal };
  show(byId("differences"), answer.settings.map(row));
  show(byId("derived-rows"), answer.derived.map(row));
  show(byId("findings"), answer.findings.map(finding));
  const off = ([title, reason]) =>
    html("div", "row", html("span", "", title), html("span", "quiet", prose(reason)));
  show(byId("off-rows"), answer.off.map(off));
  show(byId("verdict"), say(answer.seal ? "check-passes" : answer.ok ? "check-same" : "check-fails"));
  byId("derived").hidden = !answer.derived.length;
  byId("derived").open = !answer.settings.length;
  byId("off").hidden = !answer.off.length;
  byId("off").open = true;
  byId("write").disabled = !answer.seal;
  byId("preview").scrollIntoView({ block: "nearest" });
});

byId("preview").addEventListener("submit", async (event) => {
  event.preventDefault();
  const answer = await send("parameters/write", { ...checked, ...(await valuesOf(byId("preview"))) });
  if (!answer?.lines) return;
  dropEdits();
  onWritten();
});
