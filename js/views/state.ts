// The panel about the selected macrostate: its molecule if there are structures, and else its facts.
import { checkbox } from "../lib/controls";
import { button, div, fill, html, set, swatch } from "../lib/dom";
import { exports, PICTURES } from "../lib/exports";
import type { Link } from "../lib/link";
import { type Command, menuButton, popover } from "../lib/popover";
import type { Look, StateScene } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import { moleculeView } from "./molecule";
import type { StageMaker } from "./ngl-stage";

const LOOKS: [parameter: keyof Look, title: string, options: Record<string, string>][] = [
  ["molecule_style", "Draw as", { cartoon: "Cartoon", sticks: "Sticks", surface: "Surface", trace: "Trace" }],
  [
    "molecule_color",
    "Colour by",
    {
      sequence: "Sequence",
      structure: "Secondary structure",
      flexibility: "Flexibility",
      difference: "Difference",
      element: "Element",
    },
  ],
];

function styleMenu(link: Link): HTMLElement {
  const open = () => {
    const look = link.get("_look") as Look;
    const isMovie = link.get("_molecule")?.is_movie;
    const rows = LOOKS.map(([parameter, title, options]) => {
      const select = html(
        "select",
        { class: "tpt-select", "aria-label": title },
        ...Object.entries(options).map(([value, text]) =>
          html("option", { value, disabled: isMovie && value === "difference" }, text),
        ),
      );
      select.value = `${look[parameter]}`;
      select.addEventListener("change", () => link.set(parameter, select.value));
      return html("label", { class: "tpt-look" }, title, select);
    });
    const hydrogens = html("input", { type: "checkbox", checked: look.hydrogens });
    hydrogens.addEventListener("change", () => link.set("hydrogens", hydrogens.checked));
    const switches = [html("label", { class: "tpt-look" }, "Hydrogens", hydrogens)];
    if (typeof link.model.get("average") === "boolean") {
      const average = html("input", { type: "checkbox", checked: link.model.get("average") === true });
      average.addEventListener("change", () => link.set("average", average.checked));
      switches.push(html("label", { class: "tpt-look" }, "Average conformation", average));
    }
    popover(opener, "Style of the molecule", [...rows, ...switches]);
    rows[0].querySelector("select")?.focus({ preventScroll: true });
  };
  const opener = set(button("Style ▾", open, "Style of the molecule"), { "aria-haspopup": "dialog" });
  return opener;
}

function structureBar(link: Link, selection: LiveSelection, player: HTMLElement): HTMLElement {
  const [origin, ensemble] = [div("origin"), html("span", {}, checkbox(link, "ensemble", "Ensemble"))];
  const save = menuButton("Save", "Save structures", () => [
    ...["pdb", "xtc"].map((format): Command => [format.toUpperCase(), () => link.act("save_structures", format)]),
    ...exports(link, "structures", PICTURES, " of all states"),
  ]);
  save.classList.add("tpt-needs-python");
  const bar = div(
    "structure-bar",
    player,
    origin,
    div("toolbar", ensemble, div("spacer"), styleMenu(link), !link.get("_exports") && save),
  );
  link.watch("_molecule", (scene) => {
    bar.style.visibility = scene ? "" : "hidden";
    if (!scene) return;
    const [[short, full], ...others] = scene.origins;
    ensemble.hidden = scene.is_movie;
    if (scene.is_movie) return;
    const more = others.length ? ` and ${others.length} more` : "";
    origin.textContent = scene.beside ? `${short}; ${scene.beside[0].origins[0][0]}` : short + more;
    origin.title = [full, ...others.map(([text]) => text)].join("\n");
  });
  selection.marker.on((marker) => {
    const [short, full] = (marker && link.get("_molecule")?.origins[marker.frame]) || [];
    if (short) set(origin, { title: full }).textContent = short;
  });
  return bar;
}

/** `name` goes in the heading, and `extras` below the picture. */
export function stateView(
  link: Link,
  selection: LiveSelection,
  makeStage: StageMaker,
  name: Element,
  extras: Element[] = [],
): HTMLElement {
  const [dot, brief, facts] = [html("span"), div("brief"), div("facts")];
  const molecule = link.get("_atoms") ? moleculeView(link, selection, makeStage) : null;
  const toggle = button("i", () => expand(facts.hidden === true), "Facts");
  const expand = (open: boolean) => {
    facts.hidden = !open;
    set(toggle, { "aria-expanded": open });
  };
  expand(!molecule);
  const heading = div("toolbar", dot, name, molecule && brief, molecule && toggle);
  const empty = div("empty", "Click a macrostate.");

  link.watch("_state", (state: StateScene | null) => {
    heading.classList.toggle("tpt-blank", !state);
    brief.hidden = (state?.name.length ?? 0) > 14;
    empty.hidden = !!state;
    fill(dot, state && swatch(state.colour));
    brief.textContent = state?.brief ?? "";
    fill(facts, ...(state?.facts ?? []).flatMap(([term, value]) => [div("muted", term), html("div", {}, value)]));
  });
  const body = div("area", molecule?.el ?? empty, facts);
  const parts = [heading, body, molecule && structureBar(link, selection, molecule.player), ...extras];
  return html("section", { class: "tpt-panel tpt-state", "aria-label": "Selected macrostate", tabindex: -1 }, ...parts);
}
