// Walkers drawn over a chart, beside their running estimates.

import { slider } from "../lib/controls";
import { button, calm, div, fill, html, onResize, set } from "../lib/dom";
import type { Link } from "../lib/link";
import type { Ground, Mark, Parts, Walk } from "../lib/schema";
import { LiveSelection } from "../lib/selection";
import { WalkerSimulation } from "../lib/walker-simulation";
import { chartView } from "./chart";
import { markKeys } from "./marks";

const [REACTIVE, COMING, GOING, PROBE] = ["#D55E00", "#2E9BE6", "#CC79A7", "#009E73"];
/** Jumps per frame, which take a few milliseconds. */
const MOST_JUMPS = 150_000;

const mark = (kind: Mark["kind"], colour: string, rest: Partial<Mark>): Mark => ({
  ...{ kind, colour, x: [], y: [], y2: [], style: "", size: 0, name: "", tips: [], keys: [], least_width: 0 },
  ...rest,
});

export function walkersView(link: Link): Element[] {
  const selection = new LiveSelection(link);
  const [map, ...charts] = [0, 1, 2].map(() => chartView(link, selection));
  const canvas = html("canvas", { class: "tpt-cloud tpt-simulation" });
  const readings = [div("finding"), div("finding")];
  const walk = link.get("_walk") as Walk;
  let [ground, gauges] = [link.get("_ground") as Ground, link.get("_gauges") as Parts["_gauges"]];
  let simulation = new WalkerSimulation(walk);
  let histories: [number[], number[]][] = [];
  let [frame, last, charted, visible] = [0, 0, 0, false];

  function paint(): void {
    const [plot, pen] = [map.plot(), canvas.getContext("2d")];
    if (!plot || !pen) return;
    Object.assign(canvas, {
      width: canvas.clientWidth * devicePixelRatio,
      height: canvas.clientHeight * devicePixelRatio,
    });
    pen.scale(devicePixelRatio, devicePixelRatio);
    /** Seats in a sunflower pattern keep those on one state apart. */
    const place = (state: number, seat: number, seats: number): [number, number] => {
      const [reach, angle] = [Math.sqrt((seat + 0.5) / seats), 2.4 * seat];
      const [dx, dy] = [ground.spread[0] * reach * Math.cos(angle), ground.spread[1] * reach * Math.sin(angle)];
      return [plot.x(ground.x[state] + dx), plot.y(ground.y[state] + dy)];
    };
    Object.assign(pen, { strokeStyle: REACTIVE, lineJoin: "round" });
    for (const [age, piece] of simulation.pieces.entries()) {
      Object.assign(pen, { globalAlpha: age ? 0.4 - 0.045 * age : 1, lineWidth: age ? 1.2 : 2 });
      pen.beginPath();
      for (const state of piece) pen.lineTo(...place(state, (simulation.transitions - age) % 16, 16));
      pen.stroke();
    }
    const glide = calm() ? 0 : 0.25 * walk.pause * Number(link.get("speed"));
    Object.assign(pen, { globalAlpha: 1, strokeStyle: "#fff", lineWidth: 0.8 });
    for (const [seat, { state, previous, since, until, fromSource }] of simulation.walkers.entries()) {
      const [from, to] = [place(previous, seat, walk.count), place(state, seat, walk.count)];
      const share = glide ? Math.min((simulation.time - since) / Math.min(glide, until - since), 1) : 1;
      pen.fillStyle = fromSource ? COMING : GOING;
      pen.beginPath();
      pen.arc(from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]), 3.4, 0, 7);
      pen.fill();
      pen.stroke();
    }
  }

  function report(): void {
    const counts = [simulation.visits, simulation.transitions];
    for (const [at, estimate] of [simulation.committor, simulation.rate].entries()) {
      const [{ chart, text, scale, unit }, [x, y]] = [gauges.gauges[at], histories[at]];
      if (counts[at] > 1.01 * (x.at(-1) ?? 0)) {
        x.push(counts[at]);
        y.push(scale * estimate);
      }
      charts[at].show(chart.title, {
        ...chart,
        marks: [...chart.marks, mark("line", at ? REACTIVE : PROBE, { x, y })],
      });
      const value = at ? `${Number((scale * estimate).toPrecision(3))} ${unit}` : estimate.toFixed(3);
      const counted = `${counts[at].toLocaleString("en")} ${at ? "transitions" : "visits"}`;
      const found = counts[at] ? [html("b", {}, value), `, ${counted}`] : ["nothing yet"];
      fill(readings[at], `Exact ${text}. Counted `, ...found);
      set(readings[at], { "data-count": counts[at], "data-estimate": estimate });
    }
  }

  function tick(now: number): void {
    const jumps = Number(link.get("speed")) * Math.min((now - last) / 1000, 0.1);
    simulation.advance(walk.pause * Math.min(Math.max(jumps, 0), MOST_JUMPS / walk.count));
    last = now;
    // With reduced motion, the picture changes only once a second.
    const due = now - charted > (calm() ? 1000 : 200);
    if (due || !calm()) paint();
    if (due) report();
    if (due) charted = now;
    frame = requestAnimationFrame(tick);
  }

  function sync(): void {
    cancelAnimationFrame(frame);
    last = performance.now();
    play.textContent = link.get("playing") ? "Pause" : "Play";
    if (link.get("playing") && visible && !link.signal.aborted) frame = requestAnimationFrame(tick);
    report();
    paint();
  }

  function restart(): void {
    simulation = new WalkerSimulation(walk);
    simulation.watch(gauges.probe);
    histories = charts.map(() => [[], []]);
    sync();
  }

  const play = button("Play", () => link.set("playing", !link.get("playing")));
  restart();
  link.show("_ground", (next) => {
    ground = next;
    map.show("Walkers. Pick a state to probe", next.chart);
  });
  link.show("_gauges", (next) => {
    gauges = next;
    simulation.watch(next.probe);
    histories[0] = [[], []];
    report();
  });
  link.watch("playing", sync);
  map.el.append(canvas);
  onResize(map.el, link.signal, paint);
  const sight = new IntersectionObserver((entries) => {
    visible = entries[entries.length - 1].isIntersecting;
    sync();
  });
  sight.observe(map.el);
  link.signal.addEventListener("abort", () => {
    sight.disconnect();
    cancelAnimationFrame(frame);
  });

  const keys = markKeys([
    mark("dots", COMING, { name: "last in the source" }),
    mark("dots", GOING, { name: "last in the sink" }),
    mark("line", REACTIVE, { name: "reactive pieces" }),
    mark("dots", PROBE, { name: "probe: click to move it", style: "hollow" }),
  ]);
  play.style.width = "56px";
  return [
    div("controls tpt-lesson-controls", play, button("Restart", restart), slider(link, "speed")),
    div(
      "main tpt-walkers",
      div("panel", map.el, div("legend", ...keys)),
      div("panel", charts[0].el, readings[0], charts[1].el, readings[1]),
    ),
  ];
}
