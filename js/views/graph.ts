// Nodes and arrows in SVG. They keep their elements from scene to scene, so focus stays and changes can glide.

import { calm, clamp, set, svg, write } from "../lib/dom";
import type { Link } from "../lib/link";
import { type Command, commands } from "../lib/popover";
import type { Edge, Node } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import type { Viewport } from "../lib/viewport";

const GLIDE_MS = 160;
/** The point of a curve at which a bottleneck is marked, as in scenes/network.py. */
const NECK = 14;

/** What can be done to a node, with the key that does it. */
export type NodeCommands = (node: Node) => [...Command, key: string][];

interface Drawn<T> {
  el: SVGGElement;
  item: T;
  /** The geometry on screen, and where the present glide started. */
  now: number[];
  from: number[];
}

const nodeGeometry = ({ x, y, r }: Node) => [x, y, r];
const edgeGeometry = (edge: Edge) => [...edge.points, ...edge.tip, edge.width];

function paintNode({ el, now: [x, y, r], item }: Drawn<Node>): void {
  const [target, ring, disc, label, tag] = el.children;
  set(el, { transform: `translate(${x},${y})` });
  const half = Math.max(r, 11);
  set(target, { x: -half, y: -half, width: 2 * half, height: half + r + 16 });
  set(ring, { r: r + 3 });
  set(disc, { r, fill: item.colour });
  set(label, { y: r + 14 });
  set(tag, { y: -r - 7 });
}

function paintEdge({ el, now }: Drawn<Edge>): void {
  const [target, line, head, bar] = el.children;
  const [x, y, tipX, tipY, width] = now.slice(-5);
  const d = `M${now.slice(0, -3).join(" ")}`;
  const spread = (2.2 + 0.85 * width) / (Math.hypot(tipX - x, tipY - y) || 1);
  const [dx, dy] = [(tipY - y) * spread, (x - tipX) * spread];
  set(target, { d });
  set(line, { d, "stroke-width": width });
  const [atX, atY, nextX, nextY] = now.slice(2 * NECK);
  const reach = (width / 2 + 4) / (Math.hypot(nextX - atX, nextY - atY) || 1);
  const [acrossX, acrossY] = [(nextY - atY) * reach, (atX - nextX) * reach];
  set(bar, { d: `M${atX + acrossX} ${atY + acrossY}L${atX - acrossX} ${atY - acrossY}` });
  set(head, { d: `M${tipX} ${tipY}L${x + dx} ${y + dy}L${x - dx} ${y - dy}Z` });
}

function reconcile<T>(
  drawn: Map<string, Drawn<T>>,
  items: [string, T][],
  geometry: (item: T) => number[],
  create: (key: string) => SVGGElement,
): void {
  const wanted = new Map(items);
  for (const [key, { el }] of drawn) {
    if (wanted.has(key)) continue;
    el.remove();
    drawn.delete(key);
  }
  for (const [key, item] of items) {
    const old = drawn.get(key);
    const now = old?.now.length === geometry(item).length ? old.now : geometry(item);
    drawn.set(key, { el: old?.el ?? create(key), item, now, from: now });
  }
}

