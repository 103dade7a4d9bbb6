import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { tableView } from "../views/table";

export default widget("Pathway table", (link) => [tableView(link, new LiveSelection(link, true))]);
