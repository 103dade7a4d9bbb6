// The page that `to_html` writes: the Explorer's views on recorded results, with NGL bundled in.
import { Stage as NglStage } from "ngl";
import { segments, slider } from "../lib/controls";
import { button, div, fill, write } from "../lib/dom";
import { widget } from "../lib/frame";
import { Recording, unpacked } from "../lib/recording";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "../views/chart-grid";
import { networkView } from "../views/network";
import type { Stage } from "../views/ngl-stage";
import { readoutsView, verdictView } from "../views/readouts";
import { stateView } from "../views/state";
import { stepper } from "../views/stepper";
import { tableView } from "../views/table";

const model = new Recording(await unpacked(document.querySelector("#analysis")?.textContent ?? ""));

widget("Explorer", (link, messages) => {
  const [selection, name] = [new LiveSelection(link), div("caption")];
  const [network, steps] = [networkView(link, selection), stepper(selection, link.signal)];
  link.show("_network", network.show);
  link.watch("_state", (state) => name.replaceChildren(state?.name ?? ""));
  const state = stateView(
    link,
    selection,
    async (_, host) => new NglStage(host, { tooltip: false }) as unknown as Stage,
    name,
  );
  const states = chartGridView(link, selection, { tab: "states", scene: null, pending: false, menus: [], sliders: [] });
  const [panel, nothing] = [div("panel"), div("area", div("empty", "Select a macrostate in the network."))];
  link.show("_view", ({ tab, scene }) => {
    const el = tab === "network" ? network.el : scene ? states.el : nothing;
    if (panel.firstChild !== el) fill(panel, el);
    if (scene?.kind === "charts") states.show(scene);
  });
  const play = button("▶ Play a transition", () => link.act("play", []));
  link.show("_status", () => {
    play.hidden = !model.frame.movie;
    write(document.querySelector("#methods") as Element, model.frame.methods);
  });
  return [
    div("controls", slider(link, "lag"), play),
    segments(link, "tab", true),
    div("main", panel, state),
    div("status", readoutsView(link)),
    verdictView(link),
    messages,
    tableView(link, selection, { stepper: steps.el, verdict: verdictView(link, "routes"), onPin: steps.start }),
  ];
}).render({ model, el: document.querySelector("main") as HTMLElement });
