import { dropdown } from "../lib/controls";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { notebookStage } from "../views/ngl-stage";
import { stateView } from "../views/state";

export default widget("Structures", (link) => {
  const names = dropdown(link, "state", (position) => link.act("select", position, "select"));
  const panel = stateView(link, new LiveSelection(link), notebookStage, names);
  panel.classList.add("tpt-alone");
  return [panel];
});
