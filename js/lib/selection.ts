// What the user is pointing at. Views in one widget share it without a trip to Python.
import type { Link } from "./link";

/** A value that changes too often to redraw everything for. */
class Signal<T> {
  private listeners: ((value: T) => void)[] = [];

  constructor(public value: T) {}

  set(value: T): void {
    this.value = value;
    for (const listener of this.listeners) listener(value);
  }

  on(listener: (value: T) => void): void {
    this.listeners.push(listener);
  }
}

export class LiveSelection {
  /** The atoms that a chart is pointing at. */
  readonly lit = new Signal<number[]>([]);
  /** Where the movie is: its frame, its macrostate, and its place in the projection. */
  readonly marker = new Signal<{ frame: number; group: string | null; place?: (number | null)[] } | null>(null);
  /** The selected macrostate, and within it perhaps one microstate. */
  group: string | null = null;
  node: string | null = null;
  /** A pathway that was clicked, and one under the pointer. */
  pinned: string[] = [];
  hovered: string[] = [];
  /** One state, or the two ends of an arrow, under the pointer in a network. */
  pointed: string[] = [];
  /** The bottleneck of each pathway in the table that is in sight, by its route. */
  readonly necks = new Map<string, string[]>();
  private listeners: (() => void)[] = [];

  /** With `synced`, the pinned pathway is a trait, so that separate widgets can be linked. */
  constructor(
    private readonly link: Link,
    private readonly synced = false,
  ) {
    const follow = () => {
      const told = link.get("_selection");
      if (!told) return;
      const pinned = synced ? told.route : this.pinned;
      if (told.group !== this.group || told.node !== this.node || `${pinned}` !== `${this.pinned}`) {
        this.update({ group: told.group, node: told.node, pinned });
      }
    };
    link.onIdle(follow);
    follow();
  }

  get route(): string[] {
    return this.hovered.length ? this.hovered : this.pinned;
  }

  update(change: Partial<Pick<LiveSelection, "group" | "node" | "pinned" | "hovered" | "pointed">>): void {
    Object.assign(this, change);
    for (const listener of this.listeners) listener();
  }

  select(id: string, group: string = id): void {
    this.link.act("select", id, "select");
    this.update({ group, node: id === group ? null : id });
  }

  pin(route: string[]): void {
    if (this.synced) this.link.act("highlight", route.length ? route : null, "highlight");
    this.update({ pinned: route });
  }

  isSelected(id: string, group: string): boolean {
    return this.node === null ? group === this.group : id === this.node;
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }
}
