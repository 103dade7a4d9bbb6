// Several charts side by side, with their menus, findings and legend.

import { dropdown, slider } from "../lib/controls";
import { button, div, fill, html, onResize, set } from "../lib/dom";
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
    exportMenu(link, "the figure", () => exports(link, tab, PICTURES)),
  );
  const keys = div("legend tpt-state-keys");
  const el = div("view tpt-grid-view", toolbar, div("beside", listing.el, area), findings, legend, keys);
  onResize(el, link.signal, (width) => link.resize(width, null));
  const enlargers: HTMLElement[] = [];
  let shown: ChartGrid | null = null;

  function addChart(at: number): void {
    charts[at] = chartView(link, selection);
    enlargers[at] = button("", () => link.act("enlarge", shown?.is_enlarged ? null : (shown?.panels[at].name ?? null)));
    enlargers[at].classList.add("tpt-enlarge", "tpt-needs-python");
    charts[at].el.append(enlargers[at]);
  }

  return {
    el,
    show(grid: ChartGrid): void {
      shown = grid;
      const hadFocus = enlargers.some((each) => each === document.activeElement);
      hint.textContent = grid.hint;
      fill(keys, ...markKeys(grid.keys));
      fill(findings, ...grid.findings.map(([tone, text]) => div(`finding tpt-${tone || "plain"}`, text)));
      fill(legend, grid.colour_bar && colourKey(grid.colour_bar), ...markKeys(grid.legend));
      findings.classList.toggle("tpt-empty", !grid.panels.length);
      listing.show(grid.listing);
      const room = (side: number) => Math.max(0, ...grid.panels.map(({ overhang }) => overhang[side]));
      area.style.margin = `0 0 ${room(1)}px ${room(0)}px`;
      for (const [at, { name, chart, box, overhang }] of grid.panels.entries()) {
        if (!charts[at]) addChart(at);
        const does = grid.is_enlarged ? "Show all the charts" : `Enlarge: ${name}`;
        const hidden = !link.get("_checks") || !(grid.is_enlarged || grid.panels.length > 1);
        set(enlargers[at], {
          "aria-label": hidden ? null : does,
          title: does,
          hidden,
          "data-enlarged": grid.is_enlarged,
        });
        enlargers[at].textContent = grid.is_enlarged ? "All charts" : "⤢";
        const more = [-overhang[0], 0, ...overhang];
        const [left, top, width, height] = box.map((share, side) => `calc(${100 * share}% + ${more[side]}px)`);
        Object.assign(charts[at].el.style, { left, top, width, height });
        if (!charts[at].el.parentNode) area.append(charts[at].el);
        charts[at].show(name, chart);
      }
      for (const unused of charts.slice(grid.panels.length)) unused.el.remove();
      if (hadFocus && grid.is_enlarged) enlargers[0].focus({ preventScroll: true });
    },
  };
}
