// The live plots, and the history of any range. The range stands in the page's address.

import { Feed } from "./api.js";
import { byId, choice, html, show } from "./dom.js";
import { Plot } from "./plot.js";
import { say } from "./texts.js";
import { momentText } from "./ticks.js";

const HEIGHT_PX = 132;
const LIVE_S = 300;
const LONGEST_S = 1e9;
const place = byId("trends");
let axisId = null;
let range = {}; // `span_s` before `end_s`; with no end up to now, and with no span all
let shown = null;

const feed = new Feed(
  (answer) => {
    shown = answer;
    if (!place.querySelector(".dragged")) draw();
  },
  (problem) => blank(problem),
);

function blank(text) {
  shown = null;
  show(byId("period"));
  place.replaceChildren(html("p", "empty", text));
}

function draw() {
  if (!shown) return;
  const { start_s, end_s, trends, marks } = shown;
  show(byId("period"), say("period", { start: momentText(start_s), end: momentText(end_s) }));
  if (!trends.length) return place.replaceChildren(html("p", "empty", say("empty-range")));
  const cells = trends.map(() => html("figure"));
  const width = cellWidth();
  trends.forEach((trend, n) => {
    const title = `${trend.title}, ${trend.unit}`;
    const values = [...trend.low, ...trend.high, ...trend.limits.map((limit) => limit.value)];
    const plot = new Plot(width, HEIGHT_PX, [start_s, end_s], values, say("over-time", { title }));
    const readout = html("span", "readout");
    plot.trend(trend);
    for (const limit of trend.limits) plot.limit(limit);
    for (const mark of marks) plot.mark(mark);
    plot.explore(trend, (text) => (readout.textContent = text), zoom);
    const basis = trend.basis && html("span", "basis guess", trend.basis);
    cells[n].append(html("figcaption", "", title, basis, readout), plot.node);
  });
  place.replaceChildren(...cells);
}

const cellWidth = () => Math.floor(parseFloat(getComputedStyle(place).gridTemplateColumns));

function ask() {
  if (axisId === null) return feed.stop();
  const everyMs = range.span_s && !range.end_s ? Math.min(range.span_s * 3, 60000) : 60000;
  feed.follow(`axes/${axisId}/trends?${new URLSearchParams(range)}`, everyMs);
}

function readAddress() {
  const given = new URLSearchParams(location.search);
  const [span_s, end_s] = ["span_s", "end_s"].map((name) => Number(given.get(name)));
  const before = JSON.stringify(range);
  range = given.get("span_s") === "all" ? {} : { span_s: LIVE_S };
  if (span_s >= 1 && span_s <= LONGEST_S) range.span_s = span_s;
  if (range.span_s && end_s >= 1 && end_s <= Date.now() / 1000 + LONGEST_S) range.end_s = end_s;
  ranges.press((data) => !range.end_s && data.span === String(range.span_s ?? ""));
  byId("later").disabled = !range.end_s;
  if (document.activeElement !== byId("day")) {
    byId("day").value = range.end_s ? momentText(end_s - range.span_s / 2).slice(0, 10) : "";
  }
  if (JSON.stringify(range) !== before) ask();
}

function choose(wanted) {
  history.pushState(null, "", `?${new URLSearchParams(wanted)}${location.hash}`);
  readAddress();
}

function zoom(startS, endS) {
  const span_s = Math.min(Math.max(Math.round(endS - startS), 10), LONGEST_S);
  choose(endS < Date.now() / 1000 - 1 ? { span_s, end_s: Math.round(endS) } : { span_s });
}

// Both ends move by these shares of the span.
function shift(startShare, endShare) {
  const endS = range.end_s ?? Date.now() / 1000;
  const spanS = range.span_s ?? (shown ? shown.end_s - shown.start_s : LIVE_S);
  zoom(endS + (startShare - 1) * spanS, endS + endShare * spanS);
}

const ranges = choice(byId("ranges"), ({ span }) => choose({ span_s: span || "all" }));
byId("earlier").addEventListener("click", () => shift(-0.5, -0.5));
byId("later").addEventListener("click", () => shift(0.5, 0.5));
byId("wider").addEventListener("click", () => shift(-1, 1));
byId("day").addEventListener("change", ({ target }) => {
  if (!target.value || !target.validity.valid) return;
  const start = new Date(`${target.value}T00:00`);
  const endS = new Date(start).setDate(start.getDate() + 1) / 1000;
  choose({ span_s: endS - start / 1000, end_s: endS });
});
addEventListener("popstate", readAddress);
addEventListener("resize", draw);
readAddress();

export function followHistory(id) {
  axisId = id;
  blank(say("loading"));
  ask();
}
