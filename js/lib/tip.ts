// A few words beside a mark that is pointed at or focused.
import { clamp, html, write } from "./dom";
import type { Point } from "./schema";

/** Each widget has one. `within` is any of its elements, and `at` is in the window. Without text, it is hidden. */
export function showTip(within: Element, text: string, at: Point = [0, 0]): void {
  const root = within.closest(".tpt");
  let tip = root?.querySelector<HTMLElement>(":scope > .tpt-tip");
  if (!root || !(tip || text)) return;
  tip ??= root.appendChild(html("div", { class: "tpt-tip", role: "tooltip", "aria-live": "polite" }));
  write(tip, text);
  tip.hidden = !text;
  if (!text) return;
  const { left, top, width } = root.getBoundingClientRect();
  const above = at[1] - top - tip.offsetHeight - 12;
  const x = clamp(at[0] - left - tip.offsetWidth / 2, 2, width - tip.offsetWidth - 2);
  tip.style.translate = `${Math.round(x)}px ${Math.round(above + root.scrollTop)}px`;
}

/** Browsers show an SVG element's title to the pointer only. */
export function showTitlesOnFocus(root: HTMLElement): void {
  root.addEventListener("focusin", ({ target }) => {
    const el = target as Element;
    const title = el.querySelector(":scope > title")?.textContent;
    if (!title || !el.matches(":focus-visible")) return;
    const { left, top, width } = el.getBoundingClientRect();
    showTip(root, title, [left + width / 2, top + 8]);
  });
  root.addEventListener("focusout", () => showTip(root, ""));
}
