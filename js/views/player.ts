// The scrubber of a movie. All its frames are here already, so nothing waits for Python.
import { button, calm, div, html, set } from "../lib/dom";
import type { Link } from "../lib/link";
import type { LiveSelection } from "../lib/selection";

const [LENGTH_MS, LONGEST_FRAME_MS] = [6000, 220];

export function player(link: Link, selection: LiveSelection, showFrame: (frame: number) => void) {
  const input = html("input", { type: "range", min: 0, step: 1, "aria-label": "Movie frame" });
  const [toggle, time] = [
    button("▶", () => (timer ? pause() : play()), "Play"),
    html("span", { class: "tpt-muted tpt-time" }),
  ];
  const close = button("×", () => link.set("transition", null), "Close the movie");
  const el = set(div("toolbar tpt-player", toggle, div("track", input), time, close), { hidden: true });
  let [timer, count, reel] = [0, 0, link.get("_reel")];

  function mark(): void {
    const at = input.valueAsNumber;
    time.textContent = reel?.times[at] ?? "";
    set(input, { "aria-valuetext": time.textContent }).style.setProperty("--at", `${at / Math.max(count - 1, 1)}`);
    selection.marker.set(count && reel ? { frame: at, group: reel.groups[at], place: reel.places[at] } : null);
  }

  function go(frame: number): void {
    input.valueAsNumber = frame;
    showFrame(frame);
    mark();
  }

  function label(text: string, name: string): void {
    set(toggle, { "aria-label": name, title: name }).textContent = text;
  }

  function pause(): void {
    clearInterval(timer);
    timer = 0;
    label("▶", "Play");
  }

  function play(): void {
    if (input.valueAsNumber === count - 1) go(0);
    label("❚❚", "Pause");
    const step = () => (input.valueAsNumber < count - 1 ? go(input.valueAsNumber + 1) : pause());
    timer = window.setInterval(step, Math.min(LENGTH_MS / count, LONGEST_FRAME_MS));
  }

  input.addEventListener("input", () => {
    pause();
    go(input.valueAsNumber);
  });
  link.watch("_reel", (next) => {
    reel = next;
    mark();
  });
  link.signal.addEventListener("abort", pause);
  return {
    el,
    /** 0 frames hides it. A movie that is only drawn anew keeps its place. */
    open(frames: number, fresh: boolean): void {
      count = frames;
      el.hidden = !count;
      if (fresh || !count) pause();
      set(input, { max: Math.max(count - 1, 0) });
      if (!count) mark();
      else go(fresh ? 0 : input.valueAsNumber);
      if (count && fresh && !calm()) play();
    },
  };
}
