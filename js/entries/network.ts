import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { networkView } from "../views/network";

export default widget("Network", (link) => {
  const view = networkView(link, new LiveSelection(link, true));
  link.show("_network", view.show);
  return [div("panel tpt-alone", view.el)];
});
