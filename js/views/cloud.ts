// A network with too many states for SVG. The bulk is on a canvas, and what is singled out is drawn over it.

import { clamp, fill, html, percent, set, svg } from "../lib/dom";
import type { CloudScene } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import type { Viewport } from "../lib/viewport";

export function cloud(selection: LiveSelection, port: Viewport) {
  const canvas = html("canvas", { class: "tpt-cloud" });
  const [overlay, tip] = [svg("g", { class: "tpt-overlay" }), svg("title")];
  const surface = svg("rect", { class: "tpt-surface", role: "img", tabindex: 0 }, tip);
  const root = svg("g", {}, surface, overlay);
  let scene: CloudScene | null = null;
  let rows = new Map<string, number>();
  let paintedFor = "";

  function paint(): void {
    const [context, matrix] = [canvas.getContext("2d"), port.layer.getScreenCTM()];
    const box = canvas.getBoundingClientRect();
    if (!scene || !context || !matrix) return;
    const { x, y, r, tails, heads, thickness, group_of, groups, colours } = scene;
    const ratio = devicePixelRatio;
    set(canvas, { width: Math.round(box.width * ratio), height: Math.round(box.height * ratio) });
    context.scale(ratio, ratio);
    context.transform(matrix.a, 0, 0, matrix.d, matrix.e - box.left, matrix.f - box.top);
    const shrink = 1 / Math.sqrt(Math.max(matrix.a, 1));
    context.strokeStyle = "#888";
    for (let edge = tails.length - 1; edge >= 0; edge--) {
      context.globalAlpha = clamp(thickness[edge] / 3, 0.03, 0.7);
      context.lineWidth = Math.max(thickness[edge], 0.6) * shrink;
      context.beginPath();
      context.moveTo(x[tails[edge]], y[tails[edge]]);
      context.lineTo(x[heads[edge]], y[heads[edge]]);
      context.stroke();
    }
    for (let row = 0; row < x.length; row++) {
      context.globalAlpha = groups[group_of[row]] === selection.group ? 1 : 0.7;
      context.fillStyle = colours[group_of[row]];
      context.beginPath();
      context.arc(x[row], y[row], r[row] * shrink, 0, 2 * Math.PI);
      context.fill();
    }
    paintedFor = `${selection.group}`;
  }

  function emphasize(): void {
    if (!scene) return;
    const { x, y, r, names } = scene;
    const route = selection.route.flatMap((id) => rows.get(id) ?? []);
    const selected = rows.get(selection.node ?? selection.group ?? "");
    const ring = (row: number, name: string) => svg("circle", { class: name, cx: x[row], cy: y[row], r: r[row] + 1.5 });
    const singled = selected === undefined ? route : [selected, ...route];
    const named: number[] = [];
    for (const row of singled) {
      const clear = (other: number) =>
        Math.abs(y[other] - y[row]) > 16 || Math.abs(x[other] - x[row]) > 4 * (names[row] + names[other]).length;
      if (named.every(clear)) named.push(row);
    }
    fill(
      overlay,
      ...(scene.ends.length > 40 ? [] : [...scene.ends]).map((row) => ring(row, "tpt-end")),
      svg("polyline", { points: route.map((row) => `${x[row]},${y[row]}`).join(" ") }),
      ...singled.map((row) => ring(row, "tpt-stop")),
      ...named.map((row) => svg("text", { class: "tpt-label", x: x[row], y: y[row] + r[row] + 14 }, names[row])),
    );
    if (paintedFor !== `${selection.group}`) paint();
  }

  function nearest(event: MouseEvent): number {
    if (!scene) return -1;
    const [[px, py], { x, y }] = [port.locate(event), scene];
    let [best, least] = [-1, 12];
    for (let row = 0; row < x.length; row++) {
      const distance = Math.hypot(x[row] - px, y[row] - py);
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  }

  const select = (row: number) =>
    scene && row >= 0 && selection.select(scene.ids[row], scene.groups[scene.group_of[row]]);
  surface.addEventListener("click", (event) => select(nearest(event)));
  surface.addEventListener("pointerleave", () => selection.update({ pointed: [] }));
  surface.addEventListener("pointermove", (event) => {
    const row = nearest(event);
    if (!scene || scene.ids[row] === selection.pointed[0]) return;
    const facts = () =>
      `population ${percent(scene?.populations[row] ?? 0)}, committor ${scene?.committors[row].toFixed(2)}`;
    tip.textContent = row < 0 ? "" : `State ${scene.names[row]}\n${facts()}`;
    selection.update({ pointed: row < 0 ? [] : [scene.ids[row]] });
  });
  surface.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!scene || !step) return;
    event.preventDefault();
    const { x } = scene;
    const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
    const at = order.indexOf(rows.get(selection.node ?? selection.group ?? "") ?? -1);
    select(order[clamp(at + step, 0, order.length - 1)]);
  });
  selection.onChange(emphasize);

  return {
    canvas,
    root,
    paint,
    show(next: CloudScene | null): void {
      scene = next;
      canvas.hidden = !next;
      root.style.display = next ? "" : "none";
      if (!next) return;
      rows = new Map(next.ids.map((id, row) => [id, row]));
      const name = `${next.ids.length} states by committor. Arrow keys step through them.`;
      set(surface, { width: next.width, height: next.height, "aria-label": name });
      paint();
      emphasize();
    },
  };
}
