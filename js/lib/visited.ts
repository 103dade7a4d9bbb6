// The pictures at the values that one slider has had since anything else changed.
import type { Value } from "./schema";

export type Scenes = Record<string, unknown>;

const PARTS = ["_view", "_table", "_readouts", "_verdict", "_ends", "_state"];
const MOST = 40;

export class Visited {
  slider: string | null = null;
  private readonly scenes = new Map<Value, Scenes>();

  /** Null for a change that is no slider's. */
  follow(slider: string | null): void {
    if (slider !== this.slider) this.scenes.clear();
    this.slider = slider;
  }

  keep(value: Value, get: (part: string) => unknown): void {
    this.scenes.delete(value);
    this.scenes.set(value, Object.fromEntries(PARTS.map((part) => [part, get(part)])));
    if (this.scenes.size > MOST) this.scenes.delete(this.scenes.keys().next().value as Value);
  }

  recall(value: Value): Scenes | null {
    return this.scenes.get(value) ?? null;
  }
}
