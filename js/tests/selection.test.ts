import assert from "node:assert/strict";
import { test } from "node:test";
import { LiveSelection } from "../lib/selection";
import { connect } from "./kernel";

const chosen = (group, route = []) => ({ _selection: { group, node: null, route } });

test("a click shows at once, and an answer to an earlier click doesn't undo it", () => {
  const { link, answer } = connect(chosen("0"));
  const selection = new LiveSelection(link);
  selection.select("1");
  selection.select("2");
  answer(chosen("1"));
  assert.equal(selection.group, "2");
  answer(chosen("0"));
  assert.equal(selection.group, "0");
});

test("a microstate is selected alone, and a macrostate with all its microstates", () => {
  const selection = new LiveSelection(connect().link);
  selection.select("m7", "1");
  assert.deepEqual([selection.isSelected("m7", "1"), selection.isSelected("m8", "1")], [true, false]);
  selection.select("1");
  assert.deepEqual([selection.isSelected("m8", "1"), selection.isSelected("m9", "2")], [true, false]);
});

test("a hovered route hides the pinned one, which Python hears of only if it is a trait", () => {
  for (const synced of [false, true]) {
    const { link, sent } = connect();
    const selection = new LiveSelection(link, synced);
    selection.pin(["0", "1"]);
    selection.update({ hovered: ["0", "2"] });
    assert.deepEqual(selection.route, ["0", "2"]);
    selection.update({ hovered: [] });
    assert.deepEqual([selection.route, sent.length], [["0", "1"], Number(synced)]);
  }
});
