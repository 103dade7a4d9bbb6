import assert from "node:assert/strict";
import { test } from "node:test";
import { Attention } from "../lib/selection";
import { connect } from "./kernel";

const chosen = (group, route = []) => ({ _selection: { group, node: null, route } });

test("a click shows at once, and an answer to an earlier click doesn't undo it", () => {
  const { link, answer } = connect(chosen("0"));
  const attention = new Attention(link);
  attention.select("1");
  attention.select("2");
  answer(chosen("1"));
  assert.equal(attention.group, "2");
  answer(chosen("0"));
  assert.equal(attention.group, "0");
});

test("a microstate is selected alone, and a macrostate with all its microstates", () => {
  const attention = new Attention(connect().link);
  attention.select("m7", "1");
  assert.deepEqual([attention.isSelected("m7", "1"), attention.isSelected("m8", "1")], [true, false]);
  attention.select("1");
  assert.deepEqual([attention.isSelected("m8", "1"), attention.isSelected("m9", "2")], [true, false]);
});

test("a hovered route hides the pinned one, which Python hears of only if it is a trait", () => {
  for (const synced of [false, true]) {
    const { link, sent } = connect();
    const attention = new Attention(link, synced);
    attention.pin(["0", "1"]);
    attention.update({ hovered: ["0", "2"] });
    assert.deepEqual(attention.route, ["0", "2"]);
    attention.update({ hovered: [] });
    assert.deepEqual([attention.route, sent.length], [["0", "1"], Number(synced)]);
  }
});
