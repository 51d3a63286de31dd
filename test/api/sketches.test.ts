import test from "ava";
import { BloomFilter, CountMinSketch } from "kindling";

test("merged Bloom filters hold the items of both, and an intersection those that they share", (t) => {
  const filterOf = (...items: string[]) => {
    const filter = BloomFilter.create(100, 0.0001);
    for (const item of items) filter.put(item);
    return filter;
  };
  const held = (filter: BloomFilter) => ["a", "b", "c", "d"].filter((item) => filter.mightContain(item));
  t.deepEqual(held(filterOf("a", "b").mergeInPlace(filterOf("b", "c"))), ["a", "b", "c"]);
  t.deepEqual(held(filterOf("a", "b").intersectInPlace(filterOf("b", "c"))), ["b"]);
  t.deepEqual(held(BloomFilter.readFrom(filterOf("d").toByteArray())), ["d"]);
  t.false(filterOf("a").put("a"));
  t.throws(() => filterOf().mergeInPlace(BloomFilter.create(5)), { message: /differ in size/ });
});

test("merged count-min sketches add their counts", (t) => {
  const sketch = CountMinSketch.create(0.01, 0.99, 1);
  sketch.add(7, 3);
  sketch.add("x");
  sketch.mergeInPlace(CountMinSketch.readFrom(sketch.toByteArray()));
  t.deepEqual([sketch.estimateCount(7n), sketch.estimateCount("x"), sketch.totalCount()], [6, 2, 8]);
  t.throws(() => sketch.mergeInPlace(CountMinSketch.create(0.01, 0.99, 2)), { message: /size or seed/ });
});

test("a sketch refuses bad sizes, items and bytes", (t) => {
  t.throws(() => BloomFilter.create(0), { message: /expected number of items/ });
  t.throws(() => BloomFilter.create(10).put(1.5), { message: /whole numbers, strings and bytes/ });
  t.throws(() => BloomFilter.readFrom(new Uint8Array(24)), { message: /not a Bloom filter/ });
  t.throws(() => CountMinSketch.create(2.5, 10, 1), { message: /depth/ });
  t.throws(() => CountMinSketch.readFrom(new Uint8Array(3)), { message: /not a count-min sketch/ });
});
