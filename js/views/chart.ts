// An x–y chart that fills its box. The pointer or the keyboard can set its parameter, pick a point or draw a lasso.

import { clamp, div, fill, onResize, set, svg } from "../lib/dom";
import type { Link } from "../lib/link";
import { commands } from "../lib/popover";
import type { Axis, Chart, Point } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import { showTip } from "../lib/tip";
import { axes, type Plot } from "./axes";
import { cellText, dotNear, dotsOf, type Spot, stopsOf } from "./chart-tips";
import { drawMark, imageUrl } from "./marks";

const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** In pixels. Where a click elsewhere sets a parameter, only one this near to a dot picks the dot. */
const ON_DOT = 6;

export function chartView(link: Link, selection: LiveSelection) {
  const root = svg("svg", { class: "tpt-canvas" });
  const area = div("area", root);
  const clip = `tpt-clip-${Math.random().toString(36).slice(2)}`;
  const [guide, guideText] = [svg("path", { class: "tpt-guide" }), svg("text", { class: "tpt-label", y: 28 })];
  const loop = svg("polygon", { class: "tpt-lasso" });
  const marker = svg("circle", { class: "tpt-marker", r: 5 });
  let [chart, plot]: [Chart | null, Plot | null] = [null, null];
  let [name, href, width, height, chosen] = ["", "", 0, 0, -1];
  let [corners, cursor, pressed]: [Point[], Point | null, boolean] = [[], null, false];
  let dots: Spot[] = [];
  let stop = -1;

  function draw(): void {
    if (!chart || !width) return;
    const drawn = axes(chart, width, height);
    plot = drawn;
    dots = dotsOf(chart, drawn);
    const image = href && svg("image", { ...drawn.box, href, preserveAspectRatio: "none" });
    const shown = chart.marks.filter((mark) => mark.least_width <= drawn.box.width);
    const drawAll = (text: boolean) =>
      shown.filter(({ kind }) => (kind === "text") === text).map((mark) => drawMark(mark, drawn));
    const clipped = svg("g", { "clip-path": `url(#${clip})` }, image || null, ...drawAll(false), loop, marker, guide);
    mark();
    set(root, { viewBox: `0 0 ${width} ${height}` });
    fill(root, svg("clipPath", { id: clip }, svg("rect", drawn.box)), drawn.el, clipped, ...drawAll(true), guideText);
  }

  function locate({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = root.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function nearest([at]: Point): number {
    const distances = (chart?.choices ?? []).map(([value]) => Math.abs((plot?.x(value) ?? 0) - at));
    return distances.indexOf(Math.min(...distances));
  }

  function choose(index: number): void {
    if (!chart?.choices[index] || index === chosen) return;
    chosen = index;
    link.set(chart.parameter, chart.choices[index][1]);
  }

  function preview(index: number): void {
    const choice = chart?.choices[index];
    const x = choice && plot?.x(choice[0]);
    set(guide, { d: choice && `M${x} 0V${height}` });
    set(guideText, { x: x && clamp(x, 80, width - 45) }).textContent = choice?.[2] ?? "";
  }

  function mark(): void {
    const [x, y] = (chart?.marker && selection.marker.value?.place) || [];
    // Angles may be stored in another turn than the axis shows.
    const wrapped = (value: number, { low, high }: Axis) =>
      low + ((((value - low) % (high - low)) + high - low) % (high - low));
    const at = chart &&
      plot &&
      typeof x === "number" &&
      typeof y === "number" && [plot.x(wrapped(x, chart.x)), plot.y(wrapped(y, chart.y))];
    set(marker, { style: at ? `translate:${at[0]}px ${at[1]}px` : "display:none" });
  }

  /** Names what is at this point, and lights it in the molecule. */
  function point(at: Point | null): void {
    if (!chart || !plot) return;
    const values = at && plot.values(at);
    const { left, top } = root.getBoundingClientRect();
    const title = at && at[1] < plot.box.y ? chart.title : "";
    const text = at && values && !pressed ? (dotNear(dots, at)?.text ?? (title || cellText(chart, values))) : "";
    showTip(root, text, [left + (at?.[0] ?? 0), top + (at?.[1] ?? 0)]);
    if (!chart.lights) return;
    const pick = (lights: number[][], value: number) => lights[lights.length === 1 ? 0 : Math.round(value)] ?? [];
    const atoms = values ? [...pick(chart.lights.across, values[0]), ...pick(chart.lights.up, values[1])] : [];
    if (`${atoms}` !== `${selection.lit.value}`) selection.lit.set(atoms);
  }

  function moveCursor(to: Point): void {
    cursor = to;
    set(guide, { d: `M${to[0]} 0V${height}M0 ${to[1]}H${width}` });
    point(to);
  }

  function stepThroughMarks(step: number): void {
    const stops = chart && plot ? stopsOf(chart, plot) : [];
    if (!stops.length) return;
    stop = clamp(stop + step, 0, stops.length - 1);
    moveCursor(stops[stop]);
  }

  /** The dot that a click here picks, in place of setting the chart's parameter. */
  const pickedDot = (at: Point) => (chart?.pickable && chart.choices.length ? dotNear(dots, at, ON_DOT) : undefined);

  function trace(points: Point[]): void {
    corners = points;
    set(loop, { points: `${points}` });
  }

  /** Ends a gesture: a lasso if it went round something, and else a click. */
  function release(at: Point): void {
    if (!plot || !chart?.pickable) return;
    const extent = (axis: number) =>
      Math.max(...corners.map((p) => p[axis])) - Math.min(...corners.map((p) => p[axis]));
    if (corners.length > 2 && extent(0) > 6 && extent(1) > 6) {
      const values = corners.map(plot.values);
      const ends = ["source", "sink"] as const;
      const menu = commands(
        loop,
        "Use the lasso",
        ends.map((end) => [`Lasso as ${end}`, () => link.act("lasso", [end, values])]),
      );
      menu.addEventListener("beforetoggle", () => trace([]));
      return;
    }
    trace([]);
    link.act("pick", [name, ...plot.values(at)], "pick");
  }

  root.addEventListener("pointerdown", (event) => {
    const key = (event.target as SVGElement).dataset.key;
    if (event.button) return;
    const dot = pickedDot(locate(event));
    if (dot) return release(dot.at);
    if (key !== undefined) selection.select(key);
    else choose(nearest(locate(event)));
    pressed = key === undefined || !!chart?.choices.length;
    root.setPointerCapture(event.pointerId);
    trace(chart?.lasso ? [locate(event)] : []);
  });
  root.addEventListener("pointermove", (event) => {
    preview(!pressed && pickedDot(locate(event)) ? -1 : nearest(locate(event)));
    point(locate(event));
    if (pressed) choose(nearest(locate(event)));
    if (pressed && chart?.lasso) trace([...corners, locate(event)]);
  });
  root.addEventListener("pointerup", (event) => {
    // After the click that follows, which would otherwise dismiss the lasso's menu.
    if (pressed && !chart?.choices.length) setTimeout(release, 0, locate(event));
    pressed = false;
  });
  for (const name of ["pointerleave", "blur"]) {
    root.addEventListener(name, () => {
      preview(-1);
      point(null);
    });
  }
  root.addEventListener("focus", () => {
    if (!plot || !root.matches(":focus-visible")) return;
    if (chart?.pickable) point(cursor ?? [plot.box.x + plot.box.width / 2, plot.box.y + plot.box.height / 2]);
    else stepThroughMarks(0);
  });
  selection.marker.on(mark);
  root.addEventListener("keydown", (event) => {
    const step = ARROWS[event.key];
    if (!chart || !plot) return;
    const { x, y, width: across, height: down } = plot.box;
    cursor ??= [x + across / 2, y + down / 2];
    const page = { PageUp: -1, PageDown: 1 }[event.key];
    if (page) stepThroughMarks(page);
    else if (step?.[0] && chart.choices.length) choose(chosen + step[0]);
    else if (step && (chart.choices.length || !(chart.pickable || chart.lights))) stepThroughMarks(step[0] + step[1]);
    else if (step) {
      moveCursor([
        clamp(cursor[0] + (step[0] * across) / 30, x, x + across),
        clamp(cursor[1] + (step[1] * down) / 30, y, y + down),
      ]);
    } else if (event.key === " " && chart.lasso) trace([...corners, cursor]);
    else if (event.key === "Enter") release(cursor);
    else if (event.key === "Escape") trace([]);
    else return;
    event.preventDefault();
  });
  onResize(area, link.signal, (...size) => {
    [width, height] = size;
    cursor = null;
    preview(-1);
    draw();
  });

  return {
    el: area,
    plot: () => plot,
    show(title: string, next: Chart): void {
      [name, chart, href] = [title, next, next.image ? imageUrl(next.image) : ""];
      if (!pressed) chosen = next.choices.findIndex(([, value]) => value === next.chosen);
      const hasTips = next.cells !== null || next.marks.some(({ kind, tips }) => kind === "dots" && tips.length);
      const live = next.choices.length > 0 || next.pickable || next.lights !== null;
      const keys = [
        next.choices.length > 0 && "The left and right arrow keys choose.",
        next.pickable && "Arrow keys move and Enter picks.",
        next.lasso && "Space adds a corner to a lasso.",
        hasTips && !next.image && "Page Up and Page Down step through the marks.",
      ];
      set(root, {
        role: live ? "application" : "img",
        tabindex: live || hasTips ? 0 : null,
        "aria-label": name,
        "aria-description": keys.filter(Boolean).join(" ") || null,
      });
      root.classList.toggle("tpt-live", next.choices.length > 0);
      root.classList.toggle("tpt-pickable", next.pickable);
      draw();
    },
  };
}
