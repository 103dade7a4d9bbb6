// Puts the views together.

import { declared, segments } from "../lib/controls";
import { button, div, fill, html, set } from "../lib/dom";
import { wholeExportMenu } from "../lib/exports";
import type { Link } from "../lib/link";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "./chart-grid";
import { editor } from "./editor";
import { endsView, regroupOffer } from "./ends";
import { overridesView, undoButtons } from "./history";
import { networkView } from "./network";
import type { StageMaker } from "./ngl-stage";
import { readoutsView, verdictView } from "./readouts";
import { fillWindowButton, foldButton } from "./room";
import { stateView } from "./state";
import { stepper } from "./stepper";
import { tabBody } from "./tab-body";
import { tableView } from "./table";

/** What each molecule was taken as, and why. */
function rolesView(link: Link): HTMLElement {
  const list = html("div", { class: "tpt-roles", role: "group", "aria-label": "Roles of the molecules" });
  link.watch("_roles", (roles) => {
    list.hidden = !roles?.length;
    fill(
      list,
      ...(roles ?? []).flatMap(([role, molecule, why]) => [
        div("muted", role),
        html("b", {}, molecule),
        html("div", {}, why),
      ]),
    );
  });
  return list;
}

/** How the microstates were made, and below it the controls for that, folded away. `tools` end the line. */
function recipeLine(link: Link, tools: HTMLElement): HTMLElement[] {
  if (!link.get("_recipe")) return [div("top", tools)];
  const text = html("span");
  const steps = set(div("controls tpt-steps", ...declared(link, "steps"), rolesView(link)), { hidden: true });
  const opener = button("Change ▾", () => set(opener, { "aria-expanded": !steps.toggleAttribute("hidden") }));
  set(opener, { "aria-expanded": false, title: "Change how the microstates are made" });
  link.show("_recipe", (recipe) => fill(text, recipe));
  return [div("top", div("recipe", text, opener), tools), steps];
}

/** The status line, and below it the controls that fold away. */
function statusLine(link: Link): HTMLElement[] {
  const more = set(div("controls tpt-more", ...declared(link, "more")), { hidden: true });
  const opener = button("⋯", () => set(opener, { "aria-expanded": !more.toggleAttribute("hidden") }), "More settings");
  set(opener, { "aria-expanded": false, hidden: !more.firstChild });
  const numbers = readoutsView(link);
  const settings = div("settings", ...declared(link, "status"), opener);
  const below = [more, overridesView(link)];
  if (!link.get("_verdict")) return [div("status", numbers, settings), ...below];
  return [div("status", numbers), div("status tpt-judged", verdictView(link), settings), ...below];
}

export function explorer(link: Link, messages: HTMLElement, makeStage: StageMaker): Element[] {
  const selection = new LiveSelection(link);
  const [edit, steps] = [editor(link, selection), stepper(selection, link.signal)];
  const body = tabBody(link, (view) =>
    view.tab === "network" ? networkView(link, selection, edit.commands) : chartGridView(link, selection, view),
  );
  const main = div("main", div("panel", body), stateView(link, selection, makeStage, edit.name, [edit.actions]));
  const room = div("segments", foldButton(link, main), fillWindowButton(link));
  return [
    ...recipeLine(link, div("settings", undoButtons(link), room, wholeExportMenu(link))),
    div("controls", ...declared(link, "top"), endsView(link)),
    segments(link, "tab", true),
    main,
    ...statusLine(link),
    regroupOffer(link),
    messages,
    tableView(link, selection, {
      stepper: steps.el,
      level: segments(link, "level"),
      verdict: verdictView(link, "routes"),
      onPin: steps.start,
    }),
  ];
}
