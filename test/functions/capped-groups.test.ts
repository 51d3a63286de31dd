import test from "ava";
import { CappedGroups, MARK_BITS } from "../../src/functions/aggregates/capped-groups.ts";
import { types } from "../../src/plan/data-type.ts";
import { decodeVector } from "../../src/values/vectors/decoder.ts";
import { encodeRows } from "../../src/values/vectors/encoder.ts";

/** Takes pairs of a group's hash and a mark. */
function turnedAway(groups, rows) {
  const batches = [...encodeRows(rows, [types.long, types.int])];
  return batches.flatMap((batch) => decodeVector(groups.turnAway(batch), types.boolean));
}

test("a group is full after its limit of different values, and not before", (t) => {
  const marks = [7, 7, -1, 8, 9, 7, -1];
  const rows = marks.map((mark) => [1n, mark]);
  const sameLowBits = [1n + 2n ** 40n, 10];
  const expected = [false, false, false, false, true, true, false, false];
  t.deepEqual(turnedAway(new CappedGroups(2), [...rows, sameLowBits]), expected);
});

test("when the marks run out, a full group stays full and no other counts a value twice", (t) => {
  const groups = new CappedGroups(2);
  const others = Array.from({ length: 2 ** (MARK_BITS - 1) }, (_, at) => [BigInt(at + 10), at + 10]);
  const [full, halfFull] = [1n, 2n];
  const rowsOf = (group, ...marks) => marks.map((mark) => [group, mark]);
  turnedAway(groups, [...rowsOf(full, 1, 2), ...rowsOf(halfFull, 3), ...others]);
  t.deepEqual(turnedAway(groups, [...rowsOf(full, 4), ...rowsOf(halfFull, 3, 3)]), [true, false, false]);
});
