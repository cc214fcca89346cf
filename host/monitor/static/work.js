// Sends one action at a time for the shown axis, and shows how it went.

import { Refusal, get, post } from "./api.js";
import { byId, html, prose, show } from "./dom.js";
import { Fleeting } from "./fleeting.js";
import { say } from "./texts.js";

const MOST_FILE_BYTES = 32000;
const ANSWER_MS = 120000; // a configuration takes long on a slow line
let axis = null;
let busy = false;
const fleeting = new Fleeting(() => clearResult());

function report(level, lines) {
  fleeting.forget();
  const box = html("div", `concern stacked ${level}`, lines.map((line) => html("p", "", prose(line))));
  show(byId("result"), lines.length ? box : []);
  if (lines.length && level !== "idle") byId("result").scrollIntoView({ block: "nearest" });
}

export const clearResult = () => report("idle", []);

function save({ name, text }) {
  const link = html("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), ANSWER_MS);
}

// Returns whether it is another axis than before.
export function workOn(shown, askedMs = 0) {
  const other = shown?.key !== axis?.key;
  axis = shown;
  byId("work").disabled = busy || axis?.contact !== "live";
  if (other) clearResult();
  fleeting.see(axis, askedMs);
  return other;
}

// A file goes as it was saved, in base64: the server knows the encodings.
async function valueOf(input) {
  if (input.type !== "file") return input.type === "checkbox" ? input.checked : input.value;
  const [file] = input.files;
  const bytes = new Uint8Array(await file.slice(0, MOST_FILE_BYTES).arrayBuffer());
  return { name: file.name, size: file.size, base64: btoa(String.fromCharCode(...bytes)) };
}

export async function valuesOf(form) {
  const inputs = [...form.elements].filter((input) => input.name);
  return Object.fromEntries(await Promise.all(inputs.map(async (i) => [i.name, await valueOf(i)])));
}

// Returns the answer; null if it failed, or if another axis is shown by now.
export async function send(path, body) {
  const { key, axis_id, label } = axis;
  busy = byId("work").disabled = true;
  report("idle", [say("working")]);
  const answer = await post(`axes/${axis_id}/${path}`, body, ANSWER_MS).catch((error) => error);
  const plant = await get("plant", 2000).catch(() => null);
  const situation = plant?.axes.find((each) => each.key === key)?.situation;
  busy = false;
  workOn(axis);
  const whose = axis?.key === key ? [] : [label];
  if (answer instanceof Error) {
    report("fault", [...whose, answer instanceof Refusal ? answer.message : say("outcome-unknown")]);
    if (!whose.length) fleeting.begin(situation);
    return answer.locked && !whose.length ? { locked: true } : null;
  }
  report("ok", answer.lines ? [...whose, ...answer.lines] : []);
  if (!whose.length) fleeting.begin(situation);
  if (answer.file) save(answer.file);
  return whose.length ? null : answer;
}
