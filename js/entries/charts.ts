import { dropdown } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Attention } from "../lib/selection";
import { boardView } from "../views/chart-grid";
import { tabBody } from "../views/tab-body";

export default widget("Chart", (link) => {
  const attention = new Attention(link);
  const body = tabBody(link, (view) => boardView(link, attention, view));
  return [div("panel tpt-alone", body), ...(link.get("_view")?.tab === "hierarchy" ? [dropdown(link, "method")] : [])];
});
