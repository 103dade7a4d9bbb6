// Structures in 3D. Loading is slow, so while one set loads only the latest request waits.
import { div, fill, html, onResize, set, swatch } from "../lib/dom";
import type { Link } from "../lib/link";
import type { AtomsScene, Look, MoleculeScene } from "../lib/schema";
import type { LiveSelection } from "../lib/selection";
import { type Colouring, colouring, load, overlayColouring } from "./molecule-styles";
import type { Component, Stage, StageMaker } from "./ngl-stage";
import { player } from "./player";

/** Points the camera so that these radii to either side and above and below fill the view. */
function frame(stage: Stage, host: HTMLElement, across: number, up = across): void {
  stage.viewerControls.center([0, 0, 0]);
  stage.viewerControls.distance(Math.max(up, (across * host.clientHeight) / host.clientWidth) / Math.tan(Math.PI / 9));
}

/** The screen's right or its up, in the molecules' own axes. */
function screenAxis({ x, y, z, w }: Stage["viewerControls"]["rotation"], upright: boolean): number[] {
  return upright
    ? [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)]
    : [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)];
}

async function snapshot(stage: Stage, atoms: AtomsScene, scene: MoleculeScene, look: Look): Promise<string> {
  const components = await load(stage, atoms, scene, look, "#888");
  const picture = await stage.makeImage({ factor: 2, antialias: true, trim: false, transparent: true });
  for (const component of components) stage.removeComponent(component);
  return btoa(Array.from(new Uint8Array(await picture.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
}

function keyOf({ key }: Colouring): (HTMLElement | string)[] {
  if (!key) return [];
  if (key.texts.length > 2) return key.texts.map((text, at) => div("key", swatch(key.colours[at]), text));
  return [
    key.texts[0],
    html("i", { class: "tpt-gradient", style: `background:linear-gradient(90deg,${key.colours})` }),
    key.texts[1],
  ];
}

export function moleculeView(link: Link, selection: LiveSelection, makeStage: StageMaker) {
  const [host, note] = [html("div", { class: "tpt-stage", role: "img", "aria-label": "Molecule" }), div("empty")];
  const [key, names] = [div("molecule-key"), div("molecule-names")];
  let stage: Promise<Stage> | null = null;
  /** The components of the selected state, and of the one beside it. */
  let shown: Component[][] = [];
  let lights: [Component, unknown][] = [];
  let [scene, played]: [MoleculeScene | null, string] = [null, ""];
  let [loading, stale, wanted, framed, apart] = [false, false, false, 0, 0];
  const movie = player(link, selection, (at) => {
    if (!scene || !shown[0]) return;
    const size = 3 * scene.secondary.length;
    shown[0][0].structure.updatePosition(scene.coordinates.subarray(at * size, (at + 1) * size));
    shown[0][0].updateRepresentations({ position: true });
    set(host, { "data-frame": scene.origins[at][0] });
  });
  const upright = () => host.clientHeight > host.clientWidth;

  /** Two states each turn about their own centre, and stay side by side on the screen. */
  function keepApart({ viewerControls }: Stage): void {
    const axis = screenAxis(viewerControls.rotation, upright());
    for (const [side, components] of apart ? shown.entries() : []) {
      for (const each of components) each.setPosition(axis.map((value) => value * apart * (side ? -1 : 1)));
    }
  }

  function light(atoms: number[]): void {
    for (const [component, each] of lights) component.removeRepresentation(each);
    // The rest turns to glass, or it would hide the atoms that are behind it or inside it.
    const glass = atoms.length ? { opacity: 0.45, depthWrite: false } : { opacity: 1, depthWrite: true };
    for (const component of shown.flat()) for (const each of component.reprList) each.setParameters(glass);
    const own = { color: "#F0559B", sele: `@${atoms}`, radiusType: "size", radiusSize: atoms.length > 4 ? 0.6 : 1.1 };
    lights = (atoms.length ? shown : []).map(([first]) => [first, first.addRepresentation("spacefill", own)]);
    set(host, { "data-lit": atoms.length ? `${atoms}` : null });
  }

  async function open(): Promise<Stage> {
    const opened = await makeStage(link, host);
    const { renderer } = opened.viewer;
    if (!renderer) throw new Error("WebGL is not available");
    opened.setParameters({ fogNear: 100, fogFar: 100, clipDist: 0, sampleLevel: 0, hoverTimeout: -1 });
    renderer.domElement.style.backgroundColor = "transparent";
    opened.viewerControls.signals.changed.add(() => keepApart(opened));
    // nglview also sizes the canvas, at times of its own, and makes it empty if it takes the widget for hidden.
    const observer = new ResizeObserver(() => {
      if (host.clientWidth && !renderer.domElement.clientWidth) requestAnimationFrame(() => opened.handleResize());
    });
    observer.observe(renderer.domElement);
    observer.observe(host);
    link.signal.addEventListener("abort", () => observer.disconnect());
    return opened;
  }

  async function photograph(ready: Stage, atoms: AtomsScene, look: Look): Promise<void> {
    for (const component of shown.splice(0).flat()) ready.removeComponent(component);
    const pictures: Record<string, string> = {};
    for (const [slot, each] of Object.entries(link.get("_to_photograph")?.scenes ?? {})) {
      frame(ready, host, each.reach + 1.2);
      pictures[slot] = await snapshot(ready, atoms, each, look);
    }
    link.act("snapshots", pictures);
    set(host, { "data-snapshots": Object.keys(pictures).length });
    [wanted, framed] = [false, 0];
  }

  async function draw(): Promise<void> {
    const [next, atoms, state, look] = [
      link.get("_molecule"),
      link.get("_atoms"),
      link.get("_state"),
      link.get("_look"),
    ];
    note.textContent = next ? "" : state ? "None of its frames has a structure." : "Click a macrostate.";
    // What is hidden can't be framed, so it is drawn again once it has a size.
    if (!host.clientWidth) framed = 0;
    if (!atoms || !look || !host.clientWidth) return;
    stage ??= open();
    const ready = await stage;
    if (link.signal.aborted) return;
    if (wanted && link.get("_to_photograph")) await photograph(ready, atoms, look);
    const [colour, beside] = [state?.colour ?? "#888", next?.beside];
    const tintsOf = (own: MoleculeScene, ownColour: string) =>
      own.is_overlay ? overlayColouring(own, ownColour) : colouring(own, look);
    const tints = next && tintsOf(next, colour);
    const fresh = next && tints ? [await load(ready, atoms, next, look, colour, tints)] : [];
    if (next && beside) {
      fresh.push(
        await load(
          ready,
          atoms,
          beside[0],
          look,
          beside[2],
          tintsOf({ ...beside[0], beside: [next, "", ""] }, beside[2]),
        ),
      );
    }
    for (const component of shown.flat()) ready.removeComponent(component);
    [shown, lights, scene] = [fresh, [], next];
    const reach = Math.max(next?.reach ?? 0, beside?.[0].reach ?? 0) + 1.2;
    apart = beside && !next?.is_overlay ? 0.85 * reach : 0;
    keepApart(ready);
    // The user's zoom is kept, unless the new picture is of quite another size.
    if (!host.clientWidth) framed = 0;
    else if (next && Math.abs(Math.log((reach + apart) / framed)) > (atoms.is_long_chain || beside ? 0.15 : 0.5)) {
      ready.handleResize();
      frame(ready, host, ...((upright() ? [reach, reach + apart] : [reach + apart, reach]) as [number, number]));
      framed = reach + apart;
    }
    fill(key, ...(tints ? keyOf(tints) : []));
    const titles = beside && state ? [[state.name, state.colour], beside.slice(1) as string[]] : [];
    fill(
      set(names, { "data-upright": upright() && apart > 0 }),
      ...titles.map(([name, colour]) => div("key", swatch(colour), name)),
    );
    const origins = next?.origins.map(([short]) => short).join("; ") ?? "";
    movie.open(next?.is_movie ? next.origins.length : 0, origins !== played);
    played = origins;
    set(host, { "data-structures": next && origins, "data-look": Object.values(look).join(" ") });
  }

  async function refresh(): Promise<void> {
    stale = true;
    if (loading) return;
    loading = true;
    try {
      while (stale && !link.signal.aborted) {
        stale = false;
        await draw();
      }
    } catch (error) {
      note.textContent = `The molecule can't be drawn: ${error instanceof Error ? error.message : error}`;
    } finally {
      loading = false;
    }
  }

  link.watch("_molecule", refresh);
  link.watch("_look", refresh);
  selection.lit.on(light);
  link.show("_to_photograph", () => {
    wanted = true;
    refresh();
  });
  onResize(host, link.signal, () =>
    stage && framed
      ? stage.then(
          (ready) => ready.handleResize(),
          () => {},
        )
      : refresh(),
  );
  return { el: div("molecule", host, names, key, note), player: movie.el };
}
