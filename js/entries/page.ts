// The page that `to_html` writes: the Explorer's views on recorded results, with NGL bundled in.
import { Stage as NglStage } from "ngl";
import { slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Recording } from "../lib/recording";
import { Attention } from "../lib/selection";
import { networkView } from "../views/network";
import type { Stage } from "../views/ngl-stage";
import { figuresView } from "../views/readouts";
import { stateView } from "../views/state";
import { stepper } from "../views/stepper";
import { tableView } from "../views/table";

const model = new Recording(document.querySelector("#analysis")?.textContent ?? "");

widget("Explorer", (link, messages) => {
  const [attention, name] = [new Attention(link), div("caption")];
  const [network, steps] = [networkView(link, attention), stepper(attention, link.signal)];
  link.show("_network", network.show);
  link.watch("_state", (state) => name.replaceChildren(state?.name ?? ""));
  const state = stateView(link, async (_, host) => new NglStage(host, { tooltip: false }) as unknown as Stage, name);
  return [
    div("controls", slider(link, "lag")),
    div("main", div("panel", network.el), state),
    div("status", figuresView(link)),
    messages,
    tableView(link, attention, { stepper: steps.el, onPin: steps.start }),
  ];
}).render({ model, el: document.querySelector("main") as HTMLElement });
