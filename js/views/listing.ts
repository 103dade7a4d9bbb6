// A table beside a tab's charts, in which a row can be chosen.
import { clamp, div, fill, html, set } from "../lib/dom";
import type { Link } from "../lib/link";
import type { Listing } from "../lib/schema";

export function listingView(link: Link) {
  const [head, body] = [html("tr"), html("tbody")];
  const table = html("table", {}, html("thead", {}, head), body);
  const el = div("listing", table);
  let [listing, shown]: [Listing | null, string] = [null, ""];
  const rowOf = ({ target }: Event) => [...body.rows].indexOf((target as Element).closest("tr") as HTMLTableRowElement);
  const choose = (at: number) => listing && at >= 0 && link.set(listing.parameter, at === listing.chosen ? null : at);
  body.addEventListener("click", (event) => choose(rowOf(event)));
  body.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -8, PageDown: 8 }[event.key];
    if (step) body.rows[clamp(rowOf(event) + step, 0, body.rows.length - 1)].focus();
    else if (event.key === "Enter" || event.key === " ") choose(rowOf(event));
    else return;
    event.preventDefault();
  });
  return {
    el,
    show(next: Listing | null): void {
      listing = next;
      el.hidden = !next;
      if (!next) return;
      if (shown !== `${next.rows}`) {
        shown = `${next.rows}`;
        set(table, { "aria-label": next.name });
        fill(head, ...next.header.map((text) => html("th", { scope: "col" }, text)));
        fill(body, ...next.rows.map((row) => html("tr", {}, ...row.map((text) => html("td", {}, text)))));
      }
      for (const [at, row] of [...body.rows].entries()) {
        set(row, { "aria-current": at === next.chosen ? "true" : null, tabindex: at === (next.chosen ?? 0) ? 0 : -1 });
      }
      const row = body.rows[next.chosen ?? -1];
      if (row)
        el.scrollTop = clamp(
          el.scrollTop,
          row.offsetTop + row.offsetHeight - el.clientHeight,
          row.offsetTop - row.offsetHeight,
        );
    },
  };
}
