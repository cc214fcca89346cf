// A fault's trace: the seconds around the trip, which is at 0.

import { html } from "./dom.js";
import { Plot } from "./plot.js";
import { figureText, say } from "./texts.js";
import { valueTicks } from "./ticks.js";

const HEIGHT_PX = 96;
const TWO_ACROSS_PX = 520;
const GAP_PX = 12;
const FEWEST_POINTS = 3;

export const secondsText = (timeS) => `${figureText(+timeS.toFixed(2))} s`;

export function seconds(startS, endS, most) {
  const inside = valueTicks(startS, endS, 1.5 * most).filter((t) => t >= startS && t <= endS);
  return inside.map((timeS) => [timeS, secondsText(timeS)]);
}

// `span` is the part to show, or undefined for all. `onZoom` is told another.
export function tracePlots({ t_s, panels, signals }, widthPx, span, onZoom) {
  const width = widthPx < TWO_ACROSS_PX ? widthPx : Math.floor((widthPx - GAP_PX) / 2);
  const within = ([fromS, toS], values) => values.filter((_, n) => t_s[n] >= fromS && t_s[n] <= toS);
  const part = span ?? [t_s[0], t_s.at(-1)];
  const zoom = (...wanted) => within(wanted, t_s).length >= FEWEST_POINTS && onZoom(wanted);
  const figures = panels.map(({ title, curves }) => {
    const trends = Object.values(curves).map((curve) => {
      const values = within(part, curve);
      return { time_s: within(part, t_s), low: values, high: values, mean: values };
    });
    const values = trends.flatMap((trend) => trend.mean);
    const style = { timeTicks: seconds, timeText: secondsText, fromZero: false };
    const plot = new Plot(width, HEIGHT_PX, part, values, say("around-trip", { title }), style);
    trends.forEach((trend, n) => plot.trend(trend, n ? "faint" : ""));
    if (part[0] <= 0 && part[1] >= 0) {
      plot.add("path", { class: "limit fault", d: `M${plot.x(0)},0V${plot.bottom}` });
    }
    const readout = html("span", "readout");
    plot.explore(trends[0], (text) => (readout.textContent = text), zoom);
    const keys = Object.keys(curves).slice(1).map((name) => html("span", "key", name));
    return html("figure", "", html("figcaption", "", title, keys, readout), plot.node);
  });
  const back = span && html("button", "button", say("zoom-out"));
  back?.addEventListener("click", () => onZoom(undefined));
  return html("div", "trace", figures, back && html("p", "", back), signals && html("p", "quiet", signals));
}
