import { div } from "../lib/dom";
import { widget } from "../lib/frame";
import { Attention } from "../lib/selection";
import { boardView } from "../views/chart-grid";
import { nglviewStage } from "../views/ngl-stage";
import { stateView } from "../views/state";
import { tabBody } from "../views/tab-body";

export default widget("Projection view", (link) => {
  const [attention, name] = [new Attention(link), div("caption")];
  link.watch("_state", (state) => name.replaceChildren(state?.name ?? ""));
  const body = tabBody(link, (view) => boardView(link, attention, view));
  return [div("main", div("panel", body), stateView(link, nglviewStage, name))];
});
