// Stands in for Python on a page with no kernel, by answering from results that export/web_page.py recorded.
import { fromBase64 } from "./dom";
import type { Model } from "./link";
import type { Actions, Slider } from "./schema";

interface Molecule {
  coordinates: { dtype: string; bytes: DataView<ArrayBuffer> };
  origins: unknown[];
}

interface Content {
  slider: Slider | null;
  lag: number;
  frames: Record<string, { parts: object; states: Record<string, [unknown, string | null]>; notices: string[] }>;
  selected: string | null;
  molecules: Record<string, Molecule>;
  atoms: object | null;
  look: object;
  described: Record<string, unknown>;
  movie: object | null;
}

const TABS = [
  ["network", "Network"],
  ["states", "States"],
];

type Listener = Parameters<Model["on"]>[1];

function revive(key: string, value: unknown): unknown {
  if (key !== "bytes" || typeof value !== "string") return value;
  return new DataView(fromBase64(value).buffer);
}

function typical(molecule: Molecule): Molecule {
  const {
    coordinates: { dtype, bytes },
    origins,
  } = molecule;
  const first = new DataView(bytes.buffer, 0, bytes.byteLength / origins.length);
  return { ...molecule, coordinates: { dtype, bytes: first }, origins: origins.slice(0, 1) };
}

export class Recording implements Model {
  private readonly content: Content;
  private readonly typicals: Record<string, Molecule>;
  private readonly listeners = new Set<[string, Listener]>();
  private parts: Record<string, unknown> = {};
  private ensemble = false;
  private playing = false;
  private tab: unknown = "network";
  private revision = 0;

  constructor(json: string) {
    this.content = JSON.parse(json, revive);
    this.typicals = Object.fromEntries(
      Object.entries(this.content.molecules).map(([key, each]) => [key, typical(each)]),
    );
    this.answer(null);
  }

  get hasMovie(): boolean {
    return this.content.movie !== null;
  }

  get(name: string): unknown {
    return this.parts[name];
  }

  on(event: string, callback: Listener): void {
    this.listeners.add([event, callback]);
  }

  /** The views live as long as the page does. */
  off(): void {}

  send(request: unknown): void {
    const { id, actions } = request as { id: string; actions: [keyof Actions, unknown][] };
    for (const [action, value] of actions) {
      if (action === "select") this.content.selected = value as string | null;
      if (action === "select" || action === "play") this.playing = action === "play";
      if (action !== "set") continue;
      const [parameter, chosen] = value as Actions["set"];
      if (parameter === "lag") this.content.lag = chosen as number;
      if (parameter === "ensemble") this.ensemble = chosen as boolean;
      if (parameter === "tab") this.tab = chosen;
      if (parameter in this.content.look) this.content.look = { ...this.content.look, [parameter]: chosen };
    }
    setTimeout(() => this.answer(id));
  }

  private answer(answers: string | null): void {
    const { slider, lag, frames, selected, molecules, atoms, look, described, movie } = this.content;
    const { parts, states, notices } = frames[lag];
    const [state, key] = states[selected ?? ""] ?? [null, null];
    const before = this.parts;
    this.parts = {
      ...parts,
      _sliders: { lag: slider && { ...slider, value: lag } },
      _selection: { group: state && selected, node: null, route: [] },
      _state: state,
      _molecule: key && (this.ensemble ? molecules : this.typicals)[key],
      _atoms: atoms,
      _look: look,
      _reel: null,
      _menus: Object.keys(described).length ? { tab: { title: "View", options: TABS, value: this.tab } } : {},
      _view: { tab: this.tab, scene: described[selected ?? ""] ?? null, pending: false, menus: [], sliders: [] },
      ...(this.playing && movie),
      ensemble: key && molecules[key].origins.length > 1 ? this.ensemble : null,
      _status: { revision: ++this.revision, answers, error: null, notices },
    };
    for (const name of Object.keys(this.parts).filter((name) => this.parts[name] !== before[name])) {
      for (const [event, callback] of this.listeners) if (event === `change:${name}`) callback({});
    }
  }
}
