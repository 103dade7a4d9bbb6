// The numbers in the status line.
import { fill, html } from "../lib/dom";
import type { Link } from "../lib/link";
import type { Figure } from "../lib/schema";

function figure({ name, value, explanation, interval }: Figure): HTMLElement {
  const title = html("span", { class: "tpt-muted" }, `${name} `);
  return html("span", { title: explanation }, title, html("b", {}, value), interval && ` ${interval}`);
}

export function figuresView(link: Link): HTMLElement {
  const figures = html("div", { class: "tpt-figures", role: "status" });
  link.show("_figures", (list) => fill(figures, ...list.map(figure)));
  return figures;
}
