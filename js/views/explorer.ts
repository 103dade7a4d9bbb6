// Puts the views together.

import { declared, segments } from "../lib/controls";
import { button, div, set } from "../lib/dom";
import type { Link } from "../lib/link";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "./chart-grid";
import { editor } from "./editor";
import { endsView } from "./ends";
import { networkView } from "./network";
import type { StageMaker } from "./ngl-stage";
import { readoutsView } from "./readouts";
import { stateView } from "./state";
import { stepper } from "./stepper";
import { tabBody } from "./tab-body";
import { tableView } from "./table";

/** The status line, and below it the controls that fold away. */
function statusLine(link: Link): HTMLElement[] {
  const more = set(div("controls tpt-more", ...declared(link, "more")), { hidden: true });
  const opener = button("⋯", () => set(opener, { "aria-expanded": !more.toggleAttribute("hidden") }), "More settings");
  set(opener, { "aria-expanded": false, hidden: !more.firstChild });
  return [div("status", readoutsView(link), div("settings", ...declared(link, "status"), opener)), more];
}

export function explorer(link: Link, messages: HTMLElement, makeStage: StageMaker): Element[] {
  const selection = new LiveSelection(link);
  const [edit, steps] = [editor(link, selection), stepper(selection, link.signal)];
  const body = tabBody(link, (view) =>
    view.tab === "network" ? networkView(link, selection, edit.commands) : chartGridView(link, selection, view),
  );
  const pictures = div("panel", segments(link, "tab", true), body);
  return [
    div("controls", ...declared(link, "top"), endsView(link)),
    div("main", pictures, stateView(link, makeStage, edit.name, [edit.actions])),
    ...statusLine(link),
    messages,
    tableView(link, selection, { stepper: steps.el, level: segments(link, "level"), onPin: steps.start }),
  ];
}
