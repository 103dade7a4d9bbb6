// What is at a point of a chart, in words.
import type { Axis, Chart, Point } from "../lib/schema";
import type { Plot } from "./axes";

export interface Spot {
  /** In pixels. */
  at: Point;
  text: string;
}

/** In pixels. */
const REACH = 9;
/** The keyboard doesn't step through more cells than this. */
const MOST_CELL_STOPS = 600;

export function dotsOf({ marks }: Chart, plot: Plot): Spot[] {
  return marks
    .filter(({ kind }) => kind === "dots")
    .flatMap(({ x, y, tips }) =>
      tips.flatMap((text, at): Spot[] => {
        const [across, up] = [x[at], y[at]];
        return across === null || up === null ? [] : [{ at: [plot.x(across), plot.y(up)], text }];
      }),
    );
}

export function dotNear(dots: Spot[], [x, y]: Point, reach = REACH): Spot | undefined {
  const distance = ({ at }: Spot) => Math.hypot(at[0] - x, at[1] - y);
  return dots.filter((dot) => distance(dot) <= reach).sort((a, b) => distance(a) - distance(b))[0];
}

export function cellText({ cells }: Chart, [x, y]: Point): string {
  if (!cells) return "";
  const column = cells.x_edges.filter((edge) => edge <= x).length;
  const row = cells.y_edges.filter((edge) => edge <= y).length;
  const cell = row * (cells.x_edges.length + 1) + column;
  const names = [...new Set([cells.rows[row], cells.columns[column]])].filter(Boolean).join(cells.joiner);
  return [names, cells.texts[cells.index ? cells.index[cell] : cell]].filter(Boolean).join(": ");
}

function middles(edges: number[], { low, high }: Axis): number[] {
  const all = [Math.min(low, high), ...edges, Math.max(low, high)];
  return all.slice(1).map((edge, at) => (all[at] + edge) / 2);
}

/** The places that the keyboard steps through: every dot, and the middle of every cell. */
export function stopsOf(chart: Chart, plot: Plot): Point[] {
  const dots = dotsOf(chart, plot).map(({ at }) => at);
  if (!chart.cells) return dots;
  const [across, up] = [middles(chart.cells.x_edges, chart.x), middles(chart.cells.y_edges, chart.y)];
  if (across.length * up.length > MOST_CELL_STOPS) return dots;
  return [...dots, ...up.flatMap((y) => across.map((x): Point => [plot.x(x), plot.y(y)]))];
}
