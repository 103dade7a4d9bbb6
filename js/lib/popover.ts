// A floating list beside an element. It closes on Escape, or when the focus or a click goes elsewhere.
import { button, html, set } from "./dom";

export function popover(anchor: Element, name: string, content: Element[], kind = ""): HTMLElement {
  const root = anchor.closest(".tpt") as HTMLElement;
  const box = html(
    "div",
    { class: `tpt-popover ${kind}`, role: "dialog", "aria-label": name, popover: "auto" },
    ...content,
  );
  const stops = () => [...box.querySelectorAll<HTMLElement>("button")];
  box.addEventListener("toggle", () => box.matches(":popover-open") || box.remove());
  box.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget && !box.contains(relatedTarget as Node)) queueMicrotask(() => box.remove());
  });
  box.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step || event.target instanceof HTMLSelectElement) return;
    event.preventDefault();
    stops()
      .at((stops().indexOf(event.target as HTMLElement) + step) % stops().length)
      ?.focus();
  });
  root.append(box);
  box.showPopover();
  const [at, own] = [anchor.getBoundingClientRect(), box.getBoundingClientRect()];
  const right = Math.min(root.getBoundingClientRect().right, innerWidth);
  const below = at.bottom + own.height + 8 < innerHeight;
  box.style.left = `${Math.max(Math.min(at.left, right - own.width - 4), 4)}px`;
  box.style.top = `${below ? at.bottom + 2 : Math.max(at.top - own.height - 2, 4)}px`;
  stops()[0]?.focus({ preventScroll: true });
  return box;
}

export type Command = [text: string, run: () => void];

export function commands(anchor: Element, name: string, items: Command[]): HTMLElement {
  const entry = ([text, run]: Command) =>
    button(text, () => {
      box.hidePopover();
      run();
    });
  const box = popover(anchor, name, items.map(entry));
  return box;
}

export function menuButton(text: string, name: string, items: () => Command[]): HTMLElement {
  const opener: HTMLElement = button(`${text} ▾`, () => commands(opener, name, items()), name);
  return set(opener, { "aria-haspopup": "dialog" });
}
