// Changing macrostates from the Explorer: their names, and which are source and sink.

import { button, div, html } from "../lib/dom";
import type { Link } from "../lib/link";
import type { End } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import type { NodeCommands } from "./graph";

export function editor(link: Link, selection: LiveSelection) {
  const name = html("input", { class: "tpt-name", "aria-label": "Name", title: "Rename", spellcheck: "false" });
  let [owner, renaming]: (string | null)[] = [null, null];

  const showName = () => {
    const state = link.get("_state");
    if (document.activeElement !== name || owner !== state?.id) name.value = state?.name ?? "";
    owner = state?.id || null;
    name.title = owner === null ? "" : `${state?.name} (click to rename)`;
    name.readOnly = owner === null;
    undo.hidden = !state?.custom;
    power.hidden = (state?.off ?? null) === null;
    power.textContent = state?.off ? "On" : "Off";
    actions.style.visibility = state ? "" : "hidden";
    actions.hidden = !!state && owner === null;
    if (renaming !== null && renaming === owner) {
      name.focus();
      name.select();
    }
    renaming = null;
  };
  name.addEventListener("change", () => owner !== null && link.act("rename", [owner, name.value.trim()]));
  name.addEventListener("keydown", (event) => {
    if (event.isComposing || !["Escape", "Enter"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") name.value = link.get("_state")?.name ?? "";
    name.closest<HTMLElement>(".tpt-state")?.focus({ preventScroll: true });
  });

  function assign(end: End, id: string | null, add: boolean): void {
    const kept = add ? (link.get("_ends")?.[end] ?? []) : [];
    if (id !== null) link.act("end", [end, [...new Set([...kept, id])]]);
  }
  const make = (end: End) => {
    const el = button(`Make ${end}`, (event) => assign(end, selection.group, event.shiftKey));
    el.title = `Shift-click to add it to the ${end}`;
    return el;
  };
  const undo = button("Dissolve", () => owner !== null && link.act("dissolve", owner));
  undo.title = "Give its microstates back to the computed macrostates";
  const power = button("Off", () => owner !== null && link.act("switch", owner), "Switch this state off or on");
  const actions = div("toolbar", make("source"), make("sink"), undo, power);
  link.onIdle(showName);
  showName();

  const merge = (group: string): ReturnType<NodeCommands>[number] => [
    `Merge with ${link.get("_state")?.name}`,
    () => link.act("merge", [`${selection.group}`, group]),
    "m",
  ];
  const commands: NodeCommands = ({ id, group }) => [
    ["Make source", () => assign("source", group, false), "f"],
    ["Add to source", () => assign("source", group, true), "F"],
    ["Make sink", () => assign("sink", group, false), "t"],
    ["Add to sink", () => assign("sink", group, true), "T"],
    ["Switch off or on", () => link.act("switch", group), "x"],
    ...(selection.group === null || selection.group === group ? [] : [merge(group)]),
    [
      "Rename",
      () => {
        renaming = group;
        selection.select(id, group);
      },
      "F2",
    ],
  ];
  return { name, actions, commands };
}
