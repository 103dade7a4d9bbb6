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

export function verdictView(link: Link): HTMLElement {
  const line = html("div", { class: "tpt-verdict", role: "note", "aria-label": "Verdict", "aria-live": "polite" });
  link.watch("_verdict", (verdict) => {
    line.hidden = !verdict;
    if (!verdict) return;
    const { tone, text, advice, can_try } = verdict;
    const sign = html("b", { "aria-hidden": true }, { good: "✓", bad: "✗", "": "" }[tone]);
    const words = html("span", {}, text, !can_try && advice ? ` ${advice}` : null);
    fill(set(line, { "data-tone": tone }), sign, words, can_try && button(advice, () => link.act("try_advice", null)));
  });
  return line;
}
