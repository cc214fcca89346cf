// Force over position: what was taught, its band and the last move. And where the seat was.

import { Feed } from "./api.js";
import { byId, html, show } from "./dom.js";
import { Plot } from "./plot.js";
import { figureText, say } from "./texts.js";
import { valueTicks } from "./ticks.js";

const HEIGHT_PX = 180;
const EVERY_MS = 2000;
const TWO_ACROSS_PX = 620;
const GAP_PX = 12;
const HOUR_S = 3600;
let shown = null;

const feed = new Feed(draw, () => draw(null));

function millimetres(start, end, most) {
  const inside = valueTicks(start, end, most).filter((mm) => mm >= start && mm <= end);
  return inside.map((mm) => [mm, `${figureText(mm)} mm`]);
}

function forcePlot({ title, taught, least, most, last }, width) {
  const values = [...taught, ...most, ...last].map(([, kn]) => kn);
  const plot = new Plot(width, HEIGHT_PX, [0, shown.stroke_mm], values, title, { timeTicks: millimetres });
  const keys = [];
  const add = (style, points, name) => {
    if (!points.length) return;
    plot.path(style, points);
    keys.push(html("span", `key ${name}`, say(`key-${name}`)));
  };
  add("band faint", [...least, ...most.toReversed()], "allowed");
  add("line faint", taught, "taught");
  add("line", last, "last");
  return html("figure", "", html("figcaption", "", title, keys), plot.node);
}

function seatPlot(seatings, width) {
  if (!seatings.length) return [];
  const range = [seatings[0][0] - HOUR_S, seatings.at(-1)[0] + HOUR_S];
  const places = seatings.map(([, mm]) => mm);
  const plot = new Plot(width, HEIGHT_PX, range, places, say("seat-place"), { fromZero: false });
  plot.path("line", seatings);
  for (const [t, mm] of seatings) plot.add("circle", { cx: plot.x(t), cy: plot.y(mm), r: 2.5 });
  return html("figure", "", html("figcaption", "", say("seat-place")), plot.node);
}

function draw(answer) {
  shown = answer;
  byId("force").hidden = !shown?.panels.length;
  if (byId("force").hidden) return;
  const room = byId("force-plots").clientWidth;
  const width = room < TWO_ACROSS_PX ? room : Math.floor((room - GAP_PX) / 2);
  const plots = shown.panels.map((panel) => forcePlot(panel, width));
  show(byId("force-plots"), plots, seatPlot(shown.seatings, width));
}

addEventListener("resize", () => draw(shown));

export function followForce(axisId) {
  draw(null);
  if (axisId === null) feed.stop();
  else feed.follow(`axes/${axisId}/force`, EVERY_MS);
}
