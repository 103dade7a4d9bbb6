// What Python sends. Each type mirrors the dataclass of the same name in tptwidgets/scenes,
// and tests/widgets/test_schema.py checks real messages against it.

export type Point = [number, number];
export type Value = string | number | boolean | null;

export interface Status {
  revision: number;
  answers: string | null;
  error: string | null;
  notices: string[];
  /** What Python is working on in the background that will change the picture. */
  working: string | null;
}

/** A setting that the user has set, and whose control is folded away. */
export interface Override {
  name: string;
  title: string;
  value: string;
}

export interface ExportEntry {
  heading: string;
  title: string;
  what: string;
  suffixes: string[];
}

export interface Slider {
  title: string;
  values: number[];
  texts: string[];
  value: number;
  suggested: number | null;
}

export interface Menu {
  title: string;
  options: [Value, string][];
  value: Value;
}

/** Where the Explorer puts the control of a step's parameter. */
export type Control = [place: string, kind: "slider" | "menu" | "checkbox", parameter: string, title: string];

export type End = "source" | "sink";

export type Role = End | "event_a" | "event_b";

export interface Ends extends Record<Role, string[]> {
  states: [id: string, name: string, colour: string, population: string][];
  suggested: Role[];
  chosen: Role[];
  titles: Record<string, string>;
}

export interface Readout {
  name: string;
  value: string;
  explanation: string;
  interval: string;
}

export interface VerdictScene {
  tone: "good" | "bad" | "";
  text: string;
  advice: string;
  can_try: boolean;
  routes: VerdictScene | null;
}

export interface Selection {
  group: string | null;
  node: string | null;
  route: string[];
}

export interface Node {
  id: string;
  group: string;
  title: string;
  tip: string;
  label: string;
  tag: string;
  x: number;
  y: number;
  r: number;
  colour: string;
  faded: boolean;
}

export interface Edge {
  tail: string;
  head: string;
  points: number[];
  tip: Point;
  width: number;
  text: string;
  label: string;
  label_at: Point | null;
  bottleneck: boolean;
  opacity: number;
}

export interface SizeLegend {
  title: string;
  samples: [number, string][];
}

export interface Ruler {
  title: string;
  y: number;
  ticks: [number, string][];
}

interface Canvas {
  width: number;
  height: number;
  ruler: Ruler;
  widths: SizeLegend;
  areas: SizeLegend;
}

export interface NetworkScene extends Canvas {
  kind: "network";
  nodes: Node[];
  edges: Edge[];
}

export interface CloudScene extends Canvas {
  kind: "cloud";
  ids: string[];
  names: string[];
  group_of: Int32Array;
  groups: string[];
  colours: string[];
  x: Float64Array;
  y: Float64Array;
  r: Float64Array;
  populations: Float64Array;
  committors: Float64Array;
  ends: Int32Array;
  tails: Int32Array;
  heads: Int32Array;
  thickness: Float64Array;
}

export type FluxScene = NetworkScene | CloudScene;

export interface TableScene {
  states: [id: string, group: string, name: string, colour: string][];
  nodes: Int32Array;
  offsets: Int32Array;
  bottlenecks: Int32Array;
  shares: Float64Array;
  caption: string;
  intervals: Point[];
  seen: [share: number, low: number, high: number][];
  n_seen: number;
}

export interface Axis {
  title: string;
  low: number;
  high: number;
  ticks: [number, string][];
  log: boolean;
}

export interface Mark {
  kind: "line" | "arrows" | "dots" | "text" | "band" | "bars" | "rule";
  x: (number | null)[];
  y: (number | null)[];
  y2: (number | null)[];
  colour: string;
  style: "" | "dashed" | "dotted" | "hollow" | "before" | "below" | "above" | "centred" | "plain";
  size: number;
  name: string;
  tips: string[];
  keys: string[];
  least_width: number;
}

export interface Raster {
  width: number;
  height: number;
  pixels: Uint8Array<ArrayBuffer>;
}

export interface Cells {
  texts: string[];
  x_edges: number[];
  y_edges: number[];
  index: Int16Array | Int32Array | null;
  columns: string[];
  rows: string[];
  joiner: string;
}

export interface Chart {
  x: Axis;
  y: Axis;
  marks: Mark[];
  title: string;
  titles: [width: number, text: string][];
  image: Raster | null;
  grid: boolean;
  left: number | null;
  parameter: string;
  choices: [x: number, value: Value, text: string][];
  chosen: Value;
  pickable: boolean;
  lasso: boolean;
  lights: { across: number[][]; up: number[][] } | null;
  cells: Cells | null;
  marker: boolean;
  keeps_shape: boolean;
  margins: [left: number, top: number, right: number, bottom: number];
  least_lengths: [x: number[], y: number[]];
}

export interface ColourBar {
  title: string;
  colours: string[];
  low: string;
  high: string;
}

export interface Panel {
  name: string;
  chart: Chart;
  box: [left: number, top: number, width: number, height: number];
  column: number;
  overhang: [left: number, below: number];
}

