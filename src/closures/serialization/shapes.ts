// What objects of one kind have in common, so that the serializer writes it as one ready-made header.
import { KindlingError } from "../../plan/errors.ts";
import { Row, rowMaker } from "../../values/row.ts";

/** Objects that serve as dictionaries each have a shape of their own, so the caches start afresh at this size. */
const MAX_SHAPES = 10_000;

/** `object`, `row`, `unnamed row`, or `class ` and a class's id. */
type Kind = string;

export interface Shape {
  readonly hash: number;
  readonly header: Uint8Array;
  readonly size: number;
  make(values: unknown[]): object;
}

const prototypes = new Map<string, object | null>([
  ["object", Object.prototype],
  ["dictionary", null],
]);
const kinds = new Map<object | null, Kind>([...prototypes].map(([kind, prototype]) => [prototype, kind]));

/** The name under which a class's instances are serialized. A process can read them once it has called this too. */
export function registerClass(prototype: object | null): Kind {
  let kind = kinds.get(prototype);
  if (kind) return kind;
  refusePrivateFields(prototype);
  const name = prototype!.constructor?.name ?? "";
  let count = 1;
  while (prototypes.has((kind = `class ${name} ${count}`))) count++;
  prototypes.set(kind, prototype);
  kinds.set(prototype, kind);
  return kind;
}

/** The first class in the chain that has them. */
function withPrivateFields(prototype: object | null): object | null {
  if (!prototype || /\bthis\.#/.test(String(prototype.constructor))) return prototype;
  return withPrivateFields(Object.getPrototypeOf(prototype) as object | null);
}

export function hasPrivateFields(prototype: object | null): boolean {
  return withPrivateFields(prototype) !== null;
}

function refusePrivateFields(prototype: object | null): void {
  const name = withPrivateFields(prototype)?.constructor.name;
  if (name === undefined) return;
  throw new KindlingError(
    "NOT_SERIALIZABLE",
    `${name} has #private fields, which cannot be copied. Make them ordinary fields.`,
  );
}

/** The prototypes of the instances that serialized items may hold. */
export function classesNamedIn({ buffer, byteOffset, byteLength }: Uint8Array): object[] {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  if (!bytes.includes('["class ')) return [];
  return [...prototypes].flatMap(([kind, prototype]) =>
    prototype && kind.startsWith("class ") && bytes.includes(JSON.stringify(kind)) ? [prototype] : [],
  );
}

/** Makes an executor use the client's names for classes, and forget those of its last task. */
export function adoptClasses(classes: readonly (readonly [Kind, object])[]): void {
  for (const [kind, prototype] of prototypes) {
    if (!kind.startsWith("class ")) continue;
    prototypes.delete(kind);
    kinds.delete(prototype);
  }
  for (const [kind, prototype] of classes) {
    prototypes.set(kind, prototype);
    kinds.set(prototype, kind);
  }
  byHash.clear();
}

interface Branch {
  readonly next: Map<string, Branch>;
  shape?: Shape;
}

let root: Branch = { next: new Map() };
let branches = 0;
const byHash = new Map<number, Shape>();

export function shapeOf(kind: Kind, keys: readonly string[]): Shape {
  if (branches > MAX_SHAPES) [root, branches] = [{ next: new Map() }, 0];
  let branch = follow(root, kind);
  for (const key of keys) branch = follow(branch, key);
  return (branch.shape ??= newShape(Buffer.from(JSON.stringify([kind, ...keys]))));
}

function follow({ next }: Branch, key: string): Branch {
  let branch = next.get(key);
  if (!branch) {
    next.set(key, (branch = { next: new Map() }));
    branches++;
  }
  return branch;
}

/** The shape whose header lies in `bytes` at `start`. */
export function findShape(hash: number, bytes: Uint8Array, start: number, length: number): Shape {
  const known = byHash.get(hash);
  if (known?.header.length === length) {
    let at = 0;
    while (at < length && known.header[at] === bytes[start + at]) at++;
    if (at === length) return known;
  }
  if (byHash.size > MAX_SHAPES) byHash.clear();
  const shape = newShape(Buffer.from(bytes.subarray(start, start + length)));
  byHash.set(hash, shape);
  return shape;
}

function newShape(header: Buffer): Shape {
  const [kind, ...keys] = JSON.parse(header.toString()) as [Kind, ...string[]];
  const hash = header.reduce((sum, byte) => (Math.imul(sum, 31) + byte) & 0x3fffffff, 0);
  return { hash, header, size: keys.length, make: makerOf(kind, keys) };
}

function makerOf(kind: Kind, keys: readonly string[]): Shape["make"] {
  if (kind === "unnamed row") return (values) => Row(...values);
  if (kind === "row") {
    const make = rowMaker(keys);
    return (values) =>
      make(
        values.map((value) => [value]),
        0,
      );
  }
  const prototype = prototypes.get(kind);
  if (prototype === undefined) {
    throw new KindlingError("NOT_SERIALIZABLE", `This process does not know the ${kind}. Use plain objects.`);
  }
  // A copy of a template has its own properties already, so assigning them meets no setter.
  const template = Object.fromEntries(keys.map((key) => [key, undefined]));
  return (values) => {
    const object: Record<string, unknown> = { ...template };
    for (let at = 0; at < keys.length; at++) object[keys[at]!] = values[at];
    return prototype === Object.prototype ? object : (Object.setPrototypeOf(object, prototype) as object);
  };
}
