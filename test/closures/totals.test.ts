import test from "ava";
import fc from "fast-check";
import { Totals } from "../../src/closures/folds/totals.ts";

class Mean {
  constructor(sum, count) {
    Object.assign(this, { sum, count });
  }
}

const member = fc.oneof({ weight: 6, arbitrary: fc.double() }, fc.integer(), fc.constant(null), fc.string());
const total = fc.oneof(
  fc.array(member, { minLength: 1, maxLength: 3 }),
  fc.tuple(member, member).map(([sum, count]) => ({ sum, count })),
  fc.tuple(member, member).map(([sum, count]) => ({ count, sum })),
  fc.tuple(member, member).map(([sum, count]) => new Mean(sum, count)),
  member.map((sum) => ({ sum })),
  member,
);

test("each total comes back as it was given, whatever the forms of the others", (t) => {
  const changes = fc.array(fc.tuple(fc.nat(), total));
  fc.assert(
    fc.property(fc.array(total, { minLength: 1 }), changes, (expected, later) => {
      const totals = new Totals();
      for (const first of expected) totals.open(first);
      for (const [pick, next] of later) {
        const number = pick % expected.length;
        totals.add(number, next, (_, item) => item);
        expected[number] = next;
      }
      const found = expected.map((_, number) => totals.get(number));
      t.deepEqual(found, expected);
      t.is(JSON.stringify(found), JSON.stringify(expected));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a total that is changed in place keeps its changes", (t) => {
  const totals = new Totals();
  const number = totals.open([0, 0]);
  const addInPlace = (total, item) => Object.assign(total, [total[0] + item, total[1] + 1]);
  for (const item of [1, 2, 3]) totals.add(number, item, addInPlace);
  t.deepEqual(totals.get(number), [6, 3]);
});
