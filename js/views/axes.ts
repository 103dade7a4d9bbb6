// The frame, grid, ticks and titles of a chart, and the scales inside it.
import { clamp, svg } from "../lib/dom";
import type { Axis, Chart, Point } from "../lib/schema";

export function scale({ low, high, log }: Axis, from: number, to: number) {
  const warp = log ? (value: number) => Math.log(Math.max(value, 1e-300)) : (value: number) => value;
  const slope = (to - from) / (warp(high) - warp(low));
  return {
    forward: (value: number) => clamp(from + (warp(value) - warp(low)) * slope, -1e4, 1e4),
    back: (pixel: number) => (log ? Math.exp : Number)(warp(low) + (pixel - from) / slope),
  };
}

/** Without the texts that an axis of this length has no room for. */
const fitting = ({ ticks }: Axis, needs: number[], length: number): Axis["ticks"] =>
  ticks.map(([value, text], at) => [value, length >= needs[at] ? text : ""]);

/** It starts over the plot, or further left if that lets more of it show. */
function title({ titles, margins }: Chart, width: number): SVGElement {
  const [needed, text] = titles.find(([own]) => own <= width - 8) ?? titles[titles.length - 1];
  return svg("text", { class: "tpt-chart-title", x: Math.min(margins[0], width - needed), y: 12 }, text);
}

function plotEdges({ margins, x, y, keeps_shape }: Chart, width: number, height: number): number[] {
  const [left, top, right, bottom] = [margins[0], margins[1], width - margins[2], height - margins[3]];
  if (!keeps_shape) return [left, top, right, bottom];
  const shape = Math.abs((x.high - x.low) / (y.high - y.low));
  const aside = Math.max(right - left - shape * (bottom - top), 0) / 2;
  const above = Math.max(bottom - top - (right - left) / shape, 0) / 2;
  return [left + aside, top + above, right - aside, bottom - above];
}

export function axes(chart: Chart, width: number, height: number) {
  const [left, top, right, bottom] = plotEdges(chart, width, height);
  const [across, up] = [scale(chart.x, left, right), scale(chart.y, bottom, top)];
  const [x, y, { grid }] = [across.forward, up.forward, chart];
  const line = grid ? "tpt-grid" : "tpt-axis";
  const bare = !chart.x.ticks.length && !chart.y.ticks.length;
  const el = svg(
    "g",
    { "aria-hidden": true },
    ...fitting(chart.x, chart.least_lengths[0], right - left).flatMap(([value, text]) => [
      svg("path", { class: line, d: `M${x(value)} ${grid ? top : bottom + 3}V${bottom}` }),
      svg("text", { class: "tpt-tick", x: x(value), y: bottom + 13, "text-anchor": "middle" }, text),
    ]),
    ...fitting(chart.y, chart.least_lengths[1], bottom - top).flatMap(([value, text]) => [
      svg("path", { class: line, d: `M${grid ? right : left - 3} ${y(value)}H${left}` }),
      svg("text", { class: "tpt-tick", x: left - 5, y: y(value) + 3.5, "text-anchor": "end" }, text),
    ]),
    !bare && svg("path", { class: "tpt-axis", d: `M${left} ${top}V${bottom}H${right}` }),
    svg(
      "text",
      { class: "tpt-axis-title", x: Math.min((left + right) / 2, width - 2.9 * chart.x.title.length), y: height - 5 },
      chart.x.title,
    ),
    svg(
      "text",
      { class: "tpt-axis-title", transform: `translate(14,${(top + bottom) / 2})rotate(-90)` },
      chart.y.title,
    ),
    title(chart, width),
  );
  const box = { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0) };
  return { el, x, y, box, width, values: ([px, py]: Point): Point => [across.back(px), up.back(py)] };
}

export type Plot = ReturnType<typeof axes>;
