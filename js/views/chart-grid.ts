// Several charts side by side, with their menus, findings and legend.

import { dropdown, slider } from "../lib/controls";
import { div, fill, html } from "../lib/dom";
import { exportMenu, exports, PICTURES } from "../lib/exports";
import type { Link } from "../lib/link";
import type { ChartGrid, ColourBar, TabView } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import { chartView } from "./chart";
import { picker } from "./ends";
import { listingView } from "./listing";
import { markKeys } from "./marks";

function colourKey({ title, colours, low, high }: ColourBar): HTMLElement {
  const gradient = html("i", { class: "tpt-gradient", style: `background:linear-gradient(90deg,${colours})` });
  return div("keys", title, div("key", low, gradient, high));
}

export function chartGridView(link: Link, selection: LiveSelection, { tab, menus, sliders }: TabView) {
  const [hint, area, findings, legend] = [div("muted"), div("area tpt-charts"), html("div"), div("legend")];
  const listing = listingView(link);
  const charts: ReturnType<typeof chartView>[] = [];
  const events = tab === "mechanism" ? [picker(link, "event_a"), picker(link, "event_b")] : [];
  const toolbar = div(
    "toolbar tpt-tools",
    hint,
    div("spacer"),
    ...events,
    ...sliders.map((name) => slider(link, name)),
    ...menus.map((name) => dropdown(link, name)),
    exportMenu("the figure", () => exports(link, tab, PICTURES)),
  );
  return {
    el: div("view", toolbar, div("beside", listing.el, area), findings, legend),
    show(grid: ChartGrid): void {
      hint.textContent = hint.title = grid.hint;
      fill(findings, ...grid.findings.map(([tone, text]) => div(`finding tpt-${tone || "plain"}`, text)));
      fill(legend, grid.colour_bar && colourKey(grid.colour_bar), ...markKeys(grid.legend));
      findings.classList.toggle("tpt-empty", !grid.panels.length);
      listing.show(grid.listing);
      const room = (side: number) => Math.max(0, ...grid.panels.map(({ overhang }) => overhang[side]));
      area.style.margin = `0 0 ${room(1)}px ${room(0)}px`;
      for (const [at, { name, chart, box, overhang }] of grid.panels.entries()) {
        charts[at] ??= chartView(link, selection);
        const more = [-overhang[0], 0, ...overhang];
        const [left, top, width, height] = box.map((share, side) => `calc(${100 * share}% + ${more[side]}px)`);
        Object.assign(charts[at].el.style, { left, top, width, height });
        if (!charts[at].el.parentNode) area.append(charts[at].el);
        charts[at].show(name, chart);
      }
      for (const unused of charts.slice(grid.panels.length)) unused.el.remove();
    },
  };
}
