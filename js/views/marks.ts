// The lines, dots, bands and images of a chart.
import { clamp, div, html, set, svg } from "../lib/dom";
import type { Mark, Raster } from "../lib/schema";
import type { Plot } from "./axes";

const paint = (colour: string) => (colour.startsWith("#") ? colour : `var(--tpt-${colour})`);
const TEXT_OFFSETS: Record<string, number[]> = { before: [-8, 3.5], below: [0, 15], above: [0, -8], "": [8, 3.5] };

/** Unbroken runs of indices at which all the columns have a value. */
function runs(...columns: (number | null)[][]): number[][] {
  const result: number[][] = [[]];
  for (const at of columns[0].keys()) {
    if (columns.every((column) => column[at] !== null)) result[result.length - 1].push(at);
    else result.push([]);
  }
  return result.filter((run) => run.length);
}

export function drawMark(mark: Mark, { x, y, box, width }: Plot): SVGElement {
  const place = (at: number, values = mark.y) => [x(mark.x[at] ?? 0), y(values[at] ?? 0)];
  const point = (at: number, values = mark.y) =>
    place(at, values)
      .map((value) => value.toFixed(1))
      .join(" ");
  const path = (pieces: string[]) => [svg("path", { d: pieces.join("") })];
  const outline = (run: number[]) => [
    ...run.map((at) => point(at)),
    ...run.toReversed().map((at) => point(at, mark.y2)),
  ];
  const dot = (at: number) => {
    const [cx, cy] = place(at);
    return svg(
      "circle",
      { cx, cy, r: mark.size || 3, "data-key": mark.keys[at] },
      !!mark.tips[at] && svg("desc", {}, mark.tips[at]),
    );
  };
  const text = (at: number) => {
    const [[left, top], [dx, dy]] = [place(at), TEXT_OFFSETS[mark.style] ?? [0, 3.5]];
    const length = 6.2 * mark.tips[at].length;
    const before = dx ? (dx < 0 ? length : 0) : length / 2;
    return svg("text", { x: clamp(left + dx, before + 4, width - length + before), y: top + dy }, mark.tips[at]);
  };
  const head = (run: number[]) => {
    const [[fromX, fromY], [atX, atY]] = run.slice(-2).map((at) => place(at));
    const size = (5 + 1.6 * (mark.size || 1.6)) / (Math.hypot(atX - fromX, atY - fromY) || 1);
    const [dx, dy] = [(atX - fromX) * size, (atY - fromY) * size];
    const corners = [
      [0.6, 0],
      [-0.4, 0.42],
      [-0.4, -0.42],
    ].map(([on, aside]) => `${atX + on * dx - aside * dy} ${atY + on * dy + aside * dx}`);
    return svg("path", { class: "tpt-head", d: `M${corners.join(" ")}Z` });
  };
  const lines = () => path(runs(mark.x, mark.y).map((run) => `M${run.map((at) => point(at)).join(" ")}`));
  const shapes = {
    arrows: () => [...lines(), ...runs(mark.x, mark.y).map(head)],
    line: lines,
    band: () => path(runs(mark.x, mark.y, mark.y2).map((run) => `M${outline(run).join(" ")}Z`)),
    bars: () =>
      path(runs(mark.x, mark.y, mark.y2).flatMap((run) => run.map((at) => `M${point(at)} ${point(at, mark.y2)}`))),
    rule: () => path(mark.x.map((value) => `M${x(value ?? 0)} 0V2000`)),
    dots: () => runs(mark.x, mark.y).flat().map(dot),
    text: () =>
      runs(mark.x, mark.y)
        .flat()
        .filter((at) => Math.abs(place(at)[1] - box.y - box.height / 2) < box.height / 2 + 8)
        .map(text),
  };
  const size = mark.size ? `;--size:${mark.size}px;--strength:${mark.size}` : "";
  const attributes = {
    class: `tpt-mark-${mark.kind === "arrows" ? "line" : mark.kind} tpt-${mark.style || "usual"}`,
    style: `color:${paint(mark.colour)}${size}`,
  };
  return svg("g", attributes, ...shapes[mark.kind]());
}

export function imageUrl({ width, height, pixels }: Raster): string {
  const canvas = html("canvas", { width, height });
  const data = new ImageData(new Uint8ClampedArray(pixels.buffer), width, height);
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(data, 0, 0);
  return canvas.toDataURL();
}

export function markKeys(marks: Mark[]): HTMLElement[] {
  const sample = ({ kind, style, colour, size }: Mark) =>
    html("i", {
      class: `tpt-sample tpt-sample-${kind} tpt-${style || "usual"}`,
      style: `color:${paint(colour)};--size:${size || 2}px`,
    });
  return marks
    .filter((mark) => mark.name)
    .map((mark) =>
      set(div("key", sample(mark), ...mark.keys.slice(0, 1).map((key) => html("b", {}, key)), mark.name), {
        title: mark.tips[0],
      }),
    );
}
