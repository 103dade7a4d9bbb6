// More room to read: filling the window, and folding the molecule away.
import { button, set } from "../lib/dom";
import type { Link } from "../lib/link";

/** The widget becomes a popover, since nothing else can leave a notebook's panel. */
export function fillWindowButton(link: Link): HTMLElement {
  let root: HTMLElement | null = null;
  const isFilling = () => !!root?.hasAttribute("popover");
  const fillWindow = (on: boolean) => {
    root ??= el.closest<HTMLElement>(".tpt");
    if (!root?.parentElement) return;
    // Its place in the notebook keeps its height, so that nothing there moves.
    root.parentElement.style.minHeight = on ? `${root.offsetHeight}px` : "";
    set(root, { popover: on && "manual" });
    if (on) root.showPopover();
    set(el, { "aria-pressed": on, title: on ? "Back to the notebook (Esc)" : "Fill the window" }).focus();
  };
  const el = set(
    button("⤢", () => fillWindow(!isFilling()), "Fill the window"),
    { "aria-pressed": false },
  );
  const leave = (event: KeyboardEvent) => {
    const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
    if (event.key === "Escape" && isFilling() && !isTyping && !root?.querySelector(".tpt-popover")) fillWindow(false);
  };
  document.addEventListener("keydown", leave, { capture: true, signal: link.signal });
  link.onCut(() => isFilling() && fillWindow(false));
  return el;
}

/** `main` holds the tab and the panel beside it. A movie unfolds the panel, since it was asked for to be seen. */
export function foldButton(link: Link, main: HTMLElement): HTMLElement {
  const name = link.get("_atoms") ? "molecule" : "state's facts";
  const fold = (folded: boolean) => {
    set(main, { "data-folded": folded });
    set(el, { "aria-pressed": folded, title: folded ? `Show the ${name}` : `Fold the ${name} away` });
  };
  const el = button("◨", () => fold(!main.hasAttribute("data-folded")), `Fold the ${name} away`);
  fold(false);
  link.show("_reel", () => fold(false));
  return el;
}
