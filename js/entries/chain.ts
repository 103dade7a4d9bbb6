import { dropdown, segments, slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { diagramView } from "../views/diagram";
import { networkView } from "../views/network";
import { readoutsView } from "../views/readouts";
import { tableView } from "../views/table";

export default widget("Chain editor", (link, messages) => {
  const selection = new LiveSelection(link);
  const network = networkView(link, selection);
  link.show("_network", network.show);
  const ends = ["source", "sink"].map((end) => dropdown(link, end));
  return [
    div("controls tpt-lesson-controls", slider(link, "temperature"), ...ends, div("spacer"), segments(link, "circuit")),
    div("main tpt-chain", diagramView(link), div("panel", network.el)),
    div("status", readoutsView(link)),
    messages,
    tableView(link, selection),
  ];
});
