import { dropdown } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "../views/chart-grid";
import { tabBody } from "../views/tab-body";

export default widget("Chart", (link) => {
  const selection = new LiveSelection(link);
  const body = tabBody(link, (view) => chartGridView(link, selection, view));
  return [div("panel tpt-alone", body), ...(link.get("_view")?.tab === "hierarchy" ? [dropdown(link, "method")] : [])];
});
