import assert from "node:assert/strict";
import { test } from "node:test";
import { Link } from "../lib/link";
import { Recording } from "../lib/recording";

const bytes = Buffer.from(Float32Array.of(1, 2, 3, 4, 5, 6).buffer).toString("base64");
const content = {
  slider: { values: [1, 5] },
  lag: 1,
  frames: {
    1: { parts: { _table: { caption: "short" } }, states: { a: [{ name: "A" }, "m"] }, notices: [] },
    5: { parts: { _table: { caption: "long" } }, states: {}, notices: ["Trimmed"] },
  },
  selected: "a",
  molecules: { m: { coordinates: { dtype: "float32", bytes }, origins: ["typical", "other"] } },
  atoms: { text: "ATOM" },
  look: { hydrogens: false },
  described: {},
  movie: { _state: { name: "Transition 1" } },
};
const open = () => new Link(new Recording(JSON.stringify(content)), new AbortController().signal);
const answered = (link) => new Promise((done) => link.onIdle(done));

test("a lag brings its recorded results, and a selection that is absent there comes back", async () => {
  const link = open();
  link.set("lag", 5);
  await answered(link);
  assert.deepEqual([link.get("_table").caption, link.get("_sliders").lag.value], ["long", 5]);
  assert.deepEqual([link.get("_state"), link.get("_status").notices], [null, ["Trimmed"]]);
  link.set("lag", 1);
  await answered(link);
  assert.equal(link.get("_state").name, "A");
});

test("the typical structure is the first of the ensemble", async () => {
  const link = open();
  assert.deepEqual([...link.get("_molecule").coordinates], [1, 2, 3]);
  link.set("ensemble", true);
  await answered(link);
  assert.deepEqual([...link.get("_molecule").coordinates], [1, 2, 3, 4, 5, 6]);
});

test("a movie plays until a macrostate is selected", async () => {
  const link = open();
  link.act("play", []);
  await answered(link);
  assert.equal(link.get("_state").name, "Transition 1");
  link.act("select", "a");
  await answered(link);
  assert.equal(link.get("_state").name, "A");
});
