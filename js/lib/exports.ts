// The export menus. Python makes the files.
import { button, div, html, set } from "./dom";
import type { Link } from "./link";
import { type Command, menuButton, popover } from "./popover";

const NAMES: Record<string, string> = { tex: "LaTeX", md: "Markdown", graphml: "GraphML", py: "Python", txt: "Text" };
export const PICTURES = ["svg", "pdf", "png"];

const formatName = (suffix: string) => NAMES[suffix] ?? suffix.toUpperCase();

export function exports(link: Link, what: string, suffixes: string[], after = ""): Command[] {
  return suffixes.map((suffix) => [formatName(suffix) + after, () => link.act("export", [what, suffix])]);
}

/** A single view's own. It is left out where there is one menu for everything. */
export function exportMenu(link: Link, name: string, items: () => Command[]): HTMLElement | null {
  if (link.get("_exports")) return null;
  const menu = menuButton("Export", `Export ${name}`, items);
  menu.classList.add("tpt-needs-python");
  return menu;
}

export function wholeExportMenu(link: Link): HTMLElement {
  const open = () => {
    const command = (text: string, name: string, run: () => void) => {
      const close = () => {
        box.hidePopover();
        run();
      };
      return set(button(text, close, name), { title: null });
    };
    const entries = link.get("_exports") ?? [];
    const rows = entries.flatMap(({ heading, title, what, suffixes }, at) => {
      const save = (suffix: string) =>
        what === "shown_structures" ? link.act("save_structures", suffix) : link.act("export", [what, suffix]);
      const formats = suffixes.map((suffix) =>
        command(formatName(suffix), `${title} as ${formatName(suffix)}`, () => save(suffix)),
      );
      const photograph = () => link.act("take_snapshots", null);
      const viewer = "Use the 3D viewer for its molecules";
      return [
        ...(heading === entries[at - 1]?.heading ? [] : [div("export-heading", heading)]),
        div("export-row", html("span", {}, title), ...formats),
        ...(what === "molecules" ? [div("export-row tpt-aside", command(viewer, viewer, photograph))] : []),
      ];
    });
    const box = popover(opener, "Export", rows, "tpt-export");
  };
  const opener = set(button("Export ▾", open, "Export"), { "aria-haspopup": "dialog" });
  return opener;
}
