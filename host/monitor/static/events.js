// The event log, newest first, each with its remedy.

import { Feed, get } from "./api.js";
import { byId, choice, html, prose, show } from "./dom.js";
import { say } from "./texts.js";
import { tracePlots } from "./trace.js";

const FIRST = 6;
const MOST = 2000;
const EVERY_MS = 2000;
let axisId = null;
let most = FIRST;
let only = "problems";

let last = null;
const traces = new Map(); // by id: what the server sent, or null while it is on its way
const toggled = new Set(); // only the newest trace is open until its button is pressed

const zoomed = new Map(); // by id: the seconds that are shown

// Drawing anew would end a drag in a trace.
const feed = new Feed((answer) => JSON.stringify(answer) === JSON.stringify(last) || draw(answer), blank);

function draw(answer) {
  const { events, more, lost } = (last = answer);
  const newest = events.find((event) => event.trace)?.trace;
  const isOpen = (id) => id && toggled.has(id) !== (id === newest);
  const rows = events.map((event) => row(event, isOpen(event.trace)));
  const none = !events.length && html("p", "empty", say(only ? "no-problems" : "no-events"));
  const gaps = lost.map((text) => html("p", "concern warning", text));
  show(byId("events"), rows, none, gaps);
  byId("more").hidden = !more;
}

function plots(id) {
  if (!traces.has(id)) {
    traces.set(id, null);
    get(`axes/${axisId}/traces/${id}`).then(
      (trace) => traces.set(id, trace) && last && draw(last),
      () => traces.delete(id) && (last = null),
    );
  }
  const trace = traces.get(id);
  const zoom = (span) => zoomed.set(id, span) && draw(last);
  return trace && tracePlots(trace, byId("events").clientWidth, zoomed.get(id), zoom);
}

function blank(text) {
  last = null;
  show(byId("events"), html("p", "empty", text));
  byId("more").hidden = true;
}

function row({ when, level, kind, text, remedy, trace }, open) {
  const head = html("div", "", html("span", `tag ${level ?? "idle"}`, kind), html("time", "", when));
  const words = html("div", "", `${text}.`, html("p", "quiet", prose(remedy)));
  if (trace) {
    const button = head.appendChild(html("button", "button", open ? say("hide-trace") : say("show-trace")));
    button.dataset.trace = trace;
  }
  return html("div", "event", head, words, open && plots(trace));
}

function ask() {
  if (axisId === null) feed.stop();
  else feed.follow(`axes/${axisId}/events?most=${most}&${only}`, EVERY_MS);
}

choice(byId("kinds"), (data) => {
  [only, most] = [data.only, FIRST];
  ask();
});
byId("events").addEventListener("click", ({ target }) => {
  const id = Number(target.dataset.trace);
  if (!id) return;
  if (!toggled.delete(id)) toggled.add(id);
  draw(last);
});
addEventListener("resize", () => last && draw(last));
byId("more").addEventListener("click", () => {
  most = Math.min(4 * most, MOST);
  ask();
});

export function followEvents(id) {
  [axisId, most] = [id, FIRST];
  blank(say("loading"));
  ask();
}
