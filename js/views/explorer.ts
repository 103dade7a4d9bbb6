// Puts the views together.

import { checkbox, dropdown, segments, slider } from "../lib/controls";
import { div } from "../lib/dom";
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

function statusLine(link: Link): HTMLElement {
  const readouts = readoutsView(link);
  return div(
    "status",
    readouts,
    div("spacer"),
    checkbox(link, "error_bars", "Error bars"),
    dropdown(link, "estimator"),
  );
}

export function explorer(link: Link, messages: HTMLElement, makeStage: StageMaker): Element[] {
  const selection = new LiveSelection(link);
  const [edit, steps] = [editor(link, selection), stepper(selection, link.signal)];
  const sliders = ["lag", "sigma", "n_macrostates"].map((name) => slider(link, name));
  const body = tabBody(link, (view) =>
    view.tab === "network" ? networkView(link, selection, edit.commands) : chartGridView(link, selection, view),
  );
  const pictures = div("panel", segments(link, "tab", true), body);
  return [
    div("controls", ...sliders, dropdown(link, "method"), endsView(link)),
    div("main", pictures, stateView(link, makeStage, edit.name, [edit.actions])),
    statusLine(link),
    messages,
    tableView(link, selection, { stepper: steps.el, level: segments(link, "level"), onPin: steps.start }),
  ];
}
