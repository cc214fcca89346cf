// Hold-to-run jog, and moves that last only while this page is in front of its user.
// The server's side, and why a late request cannot start the axis, is in jog.py.

import { Refusal, post, sleep } from "./api.js";
import { byId, prose, show } from "./dom.js";
import { Fleeting } from "./fleeting.js";
import { say } from "./texts.js";

const BEAT_MS = 100;
const ANSWER_MS = 2000;
const SETTLE_MS = 800; // until the logger has seen how a move has ended
const KEYS = [" ", "Enter"];

const buttons = [...document.querySelectorAll(".jog, .hold")];
const homes = [...document.querySelectorAll("[data-home]")];
let axis = null;
let press = null; // `latched` if it goes on after its button is let go
const fleeting = new Fleeting(() => tell());

function tell(text, tone = "refused") {
  show(byId("motion-note"), prose(text ?? say("motion-hint")));
  if (text && !press) fleeting.begin(null, SETTLE_MS);
  else fleeting.forget();
  byId("motion-note").className = text ? tone : "quiet";
}

const dismiss = (hold) => post(`holds/${hold}/release`).catch(() => {}); // it lapses anyway

function end() {
  if (!press) return;
  if (press.hold) dismiss(press.hold);
  const { latched, button } = press;
  button.classList.remove("held");
  press = null;
  if (latched) tell(say("move-cancelled"));
}

const release = () => press?.latched || end();

async function run(button, path, order, latched) {
  if (press) return end(); // two at once
  if (button.disabled) return;
  const own = (press = { button, latched });
  button.classList.add("held");
  tell(latched ? say("moving") : null, "lead");
  try {
    order.speed_percent = axis.one_speed ? 100 : +byId("speed").value;
    order.code = button.closest("form")?.elements.code?.value ?? "";
    let answer = await post(`axes/${axis.axis_id}/${path}`, order, ANSWER_MS);
    own.hold = answer.hold;
    while (press === own && !answer.done) {
      answer = await post(`holds/${own.hold}/renew`, { ticket: answer.ticket }, ANSWER_MS);
      await sleep(BEAT_MS);
    }
    if (press !== own) return;
    end();
    tell(answer.done, "lead");
  } catch (error) {
    if (press !== own) return;
    end();
    tell(error instanceof Refusal ? error.message : say("move-silent"));
  }
}

const hold = (button) =>
  run(button, button.dataset.path ?? "press", { direction: +button.dataset.direction }, false);

async function stop() {
  end();
  if (byId("stop").disabled) return;
  try {
    await post(`axes/${axis.axis_id}/stop`);
    tell();
  } catch (error) {
    const cause = error instanceof Refusal ? error.message : say("server-silent");
    tell(`${say("stop-unconfirmed")} ${cause}`);
  }
}

export function steer(shown, askedMs) {
  const live = shown?.contact === "live";
  const other = shown?.key !== axis?.key;
  if (other || !live) end();
  if (other) {
    tell();
    byId("goto").reset();
  }
  axis = shown;
  fleeting.see(axis, askedMs);
  byId("seat").hidden = !axis?.has_seat;
  byId("pace").hidden = Boolean(axis?.one_speed);
  for (const button of [...buttons, ...homes, byId("go"), byId("seat")]) button.disabled = !live;
  byId("stop").disabled = !shown?.axis_id || shown.contact === "none";
}

byId("goto").addEventListener("submit", (event) => {
  event.preventDefault();
  run(byId("go"), "move", { position_mm: byId("target").value }, true);
});
for (const button of homes) {
  button.addEventListener("click", () => run(button, "home", { way: button.dataset.home }, true));
}
byId("seat").addEventListener("click", () => run(byId("seat"), "seat", {}, true));
byId("rescue").addEventListener("submit", (event) => event.preventDefault());
// A key that is kept down must not start the move again and again.
for (const part of [byId("motion"), byId("rescue"), byId("concerns")]) {
  part.addEventListener("keydown", (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  });
}

for (const button of buttons) {
  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    // A finger is captured by default, and would never be seen to leave.
    if (button.hasPointerCapture(event.pointerId)) button.releasePointerCapture(event.pointerId);
    hold(button);
  });
  button.addEventListener("pointermove", (event) => event.buttons === 1 || release());
  button.addEventListener("keydown", (event) => {
    if (!KEYS.includes(event.key)) return;
    event.preventDefault();
    if (!event.repeat) hold(button);
  });
  button.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    if (event.pointerType !== "touch") release(); // a long touch is a hold
  });
  for (const name of ["pointerleave", "blur"]) {
    button.addEventListener(name, () => press?.button === button && release());
  }
}
for (const name of ["pointerup", "pointercancel", "keyup"]) addEventListener(name, release);
for (const name of ["blur", "pagehide"]) addEventListener(name, end);
document.addEventListener("visibilitychange", end);
addEventListener("keydown", (event) => event.key === "Escape" && stop());
byId("stop").addEventListener("pointerdown", stop);
byId("stop").addEventListener("click", (event) => event.detail === 0 && stop()); // by keyboard
