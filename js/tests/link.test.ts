import assert from "node:assert/strict";
import { test } from "node:test";
import { connect } from "./kernel";

test("while a request is unanswered, only the latest value of each control waits", () => {
  const { link, sent, answer } = connect();
  for (const lag of [1, 2, 3]) link.set("lag", lag);
  link.set("sigma", 20);
  link.set("lag", 4);
  assert.equal(sent.length, 1);
  answer();
  assert.deepEqual(sent[1].actions, [
    ["set", ["sigma", 20]],
    ["set", ["lag", 4]],
  ]);
  assert.ok(link.pending);
  answer();
  assert.ok(!link.pending);
});

test("an action without a key is never dropped", () => {
  const { link, sent, answer } = connect();
  for (let count = 0; count < 3; count++) link.act("advance", 1);
  answer();
  assert.equal(sent[1].actions.length, 2);
});

test("an answer to another page leaves this one waiting", () => {
  const { link, answer } = connect();
  link.set("lag", 1);
  answer({}, "another-0");
  assert.ok(link.pending);
});

test("progress makes it busy until the next status", () => {
  const { link, emit, answer } = connect();
  const seen = [];
  link.onBusy((...state) => seen.push(state));
  emit("msg:custom", { progress: "Clustering" }, []);
  answer();
  assert.deepEqual(seen, [
    [true, "Clustering"],
    [false, null],
  ]);
});

test("arrays are decoded from the middle of a buffer, aligned or not", () => {
  const bytes = new DataView(new ArrayBuffer(24), 3, 16);
  bytes.setFloat64(0, 0.25, true);
  bytes.setFloat64(8, -3, true);
  const { link } = connect({ _table: { nested: [{ dtype: "float64", bytes }], caption: "x" } });
  assert.deepEqual(link.get("_table"), { nested: [Float64Array.of(0.25, -3)], caption: "x" });
});

test("a view that is gone hears nothing more", () => {
  const { link, answer, life } = connect();
  const seen = [];
  link.show("_atoms", (atoms) => seen.push(atoms));
  answer({ _atoms: "first" });
  life.abort();
  answer({ _atoms: "second" });
  assert.deepEqual(seen, ["first"]);
});

function visitedTwoLags() {
  const at = (value, _table) => ({ _sliders: { lag: { value } }, _table });
  const kernel = connect(at(1, "first"));
  const seen = [];
  kernel.link.watch("_table", (table) => seen.push(table));
  kernel.link.slide("lag", 2);
  kernel.answer(at(2, "second"));
  return { ...kernel, seen, at };
}

test("a value that was visited is shown at once, and then Python's answer replaces it", () => {
  const { link, answer, seen, at } = visitedTwoLags();
  link.slide("lag", 1);
  assert.deepEqual(seen, ["first", "second", "first"]);
  answer(at(1, "renamed"));
  assert.deepEqual(seen.slice(3), ["renamed"]);
});

test("the answer to an earlier move doesn't replace it", () => {
  const { link, answer, seen, at } = visitedTwoLags();
  link.slide("lag", 3);
  link.slide("lag", 1);
  answer(at(3, "third"));
  assert.deepEqual(seen.slice(2), ["first"]);
});

test("a refused value goes back to what Python has", () => {
  const { link, answer, seen } = visitedTwoLags();
  link.slide("lag", 1);
  answer();
  assert.equal(seen.at(-1), "second");
});

for (const [name, change] of Object.entries({
  "another slider": (link) => link.slide("sigma", 3),
  "an action": (link) => link.act("tidy", null),
  "a cell": () => {},
})) {
  test(`after ${name}, nothing is recalled`, () => {
    const { link, answer, seen } = visitedTwoLags();
    change(link);
    answer();
    link.slide("lag", 1);
    assert.deepEqual(seen, ["first", "second"]);
  });
}

test("a long silence is told, and a kernel that is gone is not waited for", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { link, sent } = connect();
  let told = null;
  link.onBusy((busy, step) => {
    told = [busy, step];
  });
  link.set("lag", 1);
  context.mock.timers.tick(5000);
  assert.match(told[1], /No answer from the kernel/);
  link.cut();
  link.set("lag", 2);
  assert.deepEqual([told, sent.length], [[false, null], 1]);
});
