// Sliders and menus that set a parameter. One whose parameter doesn't apply is absent.
import { button, div, fill, html, set, write } from "./dom";
import type { Link } from "./link";
import type { Menu, Slider, Value } from "./schema";

export function slider(link: Link, parameter: string): HTMLElement {
  const input = html("input", { type: "range", min: 0, step: 1 });
  const [title, text] = [html("span", { class: "tpt-muted" }), html("span", { class: "tpt-value" })];
  const hint = html("span", { class: "tpt-hint" }, "suggested");
  const mark = html("span", { class: "tpt-suggestion", "aria-hidden": true }, "◆");
  const body = [div("slider-text", title, text, hint), div("track", input, mark)];
  const root = div(`slider tpt-slider-${parameter}`);
  let spec: Slider | null | undefined;

  const describe = () => {
    if (!spec) return;
    const index = input.valueAsNumber;
    write(text, spec.texts[index]);
    hint.hidden = spec.values[index] !== spec.suggested;
    set(input, { "aria-valuetext": spec.texts[index] + (hint.hidden ? "" : ", suggested") });
    input.style.setProperty("--at", `${index / (spec.values.length - 1)}`);
  };
  const sync = () => {
    spec = link.get("_sliders")?.[parameter];
    root.hidden = !spec;
    if (!spec) return;
    if (!root.firstChild) root.append(...body);
    const { values, suggested } = spec;
    write(title, spec.title);
    set(input, { max: values.length - 1, "aria-label": spec.title });
    input.valueAsNumber = values.indexOf(spec.value);
    mark.hidden = suggested === null;
    if (suggested !== null) {
      mark.title = `Suggested: ${spec.texts[values.indexOf(suggested)]}`;
      mark.style.setProperty("--at", `${values.indexOf(suggested) / (values.length - 1)}`);
    }
    describe();
  };
  input.addEventListener("input", () => {
    describe();
    if (spec) link.slide(parameter, spec.values[input.valueAsNumber]);
  });
  mark.addEventListener("click", () => spec && link.slide(parameter, spec.suggested));
  link.onIdle(sync);
  link.watch("_sliders", () => link.pending || sync());
  sync();
  return root;
}

/** Redraws a control when its menu has changed, and again once a refused choice has been answered. */
function follow(link: Link, name: string, root: HTMLElement, draw: (menu: Menu, fresh: boolean) => void) {
  let options = "";
  const sync = () => {
    const menu = link.get("_menus")?.[name];
    root.hidden = !menu;
    if (!menu) return;
    const fresh = options !== JSON.stringify(menu.options);
    options = JSON.stringify(menu.options);
    draw(menu, fresh);
  };
  link.onIdle(sync);
  sync();
  return root;
}

export function dropdown(link: Link, name: string, choose = (value: Value) => link.set(name, value)): HTMLElement {
  const select = html("select", { class: "tpt-select" });
  let values: Value[] = [];
  select.addEventListener("change", () => choose(values[select.selectedIndex]));
  return follow(link, name, select, (menu, fresh) => {
    values = menu.options.map(([value]) => value);
    if (fresh) fill(select, ...menu.options.map(([value, text]) => html("option", { value: `${value}` }, text)));
    set(select, { "aria-label": menu.title, title: menu.title }).selectedIndex = values.indexOf(menu.value);
  });
}

/** A row of choices: tabs, or else radio buttons. */
export function segments(link: Link, name: string, tabs = false): HTMLElement {
  const root = html("div", { class: tabs ? "tpt-tabs" : "tpt-segments", role: tabs ? "tablist" : "radiogroup" });
  const items = () => [...root.children] as HTMLElement[];
  const mark = (chosen: number) => {
    for (const [index, item] of items().entries()) {
      set(item, { [tabs ? "aria-selected" : "aria-checked"]: index === chosen, tabindex: index === chosen ? 0 : -1 });
    }
  };
  root.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const next = items().at((items().indexOf(event.target as HTMLElement) + step) % items().length);
    next?.focus();
    next?.click();
  });
  return follow(link, name, root, (menu, fresh) => {
    if (fresh) {
      const item = ([value, text]: Menu["options"][number], index: number) => {
        const choose = () => {
          mark(index);
          link.set(name, value);
        };
        const check = tabs && !!link.get("_checks")?.includes(`${value}`);
        return set(button(text, choose), { role: tabs ? "tab" : "radio", "data-check": check });
      };
      fill(set(root, { "aria-label": menu.title }), ...menu.options.map(item));
    }
    mark(menu.options.findIndex(([value]) => value === menu.value));
  });
}

export function checkbox(link: Link, parameter: string, text: string): HTMLElement {
  const input = html("input", { type: "checkbox" });
  const root = html("label", { class: "tpt-check" }, input, text);
  const sync = () => {
    input.checked = !!link.model.get(parameter);
    root.hidden = (link.model.get(parameter) ?? null) === null;
  };
  input.addEventListener("change", () => link.set(parameter, input.checked));
  link.onIdle(sync);
  sync();
  return root;
}

/** The controls that Python has declared for a place. */
export function declared(link: Link, place: string): HTMLElement[] {
  const own = (link.get("_controls") ?? []).filter(([where]) => where === place);
  return own.map(([, kind, name, title]) =>
    kind === "checkbox" ? checkbox(link, name, title) : (kind === "menu" ? dropdown : slider)(link, name),
  );
}
