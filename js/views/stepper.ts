// Walks through the states of a clicked pathway, selecting each in turn.

import { button, calm, div, html } from "../lib/dom";
import type { LiveSelection } from "../lib/selection";
import type { Stop } from "./table";

const PAUSE_MS = 1100;

export function stepper(selection: LiveSelection, signal: AbortSignal) {
  let route: Stop[] = [];
  let [at, timer] = [0, 0];
  const text = html("span", { "aria-live": "polite" });
  const [back, on] = [button("‹", () => go(at - 1), "Previous step"), button("›", () => go(at + 1), "Next step")];
  const el = div("stepper", back, text, on);
  el.hidden = true;

  function go(to: number, playing = false): void {
    clearTimeout(timer);
    at = (to + route.length) % route.length;
    text.textContent = `Step ${at + 1} of ${route.length}`;
    selection.select(route[at][0], route[at][1]);
    if (playing && at < route.length - 1) timer = window.setTimeout(() => go(at + 1, true), PAUSE_MS);
  }

  selection.onChange(() => route.length && !selection.isSelected(route[at][0], route[at][1]) && clearTimeout(timer));
  signal.addEventListener("abort", () => clearTimeout(timer));
  return {
    el,
    start(stops: Stop[]): void {
      clearTimeout(timer);
      [route, at] = [stops, 0];
      el.hidden = !stops.length;
      if (stops.length) go(0, !calm());
    },
  };
}
