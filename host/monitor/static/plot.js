// One plot over time, as SVG at the size of its place.

import { svg } from "./dom.js";
import { figureText, say } from "./texts.js";
import { momentText, timeTicks, valueTicks } from "./ticks.js";

const EDGE = { left: 36, right: 8, top: 8, bottom: 20 };
const SHORTEST_DRAG_PX = 8;
const NEAR_MARK_PX = 3;

export class Plot {
  constructor(width, height, [startS, endS], values, description, style = {}) {
    const known = values.filter((value) => value !== null);
    if ((style.fromZero ?? true) || !known.length) known.push(0);
    const ticks = valueTicks(Math.min(...known), Math.max(...known), height / 34);
    const [low, high] = [ticks[0], ticks.at(-1)];
    this.marks = [];
    this.timeText = style.timeText ?? ((timeS) => momentText(timeS, endS - startS < 7200));
    this.right = width - EDGE.right;
    this.bottom = height - EDGE.bottom;
    const [across, down] = [this.right - EDGE.left, this.bottom - EDGE.top];
    this.x = (timeS) => EDGE.left + (across * (timeS - startS)) / (endS - startS);
    this.y = (value) => this.bottom - (down * (value - low)) / (high - low);
    this.timeAt = (x) => startS + ((endS - startS) * (x - EDGE.left)) / across;
    this.node = svg("svg", { class: "plot", width, height, role: "img", "aria-label": description });
    for (const value of ticks) {
      this.#rule("grid", value);
      this.#text(EDGE.left - 6, this.y(value) + 4, "end", figureText(value));
    }
    for (const [timeS, label] of (style.timeTicks ?? timeTicks)(startS, endS, across / 62)) {
      const x = this.x(timeS);
      this.add("path", { class: "grid", d: `M${x},${EDGE.top}V${this.bottom + 4}` });
      if (x < width - 3 * label.length) this.#text(x, height - 4, "middle", label);
    }
  }

  add(tag, attributes, ...children) {
    return this.node.appendChild(svg(tag, attributes, ...children));
  }

  // `points` are [time, value].
  path(className, points) {
    const places = points.map(([t, value]) => `${this.x(t).toFixed(1)},${this.y(value).toFixed(1)}`);
    // The first place twice, so that a lone point is drawn as a dot.
    this.add("path", { class: className, d: `M${places[0]}L${places.join("L")}` });
  }

  trend({ time_s, low, high, mean }, className = "") {
    const runs = [[]];
    mean.forEach((value, n) => (value === null ? runs.push([]) : runs.at(-1).push(n)));
    for (const run of runs.filter((each) => each.length)) {
      const along = (values) => run.map((n) => [time_s[n], values[n]]);
      this.path(`band ${className}`, [...along(low), ...along(high).reverse()]);
      this.path(`line ${className} ${run.length > 1 ? "" : "lone"}`, along(mean));
    }
  }

  limit({ value, label, level }) {
    this.#rule(`limit ${level}`, value);
    const y = this.y(value);
    const above = y > this.bottom - 14 || (level === "fault" && y > 13);
    this.#text(EDGE.left + 4, above ? y - 3 : y + 11, "start", label, `limit-name ${level}`);
  }

  // An event, as a flag at the top.
  mark(event) {
    const x = this.x(event.time_s);
    const d = `M${x},${this.bottom}V6l-4,-6h8l-4,6`;
    this.add("path", { class: `flag ${event.level ?? "idle"}`, d }, svg("title", {}, event.text));
    this.marks.push([x, event]);
  }

  // Pointing tells `onRead` the nearest value; dragging tells `onZoom` a range.
  explore(trend, onRead, onZoom) {
    const cursor = this.add("rect", { class: "cursor", y: EDGE.top, height: this.bottom - EDGE.top });
    const place = (event) => {
      const x = event.clientX - this.node.getBoundingClientRect().left;
      return Math.min(Math.max(x, EDGE.left), this.right);
    };
    let from = null;
    const point = (event) => {
      const x = place(event);
      cursor.setAttribute("x", Math.min(x, from ?? x));
      cursor.setAttribute("width", Math.max(Math.abs(x - (from ?? x)), 1));
      const distances = trend.time_s.map((timeS) => Math.abs(this.x(timeS) - x));
      const n = distances.indexOf(Math.min(...distances));
      const [, near] = this.marks.find(([at]) => Math.abs(at - x) <= NEAR_MARK_PX) ?? [];
      if (near) onRead(`${near.text} · ${this.timeText(near.time_s)}`);
      else onRead(trend.mean[n] === null ? "" : `${reading(trend, n)} · ${this.timeText(trend.time_s[n])}`);
    };
    const leave = () => {
      from = null;
      this.node.classList.remove("dragged");
      cursor.setAttribute("width", 0);
    };
    this.node.addEventListener("pointermove", point);
    this.node.addEventListener("pointerdown", (event) => {
      from = place(event);
      this.node.setPointerCapture(event.pointerId);
      this.node.classList.add("dragged");
      point(event);
    });
    this.node.addEventListener("pointerup", (event) => {
      const ends = [from ?? place(event), place(event)].sort((a, b) => a - b);
      leave();
      if (ends[1] - ends[0] >= SHORTEST_DRAG_PX) onZoom(...ends.map(this.timeAt));
    });
    this.node.addEventListener("pointerleave", (event) => {
      leave();
      if (event.pointerType === "mouse") onRead("");
    });
  }

  #rule(className, value) {
    this.add("path", { class: className, d: `M${EDGE.left},${this.y(value)}H${this.right}` });
  }

  #text(x, y, anchor, text, className = "") {
    this.add("text", { x, y, "text-anchor": anchor, class: className }, text);
  }
}

function reading({ low, high }, n) {
  const [least, most] = [low[n], high[n]].map((value) => figureText(+value.toFixed(value < 10 ? 2 : 1)));
  return least === most ? most : say("span", { least, most });
}
