import { checkbox } from "../lib/controls";
import { button, div, fill, html, set } from "../lib/dom";
import { widget } from "../lib/frame";
import { LiveSelection } from "../lib/selection";
import { networkView } from "../views/network";

const PHASES = ["Subtract", "Bottleneck", "Path"];

export default widget("Pathway stepper", (link) => {
  const network = networkView(link, new LiveSelection(link, true));
  const [back, next] = [button("Back", () => link.act("advance", -1)), button("Next", () => link.act("advance", 1))];
  const [place, taken] = [div("caption"), div("facts tpt-taken")];
  const caption = html("div", { class: "tpt-lesson", role: "status" });
  link.show("_network", network.show);
  link.show("_lesson", ({ step, last, caption: text, taken: rows }) => {
    set(back, { "aria-disabled": step === 0 });
    set(next, { "aria-disabled": step === last });
    place.textContent = step ? `Pathway ${Math.ceil(step / 3)} of ${last / 3}: ${PHASES[step % 3].toLowerCase()}` : "";
    caption.textContent = text;
    fill(taken, ...rows.flatMap(([route, share]) => [html("b", {}, share), html("div", {}, route)]));
  });
  const restart = button("Restart", () => link.set("step", 0));
  const widest = checkbox(link, "show_widest", "Show another widest path");
  return [
    div("controls tpt-lesson-controls", back, next, restart, place, div("spacer"), widest),
    caption,
    div(
      "main",
      div("panel", network.el),
      div("panel", div("toolbar", div("caption", "Pathways taken")), div("area", taken)),
    ),
  ];
});
