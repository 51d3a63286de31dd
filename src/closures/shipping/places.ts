// Finds the values that an executor has of its own: globals, Node's modules, Kindling's runtime, and packages' exports.
import { builtinModules, createRequire } from "node:module";
import { dirname, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { RUNTIME } from "./runtime.ts";

/** A module, as `Origin` names one, and the keys that lead from it to a value. */
export interface Place {
  readonly module: string;
  readonly path: readonly string[];
}

type Places = Map<unknown, Place>;

const require = createRequire(import.meta.url);
const OWN_FOLDER = dirname(fileURLToPath(import.meta.url)) + sep;

/** What Node defines as enumerable. Any other enumerable global is the user's. */
const ENUMERABLE_GLOBALS =
  /^(global|(set|clear)(Immediate|Interval|Timeout)|queueMicrotask|structuredClone|atob|btoa|performance|fetch|crypto|navigator)$/;
/** Globals that Node defines by getters, which are cheap to call. */
const LAZY_GLOBALS = ["process", "Buffer", "TextDecoder", "TextEncoder", "URL", "URLSearchParams"];

export function isStandardGlobal(name: string): boolean {
  const property = Object.getOwnPropertyDescriptor(globalThis, name);
  return property !== undefined && (!property.enumerable || ENUMERABLE_GLOBALS.test(name));
}

function hasIdentity(value: unknown): boolean {
  return Object(value) === value || typeof value === "symbol";
}

/** Breadth first, so that a value gets its shortest path. No getter is called. */
function addPlaces(places: Places, roots: readonly (readonly [unknown, Place])[], depth: number): void {
  const fresh = roots.filter(
    ([value, place]) => hasIdentity(value) && !places.has(value) && places.set(value, place),
  );
  if (depth === 0) return;
  const members = fresh.flatMap(([owner, { module, path }]) =>
    keysOf(owner).map((key) => [ownValue(owner as object, key), { module, path: [...path, key] }] as const),
  );
  addPlaces(places, members, depth - 1);
}

function keysOf(owner: unknown): string[] {
  const isData = ArrayBuffer.isView(owner) || (Array.isArray(owner) && owner !== Array.prototype);
  return isData || typeof owner === "symbol" || types.isProxy(owner) ? [] : Object.getOwnPropertyNames(owner);
}

/** An export that was compiled to CommonJS is a getter. */
function ownValue(owner: object, key: string): unknown {
  try {
    return Object.hasOwn(owner, "__esModule")
      ? Reflect.get(owner, key)
      : Object.getOwnPropertyDescriptor(owner, key)?.value;
  } catch {
    return undefined;
  }
}

const places: Places = new Map();
const indexed = new Set<string>();

function indexOnce(module: string, load: () => unknown, depth: number): void {
  if (indexed.has(module)) return;
  indexed.add(module);
  addPlaces(places, [[load(), { module, path: [] }]], depth);
}

/** Takes in the modules that have been loaded since the last time. */
export function refreshPlaces(): void {
  if (places.size === 0) {
    places.set(globalThis, { module: "global", path: [] });
    const names = Object.getOwnPropertyNames(globalThis).filter(isStandardGlobal);
    const valueOf = (name: string): unknown =>
      LAZY_GLOBALS.includes(name) ? Reflect.get(globalThis, name) : ownValue(globalThis, name);
    const globals = names.map((name) => [valueOf(name), { module: "global", path: [name] }] as const);
    // What hangs from `process` differs from machine to machine.
    addPlaces(places, [[process, { module: "global", path: ["process"] }]], 1);
    addPlaces(places, globals, 2);
    indexOnce("kindling", () => RUNTIME, 3);
  }
  const loaded = new Set(Reflect.get(process, "moduleLoadList") as string[]);
  for (const name of builtinModules.filter((each) => loaded.has(`NativeModule ${each}`))) {
    indexOnce(`node:${name}`, () => require(`node:${name}`), name === "module" ? 0 : 2);
  }
  for (const [file, module] of Object.entries(require.cache)) {
    if (module?.loaded && isPackageFile(file) && !file.endsWith(".node"))
      indexOnce(file, () => module.exports, 2);
  }
}

export function placeOf(value: unknown): Place | undefined {
  return places.get(value);
}

/** Node keeps no list of ES modules, so one is looked at when a function leads to it. `url` is that of its script. */
export function placeOfFunction(fn: object, url: string): Place | undefined {
  const file = url.startsWith("file:") ? fileURLToPath(url) : url;
  try {
    if (isPackageFile(file)) indexOnce(file, () => require(file), 2);
  } catch {
    // A module that awaits cannot be required. Its functions travel by their text.
  }
  return placeOf(fn);
}

export function isPackageFile(file: string): boolean {
  return file.includes(`${sep}node_modules${sep}`) && !file.startsWith(OWN_FOLDER);
}

/** Whether a file has loaded native code, itself or through others. */
export function loadsAddon(file: string): boolean {
  const seen = new Set([require.cache[file]]);
  for (const module of seen) module?.children.forEach((child) => seen.add(child));
  return [...seen].some((module) => module?.filename?.endsWith(".node"));
}
