// The numbers in the status line.
import { button, fill, html, set } from "../lib/dom";
import type { Link } from "../lib/link";
import type { Readout } from "../lib/schema";

function readout({ name, value, explanation, interval }: Readout): HTMLElement {
  const title = html("span", { class: "tpt-muted" }, `${name} `);
  return html("span", { title: explanation }, title, html("b", {}, value), interval && ` ${interval}`);
}

export function readoutsView(link: Link): HTMLElement {
  const readouts = html("div", { class: "tpt-figures", role: "status" });
  link.show("_readouts", (list) => fill(readouts, ...list.map(readout)));
  return readouts;
}

/** That on the rate, or the one on the routes. */
export function verdictView(link: Link, about: "routes" | null = null): HTMLElement {
  const name = about ? "Routes seen" : "Verdict";
  const line = html("div", { class: "tpt-verdict", role: "note", "aria-label": name, "aria-live": "polite" });
  link.watch("_verdict", (whole) => {
    const verdict = about ? whole?.routes : whole;
    // The line of the routes keeps its place while they are checked.
    line.hidden = !whole;
    const { tone, text, advice, can_try } = verdict ?? { tone: "", text: "", advice: "", can_try: false };
    const sign = html("b", { "aria-hidden": true }, { good: "✓", bad: "✗", "": about && text ? "?" : "" }[tone]);
    const words = html("span", {}, text, !can_try && advice ? ` ${advice}` : null);
    const tryIt = can_try && button(advice, () => link.act("try_advice", about));
    fill(set(line, { "data-tone": tone, "data-about": about }), sign, words, tryIt);
  });
  return line;
}
