// Structures in 3D. Loading is slow, so while one set loads only the latest request waits.
import { div, html, onResize, set } from "../lib/dom";
import type { Link } from "../lib/link";
import type { MoleculeScene } from "../lib/schema";
import type { Component, Stage, StageMaker } from "./ngl-stage";

const CARTOON_FROM_RESIDUES = 12;

/** A PDB file with a model for each of the structures `from` up to `to`. */
function pdb(atoms: string, coordinates: Float32Array, perStructure: number, from: number, to: number): Blob {
  const lines: string[] = [];
  let at = from * perStructure;
  for (let model = from; model < to; model++) {
    lines.push(`MODEL     ${`${model + 1}`.padStart(4)}`);
    for (const line of atoms.split("\n")) {
      const xyz = () =>
        [at++, at++, at++].map((index) => coordinates[index].toFixed(3).slice(0, 8).padStart(8)).join("");
      lines.push(line.startsWith("TER") ? line : line.slice(0, 30) + xyz() + line.slice(54));
    }
    lines.push("ENDMDL");
  }
  return new Blob([lines.join("\n")], { type: "text/plain" });
}

async function load(stage: Stage, atoms: string, scene: MoleculeScene, colour: string): Promise<Component[]> {
  const count = scene.origins.length;
  const read = (from: number, to: number) =>
    stage.loadFile(pdb(atoms, scene.coordinates, scene.coordinates.length / count, from, to), { ext: "pdb" });
  const large = (atoms.match(/^ATOM.{9}CA /gm)?.length ?? 0) >= CARTOON_FROM_RESIDUES;
  const sticks = { sele: large ? "not polymer" : "all", colorScheme: "element", colorValue: colour };
  const typical = await read(0, 1);
  if (large) typical.addRepresentation("cartoon", { colorScheme: "residueindex", colorScale: "viridis" });
  typical.addRepresentation("ball+stick", { ...sticks, colorValue: "#a8a8a8", aspectRatio: 1.6, radiusSize: 0.2 });
  if (count === 1) return [typical];
  const others = await read(1, count);
  if (large) others.addRepresentation("trace", { color: colour, opacity: 0.5 });
  others.addRepresentation("licorice", { sele: `(${sticks.sele}) and not hydrogen`, color: colour, radiusSize: 0.05 });
  return [typical, others];
}

/** The camera distance at which the structure fills the view, whichever way it is turned. */
function fittingDistance({ coordinates, origins }: MoleculeScene, host: HTMLElement): number {
  let reach = 1;
  for (let at = 0; at < coordinates.length / origins.length; at += 3) {
    reach = Math.max(reach, Math.hypot(coordinates[at], coordinates[at + 1], coordinates[at + 2]));
  }
  return ((reach + 1.2) / Math.tan(Math.PI / 9)) * Math.max(1, host.clientHeight / host.clientWidth);
}

async function snapshot(stage: Stage, atoms: string, scene: MoleculeScene): Promise<string> {
  const components = await load(stage, atoms, scene, "#888");
  const picture = await stage.makeImage({ factor: 2, antialias: true, trim: false, transparent: true });
  for (const component of components) stage.removeComponent(component);
  return btoa(Array.from(new Uint8Array(await picture.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
}

export function moleculeView(link: Link, makeStage: StageMaker): HTMLElement {
  const [host, note] = [html("div", { class: "tpt-stage", role: "img", "aria-label": "Molecule" }), div("empty")];
  let stage: Promise<Stage> | null = null;
  let shown: Component[] = [];
  let [loading, stale, framed, wanted] = [false, false, false, false];

  async function open(): Promise<Stage> {
    const opened = await makeStage(link, host);
    const { renderer } = opened.viewer;
    if (!renderer) throw new Error("WebGL is not available");
    opened.setParameters({ fogNear: 100, fogFar: 100, clipDist: 0, sampleLevel: 0, hoverTimeout: -1 });
    renderer.domElement.style.backgroundColor = "transparent";
    return opened;
  }

  async function draw(): Promise<void> {
    const [scene, atoms, colour] = [link.get("_molecule"), link.get("_atoms"), link.get("_state")?.colour];
    note.textContent = scene ? "" : link.get("_state") ? "None of its frames has a structure." : "Click a macrostate.";
    if (!atoms || !host.clientWidth) return;
    stage ??= open();
    const ready = await stage;
    if (link.signal.aborted) return;
    const request = link.get("_to_photograph");
    if (request && wanted) {
      wanted = false;
      for (const component of shown.splice(0)) ready.removeComponent(component);
      const pictures: Record<string, string> = {};
      for (const [key, each] of Object.entries(request.scenes)) {
        ready.viewerControls.center([0, 0, 0]);
        ready.viewerControls.distance(fittingDistance(each, host));
        pictures[key] = await snapshot(ready, atoms, each);
      }
      link.act("snapshots", pictures);
      set(host, { "data-snapshots": Object.keys(pictures).length });
      framed = false;
    }
    const fresh = scene ? await load(ready, atoms, scene, colour ?? "#888") : [];
    for (const component of shown) ready.removeComponent(component);
    shown = fresh;
    if (scene && !framed) {
      ready.handleResize();
      ready.viewerControls.center([0, 0, 0]);
      ready.viewerControls.distance(fittingDistance(scene, host));
      framed = true;
    }
    set(host, { "data-structures": scene?.origins.map(([short]) => short).join("; ") });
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
  link.show("_to_photograph", () => {
    wanted = true;
    refresh();
  });
  onResize(host, link.signal, () =>
    stage
      ? stage.then(
          (ready) => ready.handleResize(),
          () => {},
        )
      : refresh(),
  );
  return div("molecule", host, note);
}
