import { widget } from "../lib/frame";
import { Attention } from "../lib/selection";
import { tableView } from "../views/table";

export default widget("Pathway table", (link) => [tableView(link, new Attention(link, true))]);
