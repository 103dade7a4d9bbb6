// What surrounds every view: busy state, progress, errors, notices and the keyboard.
import { button, div, fill, html, set } from "./dom";
import { keepStillPictureCurrent, onKernelGone } from "./jupyterlab";
import { Link, type Model } from "./link";
import { showTitlesOnFocus } from "./tip";

const GONE = "The kernel is gone, so this is an old picture. Run the cell again to make it live.";

/** `build` gets the element that holds errors and notices, to place where it likes. By default it goes last. */
export function widget(
  name: string,
  build: (link: Link, messages: HTMLElement) => Element[],
  onKey?: (link: Link, event: KeyboardEvent) => void,
) {
  return {
    initialize: ({ model }: { model: Model }) => keepStillPictureCurrent(model),
    render({ model, el }: { model: Model; el: HTMLElement }) {
      const life = new AbortController();
      const link = new Link(model, life.signal);
      const step = html("span");
      const root = html("div", {
        // The MathJax classes keep a $ in a user's name from starting a formula.
        class: "tpt tex2jax_ignore mathjax_ignore",
        role: "group",
        tabindex: -1,
        "aria-label": name,
        "aria-busy": false,
        "data-lm-suppress-shortcuts": true,
      });
      root.addEventListener("pointerdown", () => link.beginGesture(), { capture: true });
      root.addEventListener("keydown", (event) => event.repeat || link.beginGesture(), { capture: true });
      root.addEventListener("keydown", (event) => {
        event.stopPropagation();
        onKey?.(link, event);
      });
      // Notebook 7 matches its shortcuts before keys get here, and looks for this mark on the focused element itself.
      root.addEventListener("focusin", ({ target }) => set(target as Element, { "data-lm-suppress-shortcuts": true }));
      link.onBusy((busy, text) => {
        set(root, { "aria-busy": busy, "data-recalled": link.isRecalled });
        step.textContent = `${text ?? "Computing"}…`;
      });
      const notes = messages(link);
      root.append(div("progress", step), ...build(link, notes));
      if (!notes.parentNode) root.append(notes);
      link.show("_status", ({ revision }) => set(root, { "data-revision": revision }));
      showTitlesOnFocus(root);
      keepFocus(root, link);
      link.onCut(() => {
        for (const child of root.children) set(child, { inert: true });
        set(root, { "data-gone": true }).prepend(div("error", html("span", { role: "alert" }, GONE)));
      });
      onKernelGone(model, life.signal, () => link.cut());
      el.append(root);
      return () => {
        life.abort();
        root.remove();
      };
    },
  };
}

/** A control that goes away when it is used would take the keys with it, undo among them. */
function keepFocus(root: HTMLElement, link: Link): void {
  let used: Element | null = null;
  root.addEventListener("focusin", ({ target }) => {
    used = target as Element;
  });
  const forget = ({ target }: Event) => {
    if (!root.contains(target as Node)) used = null;
  };
  document.addEventListener("pointerdown", forget, { capture: true, signal: link.signal });
  link.onIdle(() =>
    requestAnimationFrame(() => {
      const isGone = used && !used.checkVisibility?.({ visibilityProperty: true });
      if (isGone && [used, document.body].includes(document.activeElement)) root.focus({ preventScroll: true });
    }),
  );
}

function messages(link: Link): HTMLElement {
  const [error, notices] = [html("div"), html("div")];
  let shown = "";
  link.show("_status", (status) => {
    const dismiss = button("×", () => fill(error), "Dismiss");
    const alert = status.error && div("error", html("span", { role: "alert" }, status.error), dismiss);
    fill(error, alert || null);
    if (shown === status.notices.join()) return;
    shown = status.notices.join();
    const [first, ...rest] = status.notices;
    const summary = html("summary", {}, first, rest.length > 0 && html("em", {}, ` +${rest.length} more`));
    const list = html("details", { class: "tpt-notice" }, summary, ...rest.map((notice) => html("div", {}, notice)));
    fill(notices, first ? (rest.length ? list : div("notice", first)) : null);
  });
  return div("messages", error, notices);
}
