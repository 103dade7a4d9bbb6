import assert from "node:assert/strict";
import { test } from "node:test";
import { WalkerSimulation } from "../lib/walker-simulation";

/** Four states in a line, with 0.1 to each neighbour. From end to end, q⁺ is 0, ⅓, ⅔, 1 and 1/k is 60. */
const line = (lag_time, seed = 1) => ({
  offsets: [0, 1, 3, 5, 6],
  targets: [1, 0, 2, 1, 3, 2],
  thresholds: [1, 0.5, 1, 0.5, 1, 1],
  exits: [0.1, 0.2, 0.2, 0.1],
  lag_time,
  roles: [1, 0, 0, 2],
  populations: [0.25, 0.25, 0.25, 0.25],
  backward: [1, 2 / 3, 1 / 3, 0],
  count: 20,
  seed,
});

function run(walk, duration) {
  const simulation = new WalkerSimulation(walk);
  simulation.watch(1);
  for (let part = 0; part < 10; part++) simulation.advance(duration / 10);
  return simulation;
}

for (const lag of [0, 1]) {
  test(`the counts converge on the exact committor and rate, with a lag time of ${lag}`, () => {
    const simulation = run(line(lag), 300_000);
    assert.ok(Math.abs(simulation.committor - 1 / 3) < 0.01, `${simulation.committor}`);
    assert.ok(Math.abs(60 * simulation.rate - 1) < 0.02, `${simulation.rate}`);
  });
}

test("a reactive piece goes from source to sink, and touches neither on the way", () => {
  const { pieces } = run(line(1), 2000);
  assert.equal(pieces.length, 8);
  for (const piece of pieces) assert.match(piece.join(""), /^0(12)+3$/);
});

test("the seed decides the walk", () => {
  const [first, same, other] = [1, 1, 2].map((seed) => run(line(0, seed), 2000).rate);
  assert.equal(first, same);
  assert.notEqual(first, other);
});
