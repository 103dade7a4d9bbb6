// Stands in for Python on a page with no kernel, by answering from results that export/web_page.py recorded.
import { fromBase64 } from "./dom";
import type { Model } from "./link";
import type { Actions, Slider } from "./schema";

interface PageState {
  state: unknown;
  molecule: unknown;
  typical: unknown;
  charts: unknown;
}

interface PageFrame {
  parts: object;
  /** For a narrow panel and a wide one. */
  networks: { width: number }[];
  states: Record<string, PageState>;
  selected: string | null;
  notices: string[];
  methods: string;
  movie: object | null;
}

interface Content {
  slider: Slider | null;
  lag: number;
  frames: Record<string, PageFrame>;
  atoms: object | null;
  look: object;
  ensemble: boolean;
}

const TABS = [
  ["network", "Network"],
  ["states", "States"],
];

type Listener = Parameters<Model["on"]>[1];

/** Undoes `_packed` of export/web_page.py. */
export async function unpacked(base64: string): Promise<Content> {
  const stream = new Blob([fromBase64(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const [written, text] = (await new Response(stream).text()).split("\n");
  const blobs = (JSON.parse(written) as string[]).map((blob) => new DataView(fromBase64(blob).buffer));
  return JSON.parse(text, (key, value) => (key === "bytes" ? blobs[value] : value));
}

export class Recording implements Model {
  private readonly listeners = new Set<[string, Listener]>();
  private parts: Record<string, unknown> = {};
  /** The macrostate that the reader has clicked. */
  private chosen: string | null = null;
  private playing = false;
  private tab: unknown = "network";
  private width = Infinity;
  private revision = 0;

  constructor(private readonly content: Content) {
    this.answer(null);
  }

  get frame(): PageFrame {
    return this.content.frames[this.content.lag];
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
      if (action === "select") this.chosen = value as string | null;
      if (action === "select" || action === "play") this.playing = action === "play";
      if (action === "resize") this.width = (value as Actions["resize"])[0];
      if (action === "set") this.setParameter(...(value as Actions["set"]));
    }
    setTimeout(() => this.answer(id));
  }

  private setParameter(parameter: string, value: unknown): void {
    if (parameter === "lag" || parameter === "transition") this.playing = false;
    if (parameter === "lag") this.content.lag = value as number;
    if (parameter === "ensemble") this.content.ensemble = value as boolean;
    if (parameter === "tab") this.tab = value;
    if (parameter in this.content.look) this.content.look = { ...this.content.look, [parameter]: value };
  }

  private answer(answers: string | null): void {
    const { slider, lag, atoms, look, ensemble } = this.content;
    const { parts, states, networks, notices, movie } = this.frame;
    const selected = this.chosen ?? this.frame.selected;
    const shown: PageState | undefined = states[selected ?? ""];
    const hasCharts = Object.values(states).some(({ charts }) => charts);
    const before = this.parts;
    this.parts = {
      ...parts,
      _network: networks.findLast(({ width }) => 0.85 * width <= this.width) ?? networks[0],
      _sliders: { lag: slider && { ...slider, value: lag } },
      _selection: { group: shown ? selected : null, node: selected?.startsWith("w") ? selected : null, route: [] },
      _state: shown?.state ?? null,
      _molecule: (!ensemble && shown?.typical) || shown?.molecule || null,
      _atoms: atoms,
      _look: look,
      _reel: null,
      _menus: hasCharts ? { tab: { title: "View", options: TABS, value: this.tab } } : {},
      _view: { tab: this.tab, scene: shown?.charts ?? null, pending: false, menus: [], sliders: [] },
      ...(this.playing && movie),
      ensemble: shown?.typical ? ensemble : null,
      _status: { revision: ++this.revision, answers, error: null, notices },
    };
    for (const name of Object.keys(this.parts).filter((name) => this.parts[name] !== before[name])) {
      for (const [event, callback] of this.listeners) if (event === `change:${name}`) callback({});
    }
  }
}
