// Loads one state's structures into a stage, and draws them in the chosen look.
import type { AtomsScene, Look, MoleculeScene } from "../lib/schema";
import type { Component, Stage } from "./ngl-stage";

const SEQUENCE = ["#3B3A7E", "#3B528B", "#21918C", "#5EC962", "#E3DC4F"];
const AMOUNT = ["#2C6FB7", "#9DBFE0", "#F0B27A", "#D0451B"];
const STRUCTURE = ["#A9AFB7", "#CC79A7", "#E6A700"];
const STILL = "#B9BEC5";
const LIGAND = "#E8590C";

/** A PDB file with a model for each of the structures `from` up to `to`. `values` go in the place of B-factors. */
function pdb(atoms: string, scene: MoleculeScene, from: number, to: number, values?: ArrayLike<number>): Blob {
  const [lines, template] = [[] as string[], atoms.split("\n")];
  let at = from * 3 * scene.secondary.length;
  for (let model = from; model < to; model++) {
    lines.push(`MODEL     ${`${model + 1}`.padStart(4)}`);
    let atom = 0;
    for (const line of template) {
      const xyz = () =>
        [at++, at++, at++].map((index) => scene.coordinates[index].toFixed(3).slice(0, 8).padStart(8)).join("");
      const factor = () =>
        Math.min(values?.[atom++] ?? 0, 999)
          .toFixed(2)
          .padStart(6);
      lines.push(
        line.startsWith("TER") ? line : line.slice(0, 30) + xyz() + line.slice(54, 60) + factor() + line.slice(66),
      );
    }
    lines.push("ENDMDL");
  }
  return new Blob([lines.join("\n")], { type: "text/plain" });
}

export interface Colouring {
  values?: ArrayLike<number>;
  parameters: object;
  /** For the key: its colours, with a text before and after; or one for each. */
  key: { colours: string[]; texts: string[] } | null;
}

/** In an overlay, what stays is grey, and what moves has its state's colour. */
export function overlayColouring(scene: MoleculeScene, colour: string): Colouring {
  const top = Math.max(2, 0.5 * scene.difference.reduce((most, each) => Math.max(most, each)));
  const scale = { colorScale: [STILL, colour], colorDomain: [0.25 * top, top], colorMode: "rgb" };
  return { values: scene.difference, parameters: { colorScheme: "bfactor", ...scale }, key: null };
}

export function colouring(scene: MoleculeScene, { molecule_color: by }: Look): Colouring {
  const scaled = (values: ArrayLike<number>, colours: string[], top: number, texts: string[]) => ({
    values,
    parameters: { colorScheme: "bfactor", colorScale: colours, colorDomain: [0, top], colorMode: "rgb" },
    key: { colours, texts },
  });
  // A movie has no other state to differ from.
  if (by === "element" || (by === "difference" && scene.is_movie))
    return { parameters: { colorScheme: "element", colorValue: "#a8a8a8" }, key: null };
  if (by === "structure") return scaled(scene.secondary, STRUCTURE, 2, ["coil", "helix", "strand"]);
  if (by === "sequence") {
    const count = scene.secondary.length;
    return scaled(
      Float32Array.from(scene.secondary, (_, at) => (100 * at) / count),
      SEQUENCE,
      100,
      ["N", "C"],
    );
  }
  const both = [scene, ...(scene.beside ? [scene.beside[0]] : [])]
    .flatMap((each) => [...each[by]])
    .sort((a, b) => a - b);
  const top = [1, 2, 3, 5, 10, 20, 50].find((stop) => stop >= both[Math.floor(0.8 * both.length)]) ?? 100;
  return scaled(scene[by], AMOUNT, top, ["0", `${top / 10} nm`]);
}

/** NGL's selections can't nest lists of atoms, so each is spelled out. */
function selector(atoms: AtomsScene, hydrogens: boolean) {
  const lines = atoms.text.split("\n").filter((line) => !line.startsWith("TER"));
  const drawn = lines.map((line) => hydrogens || line.slice(76, 78).trim() !== "H");
  for (const atom of atoms.undrawn) drawn[atom] = false;
  return (list: number[], models = 1) => {
    const own = list.filter((atom) => drawn[atom]);
    const all = Array.from({ length: models }, (_, model) => own.map((atom) => atom + model * lines.length)).flat();
    return all.length ? `@${all}` : "none";
  };
}

export async function load(
  stage: Stage,
  atoms: AtomsScene,
  scene: MoleculeScene,
  look: Look,
  colour: string,
  tints = colouring(scene, look),
): Promise<Component[]> {
  const count = scene.is_movie ? 1 : scene.origins.length;
  const read = (from: number, to: number) =>
    stage.loadFile(pdb(atoms.text, scene, from, to, tints.values), { ext: "pdb" });
  const [first, listed, all] = [await read(0, 1), selector(atoms, look.hydrogens), [...scene.secondary.keys()]];
  const style = atoms.is_long_chain || look.molecule_style === "surface" ? look.molecule_style : "sticks";
  const [ligand, solute] = [listed(atoms.ligand), listed(all.filter((atom) => !atoms.ligand.includes(atom)))];
  const balls = { aspectRatio: 1.6, radiusSize: 0.2 };
  first.structure.eachResidue((residue) => {
    residue.sstruc = "lhe"[scene.secondary[residue.atomOffset]];
  });
  const [type, own] = {
    cartoon: ["cartoon", { aspectRatio: 3.5, radiusScale: 1.35, smoothSheet: true }],
    trace: ["tube", { radiusType: "size", radiusSize: 0.5, radiusScale: 1 }],
    sticks: ["ball+stick", balls],
    surface: ["surface", { surfaceType: "av", useWorker: false, scaleFactor: 1.5 }],
  }[style] as [string, object];
  first.addRepresentation(type, { ...tints.parameters, ...own, sele: solute });
  const elements = (atomList: string, carbon: string) => ({
    sele: atomList,
    colorScheme: "element",
    colorValue: carbon,
  });
  if (atoms.ligand.length)
    first.addRepresentation("ball+stick", { ...elements(ligand, LIGAND), aspectRatio: 1.4, radiusSize: 0.42 });
  if (scene.pocket.length && (style === "cartoon" || style === "trace")) {
    first.addRepresentation("licorice", {
      ...elements(`${listed(scene.pocket)} and sidechainAttached`, scene.is_overlay ? colour : "#a8a8a8"),
      radiusSize: scene.is_overlay ? 0.35 : 0.18,
    });
  }
  if (count === 1) return [first];
  const others = await read(1, count);
  if (atoms.is_long_chain)
    others.addRepresentation("tube", {
      color: colour,
      radiusType: "size",
      radiusSize: 0.12,
      radiusScale: 1,
      radialSegments: 5,
      subdiv: 4,
    });
  const thin = selector(atoms, false)(atoms.is_long_chain ? atoms.ligand : all, count - 1);
  others.addRepresentation("licorice", { sele: thin, color: colour, radiusSize: atoms.is_long_chain ? 0.12 : 0.05 });
  return [first, others];
}
