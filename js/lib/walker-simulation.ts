// Walkers on a Markov chain, simulated jump by jump, with the counts that estimate a committor and the rate.
import type { Walk } from "./schema";

const [SOURCE, SINK] = [1, 2];
const LONGEST_TRAIL = 1500;

export interface Walker {
  state: number;
  previous: number;
  /** When it came to its state, and when it will leave. */
  since: number;
  until: number;
  fromSource: boolean;
  /** Whether it has met the probe since it last was at either end. */
  probed: boolean;
  /** The states since it left the source. Of a long trail, only every `stride`-th is kept. */
  trail: number[];
  stride: number;
  jumps: number;
}

/** Marsaglia's xorshift128, in (0, 1). */
function generator(seed: number): () => number {
  const state = Int32Array.of(seed, 362436069, 521288629, 88675123);
  const next = () => {
    const t = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    state[3] ^= (state[3] >>> 19) ^ t ^ (t >>> 8);
    return ((state[3] >>> 0) + 0.5) / 2 ** 32;
  };
  for (let round = 0; round < 64; round++) next();
  return next;
}

export class WalkerSimulation {
  time = 0;
  readonly walkers: Walker[];
  /** The reactive pieces that were finished last, the newest first. */
  readonly pieces: number[][] = [];
  /** Transitions, and the time that walkers have spent coming from the source. */
  transitions = 0;
  private waited = 0;
  /** Visits to the probe that have ended at either end, and those that ended in the sink. */
  visits = 0;
  private successes = 0;
  private probe = -1;
  private readonly random: () => number;

  constructor(private readonly walk: Walk) {
    this.random = generator(walk.seed);
    this.walkers = Array.from({ length: walk.count }, () => {
      let [state, left] = [0, this.random()];
      while (state < walk.exits.length - 1 && left > walk.populations[state]) left -= walk.populations[state++];
      const fromSource = this.random() < walk.backward[state];
      const until = this.stay(state);
      return { state, previous: state, since: 0, until, fromSource, probed: false, trail: [], stride: 1, jumps: 0 };
    });
  }

  get committor(): number {
    return this.successes / this.visits;
  }

  get rate(): number {
    return this.transitions / this.waited;
  }

  watch(probe: number): void {
    [this.probe, this.visits, this.successes] = [probe, 0, 0];
    for (const walker of this.walkers) walker.probed = false;
  }

  /** Exponential in continuous time, and geometric in steps. */
  private stay(state: number): number {
    const { exits, lag_time: lag } = this.walk;
    const draw = Math.log(this.random());
    return lag
      ? lag * Math.max(Math.ceil(draw / Math.log1p(-Math.min(exits[state] * lag, 1))), 1)
      : -draw / exits[state];
  }

  private jump(walker: Walker): void {
    const { offsets, targets, thresholds, roles } = this.walk;
    const [draw, last] = [this.random(), offsets[walker.state + 1] - 1];
    let at = offsets[walker.state];
    while (at < last && thresholds[at] < draw) at++;
    walker.previous = walker.state;
    walker.state = targets[at];
    walker.since = walker.until;
    walker.until += this.stay(walker.state);
    const role = roles[walker.state];
    if (walker.fromSource && role !== SOURCE) this.extend(walker, role === SINK);
    if (!role) {
      walker.probed ||= walker.state === this.probe;
      return;
    }
    if (walker.probed) {
      this.visits++;
      if (role === SINK) this.successes++;
    }
    if (walker.fromSource && role === SINK) {
      this.transitions++;
      if (this.pieces.unshift(walker.trail) > 8) this.pieces.pop();
    }
    if (walker.trail.length) walker.trail = [];
    walker.stride = 1;
    walker.probed = false;
    walker.fromSource = role === SOURCE;
  }

  private extend(walker: Walker, arrived: boolean): void {
    if (!walker.trail.length) walker.trail.push(walker.previous);
    if (arrived || walker.jumps++ % walker.stride === 0) walker.trail.push(walker.state);
    if (walker.trail.length < LONGEST_TRAIL || arrived) return;
    walker.trail = walker.trail.filter((_, at) => at % 2 === 0);
    walker.stride *= 2;
  }

  advance(duration: number): void {
    const end = this.time + duration;
    for (const walker of this.walkers) {
      let now = this.time;
      while (walker.until <= end) {
        if (walker.fromSource) this.waited += walker.until - now;
        now = walker.until;
        this.jump(walker);
      }
      if (walker.fromSource) this.waited += end - now;
    }
    this.time = end;
  }
}
