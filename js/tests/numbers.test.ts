import assert from "node:assert/strict";
import { test } from "node:test";
import { percent } from "../lib/dom";
import { scale } from "../views/axes";

test("a small share is not written as nothing", () => {
  assert.deepEqual([0, 0.000_012_34, 0.123_45, 1].map(percent), ["0.0%", "0.0012%", "12.3%", "100.0%"]);
});

test("scales map values to pixels and back", () => {
  const [linear, log] = [false, true].map((log) => scale({ low: 1, high: 100, log }, 200, 0));
  assert.deepEqual([linear.forward(1), linear.forward(50.5), linear.back(0)].map(Math.round), [200, 100, 100]);
  assert.deepEqual([log.forward(10), log.back(100)].map(Math.round), [100, 10]);
  assert.ok(Number.isFinite(log.forward(0)));
});
