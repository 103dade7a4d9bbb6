// The numbers in the status line.
import { fill, html } from "../lib/dom";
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
