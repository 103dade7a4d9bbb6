import { slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "../views/chart-grid";
import { networkView } from "../views/network";
import { readoutsView } from "../views/readouts";
import { tabBody } from "../views/tab-body";

export default widget("Series of models", (link) => {
  const selection = new LiveSelection(link, true);
  const network = networkView(link, selection);
  link.show("_network", network.show);
  const charts = tabBody(link, (view) => chartGridView(link, selection, view));
  return [
    div("controls", slider(link, "place"), readoutsView(link)),
    div("panel tpt-short", network.el),
    div("panel tpt-short", charts),
  ];
});
