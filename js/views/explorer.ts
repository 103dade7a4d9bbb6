// Puts the views together.

import { checkbox, dropdown, segments, slider } from "../lib/controls";
import { div } from "../lib/dom";
import type { Link } from "../lib/link";
import { Attention } from "../lib/selection";
import { boardView } from "./chart-grid";
import { editor } from "./editor";
import { endsView } from "./ends";
import { networkView } from "./network";
import type { StageMaker } from "./ngl-stage";
import { figuresView } from "./readouts";
import { stateView } from "./state";
import { stepper } from "./stepper";
import { tabBody } from "./tab-body";
import { tableView } from "./table";

function statusLine(link: Link): HTMLElement {
  const figures = figuresView(link);
  return div("status", figures, div("spacer"), checkbox(link, "error_bars", "Error bars"), dropdown(link, "estimator"));
}

export function explorer(link: Link, messages: HTMLElement, makeStage: StageMaker): Element[] {
  const attention = new Attention(link);
  const [edit, steps] = [editor(link, attention), stepper(attention, link.signal)];
  const sliders = ["lag", "sigma", "n_macrostates"].map((name) => slider(link, name));
  const body = tabBody(link, (view) =>
    view.tab === "network" ? networkView(link, attention, edit.commands) : boardView(link, attention, view),
  );
  const pictures = div("panel", segments(link, "tab", true), body);
  return [
    div("controls", ...sliders, dropdown(link, "method"), endsView(link)),
    div("main", pictures, stateView(link, makeStage, edit.name, [edit.actions])),
    statusLine(link),
    messages,
    tableView(link, attention, { stepper: steps.el, level: segments(link, "level"), onPin: steps.start }),
  ];
}
