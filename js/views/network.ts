// The flux network, with its committor axis and legend.

import { dropdown } from "../lib/controls";
import { button, div, fill, html, onResize, svg } from "../lib/dom";
import { exportMenu, exports, PICTURES } from "../lib/exports";
import type { Link } from "../lib/link";
import type { FluxScene, Ruler, SizeLegend } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import { viewport } from "../lib/viewport";
import { cloud } from "./cloud";
import { graph, type NodeCommands } from "./graph";

function ruler({ title, y, ticks }: Ruler): Element[] {
  const [left, right] = [ticks[0][0], ticks[ticks.length - 1][0]];
  return [
    ...ticks.flatMap(([x, text]) => [
      svg("line", { class: "tpt-grid", x1: x, x2: x, y1: 4, y2: y }),
      svg("text", { class: "tpt-tick", x, y: y + 13, "text-anchor": "middle" }, text),
    ]),
    svg("line", { class: "tpt-axis", x1: left, x2: right, y1: y, y2: y }),
    svg("text", { class: "tpt-axis-title", x: (left + right) / 2, y: y + 27 }, title),
  ];
}

function widthKey({ title, samples }: SizeLegend, scale = 1): HTMLElement {
  const sample = ([width, text]: [number, string]) =>
    div("key", html("i", { class: "tpt-key-line", style: `height:${width * scale}px` }), text);
  return div("keys", title, ...samples.map(sample));
}

function areaKey({ title, samples }: SizeLegend, scale: number): HTMLElement {
  const sample = ([r, text]: [number, string]) =>
    div("key", html("i", { class: "tpt-key-disc", style: `width:${2 * r * scale}px;height:${2 * r * scale}px` }), text);
  return div("keys", title, ...samples.map(sample));
}

export function networkView(link: Link, selection: LiveSelection, nodeCommands: NodeCommands = () => []) {
  const port = viewport("Flux network", () => many.paint());
  const [axis, legend] = [svg("g", { "aria-hidden": true }), div("legend")];
  const [few, many] = [graph(link, selection, port, nodeCommands), cloud(selection, port)];
  const area = div("area", many.canvas, port.root);
  port.layer.append(axis, many.root, few.root);
  let room: [number, number] | null = null;

  onResize(area, link.signal, (width, height) => {
    room = [width, height];
    many.paint();
    link.resize(width, height);
  });
  const tidy = button("Tidy", () => link.act("tidy", null), "Tidy: lay the network out afresh");
  tidy.classList.add("tpt-needs-python");
  const menu = exportMenu(link, "the network", () => [
    ...exports(link, "network", PICTURES),
    ...exports(link, "flux", ["graphml", "gexf"]),
  ]);
  return {
    el: div("view", div("toolbar", dropdown(link, "quantity"), div("spacer"), tidy, menu, port.buttons), area, legend),
    show(scene: FluxScene): void {
      port.resize(scene.width, scene.height);
      fill(axis, ...ruler(scene.ruler));
      const scale = room ? Math.min(room[0] / scene.width, room[1] / scene.height) : 1;
      const neck = div("key", html("i", { class: "tpt-sample tpt-sample-rule", style: "color:#d55e00" }), "bottleneck");
      fill(
        legend,
        widthKey(scene.widths, scale),
        areaKey(scene.areas, scale),
        scene.kind === "network" && scene.edges.some((edge) => edge.bottleneck) && neck,
      );
      few.show(scene.kind === "network" ? scene : { nodes: [], edges: [], height: 1 });
      many.show(scene.kind === "cloud" ? scene : null);
      tidy.hidden = scene.kind === "cloud";
    },
  };
}
