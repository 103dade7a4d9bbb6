import { widget } from "../lib/frame";
import { explorer } from "../views/explorer";
import { undoKeys } from "../views/history";
import { notebookStage } from "../views/ngl-stage";

export default widget("Explorer", (link, messages) => explorer(link, messages, notebookStage), undoKeys);
