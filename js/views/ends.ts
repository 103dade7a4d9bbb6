// The source and sink menus.
import { button, div, fill, html, set, swatch } from "../lib/dom";
import type { Link } from "../lib/link";
import { popover } from "../lib/popover";
import type { Ends, Role } from "../lib/schema";

const WORDS = { source: "From", sink: "To", event_a: "Event A", event_b: "Event B" };
/** In letters. */
const LONG_LIST = 14;

export function picker(link: Link, end: Role): HTMLElement {
  const opener = set(button("", open), { "aria-haspopup": "dialog", class: "tpt-button tpt-picker" });
  const hint = html("span", { class: "tpt-hint" }, "suggested");

  function open(): void {
    const ends = link.get("_ends") as Ends;
    const boxes = ends.states.map(([id, name]) =>
      html("input", { type: "checkbox", value: id, checked: ends[end].includes(id), "aria-label": `Include ${name}` }),
    );
    const rows = ends.states.map(([id, name, colour, population], at) => {
      boxes[at].addEventListener("change", () => {
        const ids = boxes.filter((box) => box.checked).map((box) => box.value);
        if (ids.length) link.act("end", [end, ids], end);
        else boxes[at].checked = true;
      });
      const only = button("", () => {
        box.hidePopover();
        link.act("end", [end, [id]], end);
      });
      fill(
        set(only, { "aria-label": `Only ${name}` }),
        swatch(colour),
        name,
        html("span", { class: "tpt-muted" }, population),
      );
      return div("option", boxes[at], only);
    });
    const reset = button("Back to the suggestion", () => {
      box.hidePopover();
      link.set(end, null);
    });
    reset.hidden = !ends.chosen.includes(end);
    const help = div("hint", "Click one name, or tick several.");
    const box = popover(opener, `Choose: ${WORDS[end]}`, [help, ...rows, reset]);
  }

  link.show("_ends", (ends) => {
    const chosen = ends.states.filter(([id]) => ends[end].includes(id));
    const names = ends.titles[end] ?? chosen.map(([, name]) => name).join(", ");
    const isLongList = !ends.titles[end] && chosen.length > 1 && names.length > LONG_LIST;
    const short = isLongList ? `${chosen[0][1]} + ${chosen.length - 1}` : names;
    fill(opener, ...chosen.slice(0, 2).map(([, , colour]) => swatch(colour)), html("span", {}, short), "▾");
    set(opener, { "aria-label": `${WORDS[end]}${end.startsWith("event") ? "" : ` (${end})`}: ${names}`, title: names });
    hint.hidden = !ends.suggested.includes(end);
  });
  return div("end", div("slider-text", html("span", { class: "tpt-muted" }, WORDS[end]), hint), opener);
}

export function regroupOffer(link: Link): HTMLElement {
  const text = html("span", {}, "These macrostates follow the routes between the earlier ends.");
  const offer = div(
    "offer",
    text,
    button("Lump for these ends", () => link.act("regroup", null)),
  );
  link.watch("_can_regroup", (can) => set(offer, { hidden: !can }));
  return offer;
}

export function endsView(link: Link): HTMLElement {
  const swap = button("⇄", () => link.act("swap", null), "Swap source and sink");
  return div("ends", picker(link, "source"), swap, picker(link, "sink"));
}
