// Element builders. Strings always become text nodes, never markup.

type Attributes = Record<string, string | number | boolean | null | undefined>;
type Child = Element | string | null | false;

export function set<E extends Element>(element: E, attributes: Attributes): E {
  for (const [name, value] of Object.entries(attributes)) {
    const absent = value === null || value === undefined || (value === false && !name.startsWith("aria-"));
    if (absent) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
  return element;
}

export function fill<E extends Element>(element: E, ...children: Child[]): E {
  element.replaceChildren(...children.filter((child) => child !== null && child !== false));
  return element;
}

/** Text that is set anew has to be laid out anew, even if it is the same. */
export function write(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function html<K extends keyof HTMLElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(set(document.createElement(tag), attributes), ...children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), ...children);
}

export function div(name: string, ...children: Child[]): HTMLDivElement {
  return html("div", { class: `tpt-${name}` }, ...children);
}

/** `name` is the accessible name, where the text is only a symbol. */
export function button(text: string, onClick: (event: MouseEvent) => void, name?: string): HTMLButtonElement {
  const element = html("button", { type: "button", class: "tpt-button", "aria-label": name, title: name }, text);
  element.addEventListener("click", onClick);
  return element;
}

export function swatch(colour: string): HTMLElement {
  return html("span", { class: "tpt-swatch", style: `background:${colour}` });
}

export function percent(share: number): string {
  return `${share > 0 && share < 0.001 ? Number((100 * share).toPrecision(2)) : (100 * share).toFixed(1)}%`;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function calm(): boolean {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/** Calls back whenever the element has a new, visible size. */
export function onResize(element: Element, signal: AbortSignal, callback: (width: number, height: number) => void) {
  let frame = 0;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    cancelAnimationFrame(frame);
    if (contentRect.width && contentRect.height) {
      frame = requestAnimationFrame(() => callback(contentRect.width, contentRect.height));
    }
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

export const fromBase64 = (text: string) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

export function download(filename: string, base64: string): void {
  const href = URL.createObjectURL(new Blob([fromBase64(base64)]));
  html("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
