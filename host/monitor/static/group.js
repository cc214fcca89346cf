// A group: its posts side by side with the skew, and the last fault's traces on one time axis.

import { Feed } from "./api.js";
import { byId, html, prose, show, svg } from "./dom.js";
import { Plot } from "./plot.js";
import { figureText, say } from "./texts.js";
import { seconds, secondsText } from "./trace.js";

const POSTS_EVERY_MS = 500;
const TRACES_EVERY_MS = 3000;
const DRAWING_PX = 96;
const PLOT_PX = 150;
const THREE_ACROSS_PX = 900;
const GAP_PX = 12;
const AROUND_THE_STOP_S = [-1, 0.5];
let axisId = null;
let traces = null;
let span = AROUND_THE_STOP_S;
let grouped = false;

const postFeed = new Feed(drawPosts, () => drawPosts({ posts: [] }));
const traceFeed = new Feed(takeTraces, () => takeTraces(null));
const millimetres = (mm) => (mm === null ? "–" : `${figureText(+mm.toFixed(2))} mm`);

// The platform, far out of scale. Its band is as wide as the skew that trips.
function platform(posts, limitMm) {
  const known = posts.filter((post) => post.off_mm !== null);
  const mostMm = Math.max(limitMm, ...known.map((post) => 1.2 * Math.abs(post.off_mm)));
  const x = ({ number }) => `${(100 * (number - 0.5)) / posts.length}%`;
  const y = (mm) => (DRAWING_PX / 2) * (1 - (mm ?? 0) / mostMm);
  const line = (name, a, b, y2) => svg("line", { class: name, x1: x(a), y1: y(a.off_mm), x2: x(b), y2 });
  const top = y(limitMm / 2);
  return svg(
    "svg",
    { class: "platform", height: DRAWING_PX, "aria-hidden": true },
    svg("rect", { width: "100%", y: top, height: DRAWING_PX - 2 * top }),
    posts.map((post) => line(`leg member-${post.number} ${post.off_mm === null ? "unsure" : ""}`, post, post, DRAWING_PX)),
    known.slice(1).map((post, n) => line("deck", known[n], post, y(post.off_mm))),
  );
}

function column({ number, key, label, state, level, height_mm, homed, first }) {
  const node = html(
    "a",
    `post ${level}`,
    html("strong", "", say("member", { number }), " ", first && html("span", "tag fault", say("first"))),
    html("span", "height", millimetres(height_mm)),
    html("span", "tag", state, height_mm !== null && !homed && html("span", "basis guess", say("by-count"))),
    html("span", "quiet", label),
  );
  if (key) node.href = `#${key}`;
  return node;
}

function drawPosts({ posts, skew_mm, limit_mm, why }) {
  byId("group").hidden = !posts.length;
  if (posts.length && !grouped) traceFeed.follow(`axes/${axisId}/group/traces`, TRACES_EVERY_MS);
  grouped = posts.length > 0;
  if (!grouped) return traceFeed.stop();
  show(byId("skew"), say("skew", { skew: millimetres(skew_mm), limit: millimetres(limit_mm) }));
  byId("skew").className = `pill ${skew_mm === null ? "lost" : skew_mm > limit_mm ? "fault" : "ok"}`;
  show(byId("platform"), platform(posts, limit_mm));
  show(byId("posts"), posts.map(column));
  show(byId("first"), prose(why));
}

function takeTraces(answer) {
  if (JSON.stringify(answer) === JSON.stringify(traces)) return;
  [traces, span] = [answer, AROUND_THE_STOP_S];
  drawTraces();
}

function zoom(wanted) {
  span = wanted;
  drawTraces();
}

function tracePlot(title, panel, width) {
  const trends = traces.members.map(({ t_s, curves }) => {
    const within = (values) => values.filter((_, n) => t_s[n] >= span[0] && t_s[n] <= span[1]);
    const values = within(curves[panel]);
    return { time_s: within(t_s), low: values, high: values, mean: values };
  });
  const style = { timeTicks: seconds, timeText: secondsText, fromZero: false };
  const values = trends.flatMap((trend) => trend.mean);
  const plot = new Plot(width, PLOT_PX, span, values, say("around-trip", { title }), style);
  trends.forEach((trend, n) => plot.trend(trend, `member-${traces.members[n].number}`));
  if (span[0] <= 0 && span[1] >= 0) plot.add("path", { class: "limit fault", d: `M${plot.x(0)},0V${plot.bottom}` });
  const longest = trends.reduce((a, b) => (a.time_s.length < b.time_s.length ? b : a));
  if (longest.time_s.length) plot.explore(longest, () => {}, (from, to) => to - from > 0.1 && zoom([from, to]));
  return html("figure", "", html("figcaption", "", title), plot.node);
}

function drawTraces() {
  const place = byId("group-traces");
  if (!traces?.members.length) return place.replaceChildren();
  const room = place.clientWidth;
  const width = room < THREE_ACROSS_PX ? room : Math.floor((room - 2 * GAP_PX) / 3);
  const times = traces.members.flatMap(({ t_s }) => [t_s[0], t_s.at(-1)]);
  const back = html("button", "button", say("zoom-out"));
  back.addEventListener("click", () => zoom([Math.min(...times), Math.max(...times)]));
  const keys = traces.members.map(({ number, text }) =>
    html("span", `key member-${number}`, `${say("member", { number })}: ${text}`),
  );
  place.replaceChildren(
    html("p", "card-head", html("strong", "", say("group-fault", { when: traces.when })), back),
    ...traces.titles.map((title, panel) => tracePlot(title, panel, width)),
    html("p", "keys", keys),
  );
}

addEventListener("resize", drawTraces);

export function followGroup(id) {
  axisId = id;
  drawPosts({ posts: [] });
  takeTraces(null);
  if (id === null) postFeed.stop();
  else postFeed.follow(`axes/${id}/group`, POSTS_EVERY_MS);
}
