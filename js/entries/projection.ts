import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { chartGridView } from "../views/chart-grid";
import { notebookStage } from "../views/ngl-stage";
import { stateView } from "../views/state";
import { tabBody } from "../views/tab-body";

export default widget("Projection view", (link) => {
  const [selection, name] = [new LiveSelection(link), div("caption")];
  link.watch("_state", (state) => name.replaceChildren(state?.name ?? ""));
  const body = tabBody(link, (view) => chartGridView(link, selection, view));
  return [div("main", div("panel", body), stateView(link, selection, notebookStage, name))];
});
