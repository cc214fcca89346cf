// Asks the server how the plant stands, and never lets an old answer pass for a new one.

import { Refusal, get, sleep } from "./api.js";
import { byId, show } from "./dom.js";
import { followEvents } from "./events.js";
import { followForce } from "./force.js";
import { followGroup } from "./group.js";
import { followHistory } from "./history.js";
import { showAxes, showAxis } from "./now.js";
import { say } from "./texts.js";
import { momentText } from "./ticks.js";
import { followUpkeep } from "./upkeep.js";

const EVERY_MS = 250;
const FRESH_MS = 2500;
const { steer } = byId("motion") ? await import("./jog.js") : { steer() {} };
const { serve } = byId("actions") ? await import("./actions.js") : { serve() {} };

let axes = [];
let askedMs = Date.now(); // when the answer on show was asked for
let problem = null;
let followed = null;

function withoutServer(axis) {
  const concern = {
    level: "lost",
    title: say("no-answer", { time: momentText(askedMs / 1000, true) }),
    remedy: problem ?? say("no-answer-remedy"),
  };
  const gauges = axis.gauges.map(({ name, title }) => ({ name, title, at: null, marks: [] }));
  const contact = axis.contact === "none" ? "none" : "lost";
  return { ...axis, contact, state: say("level-lost"), about: "", situation: "", concerns: [concern], gauges };
}

function render() {
  const fresh = Math.abs(Date.now() - askedMs) < FRESH_MS;
  const known = fresh ? axes : axes.map(withoutServer);
  show(byId("link"), fresh ? say("connected") : say("no-server"));
  byId("link").className = fresh ? "" : "cut";
  // The choice is pinned: the buttons must never come to mean another axis by themselves.
  const chosen = known.find((axis) => `#${axis.key}` === location.hash) ?? known[0];
  showAxes(known, chosen);
  steer(chosen, askedMs);
  serve(chosen, askedMs);
  if (!chosen) return show(byId("name"), say("no-axes"));
  if (location.hash !== `#${chosen.key}`) history.replaceState(null, "", `#${chosen.key}`);
  showAxis(chosen);
  const axisId = fresh ? chosen.axis_id : null;
  byId("record").hidden = byId("report").hidden = axisId === null;
  if (axisId === followed) return;
  followed = axisId;
  byId("report").href = `/report/${axisId}`;
  for (const follow of [followGroup, followHistory, followForce, followUpkeep, followEvents]) follow(axisId);
}

async function ask() {
  const sentMs = Date.now();
  try {
    ({ axes } = await get("plant", FRESH_MS));
    [askedMs, problem] = [sentMs, null];
  } catch (error) {
    problem = error instanceof Refusal ? error.message : null;
  }
  render();
}

await ask();
addEventListener("hashchange", render);
document.addEventListener("visibilitychange", render);
setInterval(render, EVERY_MS);
for (;;) {
  await sleep(EVERY_MS);
  await ask();
}
