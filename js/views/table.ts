// The pathway table. Of a long one, only the rows in sight exist.

import { dropdown, slider } from "../lib/controls";
import { button, clamp, div, fill, html, percent, set, swatch, write } from "../lib/dom";
import { exportMenu, exports, PICTURES } from "../lib/exports";
import type { Link } from "../lib/link";
import type { TableScene } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";

const ROW_HEIGHT = 24;
const ALL_ROWS_UP_TO = 200;
const WINDOW = 18;
/** In letters. */
const LONG_ROUTE = 66;
const COLUMNS = ["#", "Pathway", "Share", "Cumulative", "Bottleneck"];

export type Stop = TableScene["states"][number];

interface Extras {
  stepper?: Element;
  level?: Element;
  /** Goes below the rows. */
  verdict?: Element;
  onPin?: (route: Stop[]) => void;
}

function seenText(seen?: TableScene["seen"][number]): (string | Element)[] {
  if (!seen) return [];
  const [share, low, high] = seen.map((value) => Math.round(100 * value));
  return [`${share}%`, html("span", { class: "tpt-interval" }, ` (${low}–${high})`)];
}

export function tableView(link: Link, selection: LiveSelection, { stepper, level, verdict, onPin }: Extras = {}) {
  let scene: TableScene | null = null;
  let [order, cumulative]: number[][] = [[], []];
  let sorting = { column: 0, descending: false };
  let [first, cursor, scrolled] = [0, 0, false];
  const rows = new Map<number, HTMLElement>();
  const body = html("tbody");
  const heads = COLUMNS.map((name, column) =>
    html(
      "th",
      { scope: "col", class: column > 2 && `tpt-${name.toLowerCase()}` },
      button(name, () => sortBy(column)),
    ),
  );
  const seenHead = html("th", { scope: "col", class: "tpt-seen" }, "Seen");
  const table = html(
    "table",
    { "aria-label": "Pathways" },
    html("thead", {}, html("tr", {}, ...heads.toSpliced(3, 0, seenHead))),
    body,
  );
  const [scroller, caption] = [div("rows", table), div("caption")];

  function route(path: number): Stop[] {
    const { nodes, offsets, states } = scene as TableScene;
    return [...nodes.subarray(offsets[path], offsets[path + 1])].map((node) => states[node]);
  }
  const ids = (path: number) => route(path).map(([id]) => id);
  const words = (stops: Stop[]) => stops.map(([, , name]) => name).join(" → ");
  const neck = (path: number) => route(path).slice(scene?.bottlenecks[path]).slice(0, 2);

  function sortBy(column: number): void {
    sorting = { column, descending: sorting.column === column && !sorting.descending };
    scroller.scrollTop = 0;
    arrange();
  }

  function arrange(): void {
    if (!scene) return;
    const { column, descending } = sorting;
    order = [...scene.shares.keys()];
    if (column === 1 || column === 4) {
      const keys = order.map((path) => words(column === 1 ? route(path) : neck(path)));
      const { compare } = new Intl.Collator(undefined, { numeric: true });
      order.sort((a, b) => compare(keys[a], keys[b]));
    }
    if (descending !== (column === 2)) order.reverse();
    for (const [at, head] of heads.entries()) {
      set(head, { "aria-sort": at === column ? (descending ? "descending" : "ascending") : null });
    }
    render();
  }

  function playButton(stops: Stop[]): HTMLElement {
    const play = (event: Event) => {
      event.stopPropagation();
      onPin?.([]);
      link.act(
        "play",
        stops.map(([id, group]) => (id.startsWith("w") ? id : group)),
        "play",
      );
    };
    const el = button("", play, "Play a transition along this pathway");
    el.addEventListener("keydown", (event) => (event.key === "Enter" || event.key === " ") && event.stopPropagation());
    return set(el, { class: "tpt-button tpt-play", tabindex: -1 });
  }

  function row(path: number, position: number): HTMLElement {
    const { shares, bottlenecks, intervals } = scene as TableScene;
    const stops = route(path);
    selection.necks.set(
      `${ids(path)}`,
      neck(path).map(([id]) => id),
    );
    const chain = stops.flatMap(([id, group, name, colour], at) => [
      at > 0 && html("span", { class: at - 1 === bottlenecks[path] ? "tpt-neck" : "tpt-muted" }, " → "),
      html("span", { class: "tpt-stop", "data-id": id, "data-group": group }, swatch(colour), name),
    ]);
    const [longest, interval] = [Math.max(shares[0], ...intervals.map(([, high]) => high)), intervals[path]];
    const bar = html("i", { class: "tpt-bar", style: `--share:${shares[path] / longest}` });
    const spread = interval && [
      html("i", { class: "tpt-whisker", style: `--low:${interval[0] / longest};--high:${interval[1] / longest}` }),
      html(
        "span",
        { class: "tpt-interval" },
        ` (${interval.map((end) => Number((100 * end).toPrecision(2))).join("–")})`,
      ),
    ];
    return html(
      "tr",
      { "data-position": position, "aria-rowindex": position + 2 },
      html("td", {}, !!link.get("_has_movies") && playButton(stops), `${path + 1}`),
      html("td", { title: words(stops) }, ...chain),
      html("td", { title: `${shares[path]}` }, bar, percent(shares[path]), ...(spread ?? [])),
      !!scene?.n_seen && html("td", { class: "tpt-seen" }, ...seenText(scene.seen[path])),
      html("td", { class: "tpt-cumulative" }, percent(cumulative[path])),
      html("td", { class: "tpt-bottleneck", title: words(neck(path)) }, words(neck(path))),
    );
  }

  const windowStart = () =>
    order.length <= ALL_ROWS_UP_TO
      ? 0
      : clamp(Math.floor(scroller.scrollTop / ROW_HEIGHT) - 6, 0, order.length - WINDOW);

  /** When scrolling, the rows that stay in sight are kept. */
  function render(kept = new Map<number, HTMLElement>()): void {
    const hadFocus = body.contains(document.activeElement);
    first = windowStart();
    const last = order.length <= ALL_ROWS_UP_TO ? order.length : first + WINDOW;
    cursor = clamp(cursor, first, last - 1);
    rows.clear();
    if (!kept.size) selection.necks.clear();
    for (let position = first; position < last; position++) {
      rows.set(
        position,
        set(kept.get(position) ?? row(order[position], position), { tabindex: position === cursor ? 0 : -1 }),
      );
    }
    const gap = (count: number) =>
      count > 0 && html("tr", { "aria-hidden": true, style: `height:${count * ROW_HEIGHT}px` });
    fill(body, gap(first), ...rows.values(), gap(order.length - last));
    if (hadFocus) rows.get(cursor)?.focus({ preventScroll: true });
    emphasize();
  }

  function emphasize(): void {
    const { pointed, pinned } = selection;
    for (const [position, el] of rows) {
      const along = ids(order[position]);
      const at = along.indexOf(pointed[0]);
      el.classList.toggle("tpt-lit", at >= 0 && (pointed.length === 1 || along[at + 1] === pointed[1]));
      set(el, { "aria-current": `${along}` === `${pinned}` ? "true" : null });
      for (const stop of el.querySelectorAll<HTMLElement>(".tpt-stop")) {
        stop.classList.toggle("tpt-selected", selection.isSelected(stop.dataset.id ?? "", stop.dataset.group ?? ""));
      }
    }
  }

  const positionOf = (event: Event) => Number((event.target as Element).closest("tr")?.dataset.position ?? -1);
  const hover = (position: number) => selection.update({ hovered: position < 0 ? [] : ids(order[position]) });

  function pin(position: number): void {
    if (position < 0) return;
    const again = `${ids(order[position])}` === `${selection.pinned}`;
    selection.pin(again ? [] : ids(order[position]));
    onPin?.(again ? [] : route(order[position]));
  }

  body.addEventListener("pointerover", (event) => hover(positionOf(event)));
  body.addEventListener("pointerleave", () => hover(-1));
  body.addEventListener("focusin", (event) => {
    cursor = positionOf(event);
    hover(cursor);
  });
  body.addEventListener("focusout", () => hover(-1));
  body.addEventListener("click", (event) => pin(positionOf(event)));
  body.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -5, PageDown: 5 }[event.key];
    if (event.key === "Enter" || event.key === " ") pin(cursor);
    else if (event.key === "p") rows.get(cursor)?.querySelector("button")?.click();
    else if (step) {
      const next = rows.get(clamp(cursor + step, 0, order.length - 1));
      if (next) rows.get(cursor)?.setAttribute("tabindex", "-1");
      next?.setAttribute("tabindex", "0");
      next?.focus();
    } else return;
    event.preventDefault();
  });
  scroller.addEventListener("scroll", () => {
    scrolled = scroller.scrollTop > 0;
    if (windowStart() !== first) render(new Map(rows));
  });
  selection.onChange(emphasize);

  link.show("_table", (next) => {
    scene = next;
    let total = 0;
    cumulative = [...next.shares].map((share) => {
      total += share;
      return total;
    });
    write(caption, next.caption);
    const title = `The share of the ${next.n_seen} transitions in the runs that took each pathway, with its 95% interval`;
    set(seenHead, { hidden: !next.n_seen, title });
    const longest = (stops: (path: number) => Stop[]) =>
      Math.max(0, ...[...next.shares.slice(0, WINDOW).keys()].map((path) => words(stops(path)).length));
    set(table, {
      "aria-rowcount": next.shares.length + 1,
      "data-intervals": next.intervals.length > 0,
      // Where only some rows exist, all must be of one height.
      "data-wraps": next.shares.length <= ALL_ROWS_UP_TO,
      "data-seen": next.n_seen > 0,
      "data-tall": longest(route) > LONG_ROUTE,
      "data-long": longest(route) > LONG_ROUTE && longest(neck) > LONG_ROUTE / 3,
      style: `--route:${longest(route)};--neck:${longest(neck)}`,
    });
    // Laying out rows is a third of a change's time on screen, so those out of sight wait for the next frame.
    table.classList.toggle("tpt-first-rows", !scrolled);
    requestAnimationFrame(() => setTimeout(() => table.classList.remove("tpt-first-rows")));
    arrange();
    const pinned = `${selection.pinned}`;
    selection.update({ hovered: [] });
    if (onPin && pinned && !order.some((path) => `${ids(path)}` === pinned)) {
      selection.pin([]);
      onPin([]);
    }
  });
  const menu = exportMenu(link, "the pathways", () => [
    ...exports(link, "table", ["csv", "tex", "md"]),
    ...exports(link, "pathways", PICTURES, " figure"),
  ]);
  const tools = [
    caption,
    stepper ?? null,
    div("spacer"),
    dropdown(link, "flux_from"),
    dropdown(link, "through"),
    slider(link, "fraction"),
    level ?? null,
    menu,
  ];
  return div("table", div("toolbar", ...tools), scroller, verdict ?? null);
}
