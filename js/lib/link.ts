// The connection to Python. One request is in flight at a time; meanwhile, newer values replace older ones.
// A slider's earlier pictures are shown at once, and only until Python's answer is here.
import { download } from "./dom";
import type { Actions, Parts, Value } from "./schema";
import { type Scenes, Visited } from "./visited";

export interface Message {
  progress?: string;
  download?: string;
  answers?: string;
  /** A download's bytes, in base 64. */
  content?: string;
  viewer?: string;
  still?: [mark: string, html: string];
}

/** The part of anywidget's model that is used here. */
export interface Model {
  get(name: string): unknown;
  on(event: string, callback: (message: Message) => void): void;
  off(event: string, callback: (message: Message) => void): void;
  send(content: unknown): void;
  set?(name: string, value: unknown): void;
  save_changes?(): void;
  widget_manager?: unknown;
}

const ARRAYS = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  int16: Int16Array,
  uint8: Uint8Array,
};

function decode(value: unknown): unknown {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(decode);
  if ("dtype" in value && "bytes" in value) {
    const { buffer, byteOffset, byteLength } = value.bytes as DataView<ArrayBuffer>;
    return new ARRAYS[value.dtype as keyof typeof ARRAYS](buffer.slice(byteOffset, byteOffset + byteLength));
  }
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, decode(item)]));
}

/** Each control reads its part after every answer. */
const decoded = new WeakMap<object, unknown>();

/** Python says what it is doing well before this. */
const LONG_SILENCE_MS = 5000;
const NO_ANSWER = "No answer from the kernel. It is busy, or gone";

export class Link {
  private waiting = new Map<string, [string, unknown]>();
  private inFlight: string | null = null;
  private step: string | null = null;
  private listeners: ((busy: boolean, step: string | null) => void)[] = [];
  private readonly prefix = Math.random().toString(36).slice(2);
  private count = 0;
  private gesture: string | null = null;
  private gestureOfWaiting: string | null = null;
  private readonly visited = new Visited();
  private recalled: Scenes | null = null;
  private overtaken = false;
  private unannounced = false;
  private isCut = false;
  private readonly cutListeners: (() => void)[] = [];
  private silence: ReturnType<typeof setTimeout> | undefined;
  private width = 0;
  private revision: number | undefined;
  private readonly watchers: (() => void)[] = [];

  constructor(
    readonly model: Model,
    readonly signal: AbortSignal,
  ) {
    signal.addEventListener("abort", () => clearTimeout(this.silence));
    this.listen("change:_status", () => {
      const revision = this.get("_status")?.revision;
      this.step = this.get("_status")?.working ?? null;
      if (this.inFlight !== null && this.get("_status")?.answers === this.inFlight) this.inFlight = null;
      // A picture that has only been filled in is of the same revision.
      else if (revision === undefined || revision !== this.revision) this.visited.follow(null);
      this.revision = revision;
      this.keepVisited();
      this.flush();
      if (this.recalled && (this.overtaken || !this.pending)) this.showRecalled(null);
      if (this.unannounced && !this.pending && this.step === null) this.tellHost();
    });
    this.listen("msg:custom", (message) => {
      if (message.still) return;
      if (message.download && message.answers?.startsWith(this.prefix))
        download(message.download, message.content ?? "");
      if (message.progress) this.step = message.progress;
      this.announce();
    });
  }

  /** For a kernel that is known to be gone: nothing is sent or waited for any more. */
  cut(): void {
    this.isCut = true;
    this.inFlight = this.step = null;
    this.waiting.clear();
    if (this.recalled) this.showRecalled(null);
    this.announce();
    for (const callback of this.cutListeners.splice(0)) callback();
  }

  onCut(callback: () => void): void {
    this.cutListeners.push(callback);
  }

  private listen(event: string, callback: Parameters<Model["on"]>[1]): void {
    this.model.on(event, callback);
    this.signal.addEventListener("abort", () => this.model.off(event, callback));
  }

  get<K extends keyof Parts>(name: K): Parts[K] | null {
    const part = this.encoded(name) ?? null;
    if (part === null || typeof part !== "object") return part as Parts[K] | null;
    if (!decoded.has(part)) decoded.set(part, decode(part));
    return decoded.get(part) as Parts[K];
  }