export interface Listing {
  name: string;
  parameter: string;
  header: string[];
  rows: string[][];
  chosen: number | null;
}

export interface ChartGrid {
  kind: "charts";
  panels: Panel[];
  least_height: number;
  hint: string;
  findings: [tone: string, text: string][];
  legend: Mark[];
  colour_bar: ColourBar | null;
  listing: Listing | null;
  keys: Mark[];
  is_enlarged: boolean;
}

export interface StateScene {
  id: string;
  name: string;
  colour: string;
  brief: string;
  facts: [string, string][];
  custom: boolean;
  off: boolean | null;
}

export interface MoleculeScene {
  coordinates: Float32Array;
  origins: [short: string, full: string][];
  secondary: Uint8Array;
  flexibility: Float32Array;
  difference: Float32Array;
  pocket: number[];
  reach: number;
  is_movie: boolean;
  beside: [scene: MoleculeScene, name: string, colour: string] | null;
  is_overlay: boolean;
}

export interface AtomsScene {
  text: string;
  is_long_chain: boolean;
  ligand: number[];
  undrawn: number[];
}

export interface Look {
  molecule_style: "cartoon" | "sticks" | "surface" | "trace";
  molecule_color: "sequence" | "structure" | "flexibility" | "difference" | "element";
  hydrogens: boolean;
}

export interface Reel {
  groups: (string | null)[];
  times: string[];
  places: [x: number | null, y: number | null][];
  span: [first: number, last: number];
}

export type Scene = FluxScene | ChartGrid;

export interface TabView {
  tab: string;
  /** Null until there is something new to show. */
  scene: Scene | null;
  pending: boolean;
  /** The names of the tab's own controls. */
  menus: string[];
  sliders: string[];
}

export interface Handle {
  states: number[];
  title: string;
  x: number;
  energy: number;
  least: number;
  colour: string;
}

export interface Diagram {
  frame: Chart;
  names: string[];
  handles: Handle[];
}

export interface Ground {
  chart: Chart;
  x: Float64Array;
  y: Float64Array;
  spread: Point;
}

export interface Walk {
  offsets: Int32Array;
  targets: Int32Array;
  thresholds: Float64Array;
  exits: Float64Array;
  lag_time: number;
  roles: Int32Array;
  populations: Float64Array;
  backward: Float64Array;
  pause: number;
  count: number;
  seed: number;
}

/** The synced traits that views read. */
export interface Parts {
  _diagram: Diagram;
  _ground: Ground;
  _walk: Walk;
  _gauges: { probe: number; gauges: { chart: Chart; text: string; scale: number; unit: string }[] };
  _lesson: { step: number; last: number; caption: string; taken: [route: string, share: string][] };
  playing: boolean;
  speed: number;
  show_widest: boolean;
  _status: Status;
  /** In marimo, how many changes the user has made. */
  _changes: number;
  _controls: Control[];
  _recipe: string;
  _roles: [role: string, molecule: string, reason: string][];
  /** Whether the routes were lumped between other ends than the present ones. */
  _can_regroup: boolean;
  _overrides: Override[];
  _history: { can_undo: boolean; can_redo: boolean };
  /** The tabs that check the model. */
  _checks: string[];
  _sliders: Record<string, Slider | null>;
  _menus: Record<string, Menu>;
  _ends: Ends;
  _readouts: Readout[];
  _verdict: VerdictScene;
  _selection: Selection;
  _view: TabView;
  _network: FluxScene;
  _table: TableScene;
  _state: StateScene;
  _molecule: MoleculeScene;
  /** Structures that Python wants snapshots of. */
  _to_photograph: { request: number; scenes: Record<string, MoleculeScene> };
  _atoms: AtomsScene;
  _look: Look;
  _reel: Reel;
  _has_movies: boolean;
  /** Where there is one Export menu for everything. */
  _exports: ExportEntry[];
  _viewer: string;
  ensemble: boolean;
}

/** What views can ask of Python. The action "x" is taken by the widget's method `_on_x`. */
export interface Actions {
  set: [parameter: string, value: Value];
  resize: [width: number, height: number | null];
  /** The name of the chart that fills the tab. */
  enlarge: string | null;
  select: Value;
  highlight: string[] | null;
  end: [Role, string[]];
  switch: string;
  pick: [panel: string, x: number, y: number];
  lasso: [End, Point[]];
  merge: string[];
  swap: null;
  regroup: null;
  undo: null;
  redo: null;
  try_advice: "routes" | null;
  rename: [id: string, name: string];
  dissolve: string;
  drag: [id: string, height: number];
  tidy: null;
  level: [states: number[], energy: number];
  edge: number[];
  advance: number;
  export: [what: string, suffix: string];
  take_snapshots: null;
  /** PNG files in base 64, under the keys of `_to_photograph`. */
  snapshots: Record<string, string>;
  save_structures: string;
  /** Play a transition through these macrostates and waypoints. */
  play: string[];
  /** Where nglview doesn't work. */
  send_viewer: null;
}
