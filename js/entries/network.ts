import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Attention } from "../lib/selection";
import { networkView } from "../views/network";

export default widget("Network", (link) => {
  const view = networkView(link, new Attention(link, true));
  link.show("_network", view.show);
  return [div("panel tpt-alone", view.el)];
});
