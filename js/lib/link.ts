// The connection to Python. One request is in flight at a time; meanwhile, newer values replace older ones.
import { download } from "./dom";
import type { Actions, Parts, Value } from "./schema";

interface Message {
  progress?: string;
  download?: string;
  answers?: string;
  viewer?: boolean;
}

/** The part of anywidget's model that is used here. */
export interface Model {
  get(name: string): unknown;
  on(event: string, callback: (message: Message, buffers: DataView<ArrayBuffer>[]) => void): void;
  off(event: string, callback: (message: Message, buffers: DataView<ArrayBuffer>[]) => void): void;
  send(content: unknown): void;
  widget_manager?: unknown;
}

const ARRAYS = { float64: Float64Array, float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

function decode(value: unknown): unknown {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(decode);
  if ("dtype" in value && "bytes" in value) {
    const { buffer, byteOffset, byteLength } = value.bytes as DataView<ArrayBuffer>;
    return new ARRAYS[value.dtype as keyof typeof ARRAYS](buffer.slice(byteOffset, byteOffset + byteLength));
  }
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, decode(item)]));
}

export class Link {
  private waiting = new Map<string, [string, unknown]>();
  private inFlight: string | null = null;
  private step: string | null = null;
  private listeners: ((busy: boolean, step: string | null) => void)[] = [];
  private readonly prefix = Math.random().toString(36).slice(2);
  private count = 0;

  constructor(
    readonly model: Model,
    readonly signal: AbortSignal,
  ) {
    this.listen("change:_status", () => {
      this.step = this.get("_status")?.working ?? null;
      if (this.get("_status")?.answers === this.inFlight) this.inFlight = null;
      this.flush();
    });
    this.listen("msg:custom", (message, buffers) => {
      if (message.download && message.answers?.startsWith(this.prefix)) download(message.download, buffers[0]);
      if (message.progress) this.step = message.progress;
      this.announce();
    });
  }

  private listen(event: string, callback: Parameters<Model["on"]>[1]): void {
    this.model.on(event, callback);
    this.signal.addEventListener("abort", () => this.model.off(event, callback));
  }

  get<K extends keyof Parts>(name: K): Parts[K] | null {
    return decode(this.model.get(name) ?? null) as Parts[K] | null;
  }

  /** Calls back now, and whenever the part changes. */
  watch<K extends keyof Parts>(name: K, callback: (part: Parts[K] | null) => void): void {
    this.listen(`change:${name}`, () => callback(this.get(name)));
    callback(this.get(name));
  }

  /** The same, but only while there is something to show. */
  show<K extends keyof Parts>(name: K, callback: (part: Parts[K]) => void): void {
    this.watch(name, (part) => part !== null && callback(part));
  }

  /** Of waiting actions with the same key, only the latest is sent. Without a key, none is dropped. */
  act<K extends keyof Actions>(name: K, value: Actions[K], key = `${this.count++}`): void {
    this.waiting.delete(key);
    this.waiting.set(key, [name, value]);
    this.flush();
  }

  set(parameter: string, value: Value): void {
    this.act("set", [parameter, value], parameter);
  }

  /** The script of the package's own molecule viewer. */
  fetchViewer(): Promise<DataView<ArrayBuffer>> {
    return new Promise((resolve, reject) => {
      this.listen("msg:custom", (message, buffers) => message.viewer && resolve(buffers[0]));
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
      this.model.send({ id: this.inFlight, actions });
    }
    this.announce();
  }

  private announce(): void {
    for (const listener of this.listeners) listener(this.pending || this.step !== null, this.step);
  }
}
