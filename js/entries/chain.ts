import { dropdown, segments, slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Attention } from "../lib/selection";
import { diagramView } from "../views/diagram";
import { networkView } from "../views/network";
import { figuresView } from "../views/readouts";
import { tableView } from "../views/table";

export default widget("Chain editor", (link, messages) => {
  const attention = new Attention(link);
  const network = networkView(link, attention);
  link.show("_network", network.show);
  const ends = ["source", "sink"].map((end) => dropdown(link, end));
  return [
    div("controls tpt-lesson-controls", slider(link, "temperature"), ...ends, div("spacer"), segments(link, "circuit")),
    div("main tpt-chain", diagramView(link), div("panel", network.el)),
    div("status", figuresView(link)),
    messages,
    tableView(link, attention),
  ];
});
