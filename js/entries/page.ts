// The page that `to_html` writes: the Explorer's views on recorded results, with NGL bundled in.
import { Stage as NglStage } from "ngl";
import { slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Recording } from "../lib/recording";
import { LiveSelection } from "../lib/selection";
import { networkView } from "../views/network";
import type { Stage } from "../views/ngl-stage";
import { readoutsView } from "../views/readouts";
import { stateView } from "../views/state";
import { stepper } from "../views/stepper";
import { tableView } from "../views/table";

const model = new Recording(document.querySelector("#analysis")?.textContent ?? "");

widget("Explorer", (link, messages) => {
  const [selection, name] = [new LiveSelection(link), div("caption")];
  const [network, steps] = [networkView(link, selection), stepper(selection, link.signal)];
  link.show("_network", network.show);
  link.watch("_state", (state) => name.replaceChildren(state?.name ?? ""));
  const state = stateView(link, async (_, host) => new NglStage(host, { tooltip: false }) as unknown as Stage, name);
  return [
    div("controls", slider(link, "lag")),
    div("main", div("panel", network.el), state),
    div("status", readoutsView(link)),
    messages,
    tableView(link, selection, { stepper: steps.el, onPin: steps.start }),
  ];
}).render({ model, el: document.querySelector("main") as HTMLElement });
