import { dropdown, slider } from "../lib/controls";
import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "../views/chart-grid";
import { tabBody } from "../views/tab-body";

export default widget("Chart", (link) => {
  const selection = new LiveSelection(link);
  const body = tabBody(link, (view) => chartGridView(link, selection, view));
  const own: Record<string, () => HTMLElement> = {
    hierarchy: () => dropdown(link, "method"),
    validation: () => slider(link, "lag"),
  };
  const control = own[link.get("_view")?.tab ?? ""]?.();
  return [div("panel tpt-alone", body), ...(control ? [div("controls", control)] : [])];
});
