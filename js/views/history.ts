// Undo and redo, and the settings that are in force out of sight.
import { button, div, fill, html, set } from "../lib/dom";
import type { Link } from "../lib/link";

export function undoButtons(link: Link): HTMLElement {
  const undo = button("↶", () => link.act("undo", null), "Undo");
  const redo = button("↷", () => link.act("redo", null), "Redo");
  set(undo, { title: "Undo (Ctrl+Z)" });
  set(redo, { title: "Redo (Ctrl+Shift+Z)" });
  // Not `disabled`, which would drop the focus and with it the keys.
  link.show("_history", ({ can_undo, can_redo }) => {
    set(undo, { "aria-disabled": !can_undo });
    set(redo, { "aria-disabled": !can_redo });
  });
  return div("segments", undo, redo);
}

/** A field for text keeps these keys for its own undo. */
export function undoKeys(link: Link, event: KeyboardEvent): void {
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
  const key = event.key.toLowerCase();
  if (isTyping || event.altKey || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  link.act(key === "y" || event.shiftKey ? "redo" : "undo", null);
}

export function overridesView(link: Link): HTMLElement {
  const line = html("div", { class: "tpt-overrides", role: "group", "aria-label": "Settings that you have changed" });
  link.watch("_overrides", (overrides) => {
    const chips = (overrides ?? []).map(({ name, title, value }) => {
      const reset = button("×", () => link.set(name, null), `Reset: ${title}`);
      set(reset, { title: "Back to the suggestion" });
      return div("chip", html("span", { class: "tpt-muted" }, title), html("b", {}, value), reset);
    });
    fill(line, ...chips);
    line.hidden = !chips.length;
  });
  return line;
}