export function graph(link: Link, selection: LiveSelection, port: Viewport, nodeCommands: NodeCommands) {
  const [edgeLayer, labelLayer, nodeLayer] = [svg("g"), svg("g", { "aria-hidden": true }), svg("g")];
  const nodes = new Map<string, Drawn<Node>>();
  const edges = new Map<string, Drawn<Edge>>();
  let labels: [string, Element][] = [];
  let [height, frame] = [1, 0];

  function paint(progress: number): void {
    const mix = (from: number[], to: number[]) => to.map((value, at) => from[at] + (value - from[at]) * progress);
    for (const node of nodes.values()) paintNode(Object.assign(node, { now: mix(node.from, nodeGeometry(node.item)) }));
    for (const edge of edges.values()) {
      paintEdge(Object.assign(edge, { now: mix(edge.from, edgeGeometry(edge.item)) }));
    }
  }

  function glide(): void {
    cancelAnimationFrame(frame);
    const start = performance.now();
    const step = () => {
      const time = calm() ? 1 : Math.min((performance.now() - start) / GLIDE_MS, 1);
      paint(1 - (1 - time) ** 3);
      if (time < 1) frame = requestAnimationFrame(step);
    };
    step();
  }

  /** A node moves only up and down, because its x is its committor. Its arrows stretch until Python reroutes them. */
  function shift(node: Drawn<Node>, to: number): void {
    cancelAnimationFrame(frame);
    const by = clamp(to, 8, height - 8) - node.now[1];
    node.now = [node.now[0], node.now[1] + by, node.now[2]];
    paintNode(node);
    for (const edge of edges.values()) {
      const { tail, head } = edge.item;
      if (tail !== node.item.id && head !== node.item.id) continue;
      const last = edge.now.length - 2;
      const pull = (at: number) => (head === node.item.id ? at / last : 1 - at / last);
      edge.now = edge.now.map((value, at) => (at % 2 ? value + by * pull(at) : value));
      paintEdge(edge);
    }
  }

  function onKey(event: KeyboardEvent, node: Drawn<Node>): void {
    const vertical = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const step = vertical ?? { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const command = nodeCommands(node.item).find(([, , key]) => key === event.key);
    if (event.ctrlKey || event.metaKey) return;
    if (vertical && event.shiftKey) {
      shift(node, node.now[1] + 12 * vertical);
      link.act("drag", [node.item.id, node.now[1] / height], `drag ${node.item.id}`);
    } else if (step) {
      const order = [...nodes.values()].sort((a, b) => a.item.x - b.item.x || a.item.y - b.item.y);
      const next = order[clamp(order.indexOf(node) + step, 0, order.length - 1)];
      next.el.focus({ preventScroll: true });
      port.reveal(next.item.x, next.item.y);
    } else if (event.key === "Enter" || event.key === " ") selection.select(node.item.id, node.item.group);
    else if (command) command[1]();
    else return;
    event.preventDefault();
  }

  function createNode(id: string): SVGGElement {
    const parts = [svg("rect", { class: "tpt-target" }), svg("circle", { class: "tpt-ring" })];
    const texts = [svg("text", { class: "tpt-label" }), svg("text", { class: "tpt-tag" }), svg("title")];
    const el = svg(
      "g",
      { class: "tpt-node", role: "button" },
      ...parts,
      svg("circle", { class: "tpt-disc" }),
      ...texts,
    );
    const self = () => nodes.get(id) as Drawn<Node>;
    let grip: { offset: number; from: number } | null = null;
    let moved = false;
    el.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      el.setPointerCapture(event.pointerId);
      grip = { offset: self().now[1] - port.locate(event)[1], from: event.clientY };
      moved = false;
    });
    el.addEventListener("pointermove", (event) => {
      moved ||= grip !== null && Math.abs(event.clientY - grip.from) > 3;
      if (grip && moved) shift(self(), port.locate(event)[1] + grip.offset);
    });
    el.addEventListener("lostpointercapture", () => {
      if (grip && moved) link.act("drag", [id, self().now[1] / height]);
      grip = null;
    });
    el.addEventListener("click", () => {
      if (!moved) selection.select(id, self().item.group);
      moved = false;
    });
    el.addEventListener("dblclick", () => nodeCommands(self().item).find(([, , key]) => key === "F2")?.[1]());
    el.addEventListener("contextmenu", (event) => {
      const items = nodeCommands(self().item).map(([text, run]): Command => [text, run]);
      if (!items.length) return;
      event.preventDefault();
      event.stopPropagation();
      // Some systems send this while the button is down, and its release would then dismiss the menu.
      const open = () => setTimeout(() => commands(el, `Actions for ${self().item.label}`, items));
      if (event.buttons) addEventListener("pointerup", open, { once: true });
      else open();
    });
    el.addEventListener("keydown", (event) => onKey(event, self()));
    pointable(el, () => [id]);
    return nodeLayer.appendChild(el);
  }

  function createEdge(key: string): SVGGElement {
    const paths = ["target", "line", "head", "bar-across"].map((name) => svg("path", { class: `tpt-${name}` }));
    const el = svg("g", { class: "tpt-edge" }, ...paths, svg("title"));
    pointable(el, () => JSON.parse(key));
    return edgeLayer.appendChild(el);
  }

  function pointable(el: Element, ids: () => string[]): void {
    el.addEventListener("pointerenter", () => selection.update({ pointed: ids() }));
    el.addEventListener("pointerleave", () => selection.update({ pointed: [] }));
  }

  function emphasize(): void {
    const route = selection.route.every((id) => nodes.has(id)) ? selection.route : [];
    const steps = new Set(route.slice(1).map((id, at) => JSON.stringify([route[at], id])));
    root.classList.toggle("tpt-tracing", route.length > 0);
    let stop: Element | undefined;
    for (const { el, item } of nodes.values()) {
      const selected = selection.isSelected(item.id, item.group);
      set(el, { "aria-pressed": selected, tabindex: -1 }).classList.toggle("tpt-lit", route.includes(item.id));
      if (selected || !stop) stop = el;
    }
    stop?.setAttribute("tabindex", "0");
    const neck = JSON.stringify(selection.necks.get(`${route}`));
    for (const [key, { el, item }] of edges) {
      el.classList.toggle("tpt-lit", steps.has(key));
      el.classList.toggle("tpt-limiting", route.length && neck ? key === neck : item.bottleneck);
    }
    for (const [key, el] of labels) el.classList.toggle("tpt-lit", steps.has(key));
  }

  const marker = svg("circle", { class: "tpt-marker", r: 6 });
  function mark(): void {
    const group = selection.marker.value?.group;
    const node = [...nodes.values()].find(({ item }) => item.id === group)?.item;
    set(marker, { "data-at": node?.label, style: node ? `translate:${node.x}px ${node.y}px` : "display:none" });
  }

  const root = svg("g", {}, edgeLayer, labelLayer, nodeLayer, marker);
  selection.marker.on(mark);
  selection.onChange(emphasize);
  link.signal.addEventListener("abort", () => cancelAnimationFrame(frame));
  return {
    root,
    show(scene: { nodes: Node[]; edges: Edge[]; height: number }): void {
      height = scene.height;
      const keyed = scene.edges.map((edge): [string, Edge] => [JSON.stringify([edge.tail, edge.head]), edge]);
      const named = scene.nodes.map((node): [string, Node] => [node.id, node]);
      reconcile(nodes, named, nodeGeometry, createNode);
      reconcile(edges, keyed, edgeGeometry, createEdge);
      for (const { el, item } of nodes.values()) {
        set(el, { "aria-label": item.title, "data-role": item.tag || null }).classList.toggle("tpt-faded", item.faded);
        for (const [at, text] of [item.label, item.tag, item.tip].entries()) write(el.children[3 + at], text);
      }
      for (const { el, item } of edges.values()) {
        set(el, { opacity: item.opacity }).children[4].textContent = item.text;
      }
      labels = keyed.flatMap(([key, { label, label_at: at }]): [string, Element][] =>
        at ? [[key, svg("text", { class: "tpt-edge-label", x: at[0], y: at[1] + 3.5 }, label)]] : [],
      );
      labelLayer.replaceChildren(...labels.map(([, el]) => el));
      emphasize();
      mark();
      glide();
    },
  };
}
