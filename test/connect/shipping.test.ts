// A function is captured, written as JSON and revived in this process, as an executor would revive it.
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { Socket } from "node:net";
import * as path from "node:path";
import test from "ava";
import iconv from "iconv-lite";
import stringWidth from "string-width";
import { capture } from "../../src/closures/shipping/capture.ts";
import { bundleOf } from "../../src/closures/shipping/packages.ts";
import { revive } from "../../src/closures/shipping/revive.ts";
import { Decimal } from "../../src/values/decimal.ts";
import { Row } from "../../src/values/row.ts";

const require = createRequire(import.meta.url);
const graphOf = (value) => capture(value, { treatmentOf: () => undefined, classes: new Set() });

function shipped(value) {
  const graph = JSON.parse(JSON.stringify(graphOf(value)));
  const bundle = { exports: [] };
  if (graph.packages.length > 0) new Function("module", "require", bundleOf(graph.packages))(bundle, require);
  return revive(graph, (name) =>
    name.startsWith("node:") ? require(name) : bundle.exports[graph.packages.indexOf(name)],
  );
}

test("values of every kind arrive equal, with their cycles", (t) => {
  const value = {
    numbers: [1, -0, NaN, -Infinity, 2n ** 70n, new Decimal("1.50")],
    nothing: [undefined, null],
    map: new Map([[{ a: 1 }, new Set(["x"])]]),
    dates: [new Date(5), /a+/gi],
    bytes: [Buffer.from("hi"), new Float64Array([1.5, 2]).subarray(1)],
    row: Row(1, "a"),
    [Symbol.for("key")]: new URL("file:///a?b"),
    ["__proto__"]: "own",
  };
  value.self = value;
  const copy = shipped(() => value)();
  t.deepEqual(copy, value);
  t.true(copy !== value && copy.self === copy);
});

test("helpers may call each other, and share a variable only where they did", (t) => {
  const isEven = (n) => n === 0 || isOdd(n - 1);
  const isOdd = (n) => n !== 0 && isEven(n - 1);
  const counter = () => {
    let count = 0;
    return { next: () => ++count, read: () => ({ count }) };
  };
  const [first, second] = [counter(), counter()];
  const run = () => [isEven(10), first.next(), first.next(), second.next(), first.read(), second.read()];
  t.deepEqual(shipped(run)(), [true, 1, 2, 1, { count: 2 }, { count: 1 }]);
  t.is(first.read().count, 0);
});

test("classes keep their parents, statics, accessors and private fields", (t) => {
  let defined = 0;
  class Shape {
    static unit = ++defined;
    constructor(side) {
      this.side = side;
    }
    get area() {
      return this.side ** 2;
    }
    name() {
      return "shape";
    }
  }
  class Cube extends Shape {
    name() {
      return `${super.name()} ${this.area}`;
    }
    *[Symbol.iterator]() {
      yield this.side;
    }
  }
  class Secret {
    static #made = 0;
    #value = 7;
    #add(more) {
      return (this.#value += more);
    }
    tell() {
      return #value in this && this.#add(++Secret.#made);
    }
  }
  const cube = new Cube(3);
  const { name } = cube;
  const secret = new Secret();
  secret.tell();
  const run = () => [
    name.call(cube),
    [...new Cube(2)],
    cube instanceof Shape,
    Cube.unit,
    secret.tell(),
    new Secret().tell(),
  ];
  t.deepEqual(shipped(run)(), ["shape 9", [2], true, 1, 10, 10]);
});

test("an arrow function in a method keeps its this", (t) => {
  class Scaler {
    factor = 3;
    socket = new Socket();
    calls = 0;
    scale() {
      return (value) => (this.calls++, value * this.factor);
    }
  }
  const scaler = new Scaler();
  t.is(shipped(scaler.scale())(2), 6);
  t.is(scaler.calls, 0);
});

test("Node's modules, bound functions, formatters and packages work there", (t) => {
  const bounded = Math.min.bind(null, 5);
  const { format } = new Intl.NumberFormat("de");
  const collator = new Intl.Collator("sv");
  const run = () => [
    createHash("md5").update("a").digest("hex").slice(0, 4),
    path.extname("a.ts"),
    bounded(9),
    collator.compare("ä", "z"),
    stringWidth("名前"),
  ];
  t.deepEqual(shipped(run)(), ["0cc1", ".ts", 5, 1, 4]);
  t.regex(t.throws(() => graphOf(() => format(1))).message, /`format`, which is native code/);
  const decode = () => iconv.decode(Buffer.of(0xe6), "latin1");
  t.deepEqual([shipped(decode)(), graphOf(decode).packages.length], ["æ", 1]);
});

test("only what a function reads is captured", (t) => {
  const config = { rates: { tax: 2, secret: "unsent" }, socket: new Socket() };
  const unused = "unsent";
  const other = () => unused;
  const run = () => config.rates.tax;
  t.is(shipped(run)(), 2);
  t.false(JSON.stringify(graphOf(run)).includes(other()));
});

test("what cannot be sent is refused by its name", (t) => {
  const pool = { socket: new Socket() };
  const pending = Promise.resolve();
  const addon = require("@duckdb/node-bindings");
  const messageOf = (fn) => t.throws(() => graphOf(fn)).message;
  t.regex(
    messageOf(() => pool.socket.write("x")),
    /`pool.socket`, which is a Socket/,
  );
  t.regex(
    messageOf(() => pending.then()),
    /`pending`, which is a Promise/,
  );
  t.regex(
    messageOf(() => addon.library_version()),
    /`addon`, which is from a package that has a native add-on/,
  );
});
