import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Link } from "../lib/link";
import { Recording, unpacked } from "../lib/recording";

const blobs = [
  [1, 2, 3, 4, 5, 6],
  [1, 2, 3],
].map((values) => Buffer.from(Float32Array.from(values).buffer).toString("base64"));
const [molecule, typical] = [0, 1].map((bytes) => ({ coordinates: { dtype: "float32", bytes } }));
const content = {
  slider: { values: [1, 5] },
  lag: 1,
  frames: {
    1: {
      networks: [],
      parts: { _table: { caption: "short" } },
      states: { a: { state: { name: "A" }, molecule, typical } },
      selected: "a",
      notices: [],
      movie: { _state: { name: "Transition 1" } },
    },
    5: { networks: [], parts: { _table: { caption: "long" } }, states: {}, selected: null, notices: ["Trimmed"] },
  },
  atoms: { text: "ATOM" },
  look: { hydrogens: false },
};
const packed = gzipSync(`${JSON.stringify(blobs)}\n${JSON.stringify(content)}`).toString("base64");
const open = async () => new Link(new Recording(await unpacked(packed)), new AbortController().signal);
const answered = (link) => new Promise((done) => link.onIdle(done));

test("a lag brings its recorded results, and a selection that is absent there comes back", async () => {
  const link = await open();
  link.set("lag", 5);
  await answered(link);
  assert.deepEqual([link.get("_table").caption, link.get("_sliders").lag.value], ["long", 5]);
  assert.deepEqual([link.get("_state"), link.get("_status").notices], [null, ["Trimmed"]]);
  link.set("lag", 1);
  await answered(link);
  assert.equal(link.get("_state").name, "A");
});

test("the typical structure is the first of the ensemble", async () => {
  const link = await open();
  assert.deepEqual([...link.get("_molecule").coordinates], [1, 2, 3]);
  link.set("ensemble", true);
  await answered(link);
  assert.deepEqual([...link.get("_molecule").coordinates], [1, 2, 3, 4, 5, 6]);
});

test("a movie plays until a macrostate is selected", async () => {
  const link = await open();
  link.act("play", []);
  await answered(link);
  assert.equal(link.get("_state").name, "Transition 1");
  link.act("select", "a");
  await answered(link);
  assert.equal(link.get("_state").name, "A");
});