  /** marimo runs the cells that use a widget again only when the page sets one of its traits. */
  private tellHost(): void {
    this.unannounced = false;
    const count = this.get("_changes");
    if (count === null) return;
    this.model.set?.("_changes", count + 1);
    this.model.save_changes?.();
  }

  private encoded(name: string): unknown {
    return this.recalled && name in this.recalled ? this.recalled[name] : this.model.get(name);
  }

  private keepVisited(): void {
    const [slider, status] = [this.get("_sliders")?.[this.visited.slider ?? ""], this.get("_status")];
    const alone = [...this.waiting.keys()].every((key) => key === this.visited.slider);
    if (slider && alone && !status?.error && !status?.working)
      this.visited.keep(slider.value, (part) => this.model.get(part));
  }

  private showRecalled(scenes: Scenes | null): void {
    [this.recalled, this.overtaken] = [scenes, false];
    for (const update of this.watchers) update();
  }

  /** Whether what is shown is from an earlier visit, and Python's answer is still on its way. */
  get isRecalled(): boolean {
    return this.recalled !== null && !this.overtaken;
  }

  /** Calls back now, and whenever the part changes. */
  watch<K extends keyof Parts>(name: K, callback: (part: Parts[K] | null) => void): void {
    let shown = this.encoded(name);
    const update = () => {
      if (shown === this.encoded(name)) return;
      shown = this.encoded(name);
      callback(this.get(name));
    };
    this.listen(`change:${name}`, update);
    this.watchers.push(update);
    callback(this.get(name));
  }

  /** The same, but only while there is something to show. */
  show<K extends keyof Parts>(name: K, callback: (part: Parts[K]) => void): void {
    this.watch(name, (part) => part !== null && callback(part));
  }

  /** The actions from now until the next press of a button or key are one step to undo. */
  beginGesture(): void {
    this.gesture = `${this.prefix}-${this.count++}`;
  }

  /** Of waiting actions with the same key, only the latest is sent. Without a key, none is dropped. */
  act<K extends keyof Actions>(name: K, value: Actions[K], key = `${this.count++}`): void {
    if (this.isCut) return;
    this.unannounced ||= !["resize", "send_viewer", "export"].includes(name);
    if (key !== this.visited.slider) this.visited.follow(null);
    this.waiting.delete(key);
    this.waiting.set(key, [name, value]);
    this.gestureOfWaiting = this.gesture;
    this.flush();
  }

  /** Tells Python the room that the view has. Charts need only the width. */
  resize(width: number, height: number | null): void {
    if (height === null && Math.round(width) === this.width) return;
    this.width = Math.round(width);
    this.act("resize", [this.width, height && Math.round(height)], "resize");
  }

  set(parameter: string, value: Value): void {
    this.act("set", [parameter, value], parameter);
  }

  slide(parameter: string, value: Value): void {
    this.visited.follow(parameter);
    if (!this.pending) this.keepVisited();
    const scenes = this.visited.recall(value);
    if (scenes) this.showRecalled(scenes);
    else this.overtaken = true;
    this.set(parameter, value);
  }

  /** The script of the package's own molecule viewer. */
  fetchViewer(): Promise<string> {
    return new Promise((resolve, reject) => {
      this.listen("msg:custom", (message) => message.viewer && resolve(message.viewer));
      this.signal.addEventListener("abort", () => reject(new Error("The widget was closed")));
      this.act("send_viewer", null);
    });
  }

  /** Whether Python has yet to answer something. */
  get pending(): boolean {
    return this.inFlight !== null;
  }

  onBusy(callback: (busy: boolean, step: string | null) => void): void {
    this.listeners.push(callback);
  }

  /** Controls call this to take on Python's values, which are stale as long as a request is on its way. */
  onIdle(callback: () => void): void {
    this.onBusy(() => this.pending || callback());
  }

  private flush(): void {
    if (this.inFlight === null && this.waiting.size) {
      const actions = [...this.waiting.values()];
      this.waiting.clear();
      this.inFlight = `${this.prefix}-${this.count++}`;
      this.model.send({ id: this.inFlight, actions, gesture: this.gestureOfWaiting });
    }
    this.announce();
  }

  private announce(): void {
    clearTimeout(this.silence);
    if (this.pending && this.step === null && !this.signal.aborted) {
      this.silence = setTimeout(() => {
        this.step = NO_ANSWER;
        this.announce();
      }, LONG_SILENCE_MS);
    }
    for (const listener of this.listeners) listener(this.pending || this.step !== null, this.step);
  }
}
