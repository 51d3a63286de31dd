// Walks from a value through everything that its functions use, and writes it down as a graph.
import { types } from "node:util";
import type { UserFunction } from "../../plan/closure.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Internals } from "../captures.ts";
import { internalsOf, privateFieldsOf, receiverOf, scriptUrlOf } from "../captures.ts";
import { classesNamedIn, hasPrivateFields, registerClass } from "../serialization/shapes.ts";
import type { FunctionText } from "./function-text.ts";
import { functionTextOf } from "./function-text.ts";
import type { Graph, GraphNode, NodeRef, Origin, Property, Ref } from "./graph.ts";
import { bundleOf } from "./packages.ts";
import type { Place } from "./places.ts";
import { isPackageFile, loadsAddon, placeOf, placeOfFunction, refreshPlaces } from "./places.ts";
import type { Recipe } from "./recipes.ts";
import { calling, constructing, primitiveRecipe, recipeFor } from "./recipes.ts";
import { declaresPrivates, refusal, refuseHiddenState, refuseShadowedPrivates } from "./refusals.ts";
import { RUNTIME } from "./runtime.ts";
import { SHELL, Variables } from "./variables.ts";

/** How the layers above have one of their own values sent, or what to call it if it cannot be. */
export type Treatment =
  /** `isShared` marks one that many functions use, and whose identity they do not share with other values. */
  | { readonly standIn: object; readonly isShared?: boolean }
  | { readonly recipe: Recipe }
  /** The name under which the executors can load it. */
  | { readonly module: string }
  | { readonly refusedAs: string };

export interface CaptureOptions {
  treatmentOf(value: object): Treatment | undefined;
  /** Prototypes that must go along, since the value will meet their instances. It gains those that are found. */
  readonly classes: Set<object>;
}

/** An object that is sent by its properties. At first it has only those that some function reads. */
interface OpenObject {
  readonly node: GraphNode;
  readonly properties: Map<PropertyKey, Property>;
  isWhole: boolean;
}

const FUNCTION_KEYS = new Set<PropertyKey>(["length", "name", "prototype", "arguments", "caller"]);

export function capture(value: unknown, options: CaptureOptions): Graph {
  refreshPlaces();
  return new Capture(options).run(value);
}

/** The graph of a value that holds no code, and nothing that `isSpecial` picks. */
export function captureData(value: object, isSpecial: (part: object) => boolean): Graph | undefined {
  const treatmentOf = (part: object): undefined => {
    if (isSpecial(part) || (typeof part === "function" && !placeOf(part))) throw new NotData();
  };
  try {
    const graph = new Capture({ treatmentOf, classes: new Set() }).run(value);
    return graph.packages.length === 0 ? graph : undefined;
  } catch (error) {
    // A refusal is left to the capture of the whole, which knows the variable's name.
    if (error instanceof NotData || error instanceof KindlingError) return undefined;
    throw error;
  }
}

class NotData extends Error {}

class Capture {
  readonly #options: CaptureOptions;
  readonly #nodes: GraphNode[] = [];
  readonly #refs = new Map<unknown, NodeRef>();
  readonly #modules = new Map<string, Ref>();
  readonly #open = new Map<object, OpenObject>();
  readonly #variables = new Variables();
  readonly #variableRefs = new Map<object, Ref>();
  /** A queue and not recursion, since data may be nested deeply. */
  readonly #work: (() => void)[] = [];
  readonly #methods: { readonly fn: object; readonly node: GraphNode; readonly trail: string }[] = [];
  readonly #classes = new Map<object, Ref>();
  readonly #packages: string[] = [];

  constructor(options: CaptureOptions) {
    this.#options = options;
  }

  run(value: unknown): Graph {
    const root = this.#ref(value, "");
    for (const prototype of this.#options.classes) this.#ref(prototype, prototype.constructor.name);
    for (const step of this.#work) step();
    for (const { fn, node, trail } of this.#methods) node.origin = this.#homeOf(fn, trail);
    for (const [object, { node, properties }] of this.#open) {
      const keys = new Set([...Reflect.ownKeys(object), ...properties.keys()]);
      if (properties.size > 0)
        node.properties = [...keys].flatMap((key) => (properties.has(key) ? [properties.get(key)!] : []));
    }
    const classes = [...this.#classes].filter(([prototype]) => !hasPrivateFields(prototype));
    for (const [prototype] of classes) this.#options.classes.add(prototype);
    return {
      root,
      nodes: this.#nodes,
      code: this.#variables.code(),
      variables: this.#variables.all.map((variable) => this.#variableRefs.get(variable)!),
      packages: this.#packages,
      classes: classes.map(([prototype, ref]) => [registerClass(prototype), ref]),
    };
  }

  /** `trail` is what the user's code calls the value. With a `path`, only what lies along it is needed. */
  #ref(value: unknown, trail: string, path: readonly string[] = []): Ref {
    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number" && Number.isFinite(value) && !Object.is(value, -0)) return value;
    const ref = this.#refs.get(value) ?? this.#add(value, trail);
    if (this.#open.get(value as object)?.isWhole === false)
      this.#work.push(() => this.#demand(value as object, trail, path));
    return ref;
  }

  #add(value: unknown, trail: string): NodeRef {
    const isOrdinary = Object(value) === value && !types.isProxy(value);
    const treatment = isOrdinary ? this.#options.treatmentOf(value as object) : undefined;
    if (treatment && "refusedAs" in treatment)
      throw refusal(trail, treatment.refusedAs, "Collect what the function needs beforehand, or use a join.");
    if (treatment && "standIn" in treatment) {
      const standIn = this.#ref(treatment.standIn, trail) as NodeRef;
      this.#refs.set(value, standIn);
      return standIn;
    }
    const node: GraphNode = { origin: { kind: "object" } };
    const ref: NodeRef = [this.#nodes.push(node) - 1];
    this.#refs.set(value, ref);
    if (!treatment) this.#describe(value, node, trail);
    else if ("recipe" in treatment) this.#follow(treatment.recipe, node, trail);
    else node.origin = { kind: "module", name: treatment.module };
    return ref;
  }

  #describe(value: unknown, node: GraphNode, trail: string): void {
    const place = placeOf(value);
    if (place) return this.#locate(value, place, node, trail);
    if (Object(value) !== value) return this.#follow(primitiveRecipe(value as symbol), node, trail);
    const object = value as object;
    if (types.isProxy(object)) return this.#proxy(object, node, trail);
    if (typeof object === "function") return void this.#work.push(() => this.#function(object, node, trail));
    const owner: unknown = Object.getOwnPropertyDescriptor(object, "constructor")?.value;
    if (typeof owner === "function" && owner.prototype === object) {
      node.origin = { kind: "member", owner: this.#ref(owner, owner.name), key: "prototype" };
      return void this.#classes.set(object, this.#refs.get(object)!);
    }
    const recipe = recipeFor(object);
    if (recipe) this.#follow(recipe, node, trail);
    if (Array.isArray(object)) node.origin = { kind: "array" };
    if (object instanceof Uint8Array)
      for (const each of classesNamedIn(object)) this.#ref(each, each.constructor.name);
    if (!recipe || recipe.isOpen) this.#open.set(object, { node, properties: new Map(), isWhole: false });
    this.#work.push(() => this.#contents(object, node, trail));
  }

  #follow({ kind, callee, args }: Recipe, node: GraphNode, trail: string): void {
    node.origin = { kind, callee: this.#ref(callee, trail), args: args.map((arg) => this.#ref(arg, trail)) };
  }

  #contents(object: object, node: GraphNode, trail: string): void {
    const inside = `an item of ${trail}`;
    if (types.isMap(object)) {
      node.entries = Array.from(object, ([key, value]) => [this.#ref(key, inside), this.#ref(value, inside)]);
    } else if (Array.isArray(object) || types.isSet(object)) {
      node.items = Array.from(object as Iterable<unknown>, (item) => this.#ref(item, inside));
    }
  }

  #locate(value: unknown, { module, path }: Place, node: GraphNode, trail: string): void {
    if (!this.#modules.has(module)) {
      if (isPackageFile(module)) this.#addPackage(module, trail);
      this.#modules.set(module, [this.#nodes.push({ origin: { kind: "module", name: module } }) - 1]);
    }
    node.origin = path.reduce<Origin>(
      (origin, key, at) => ({
        kind: "member",
        owner: at === 0 ? this.#modules.get(module)! : [this.#nodes.push({ origin }) - 1],
        key,
      }),
      { kind: "module", name: module },
    );
    if (!isPackageFile(module)) return;
    if (path.at(-1) === "prototype") this.#classes.set(value as object, this.#refs.get(value)!);
    else if (typeof value === "function" && value.prototype) this.#ref(value.prototype, trail);
  }

  #addPackage(file: string, trail: string): void {
    const remedy = "Only packages of pure JavaScript can be sent.";
    if (loadsAddon(file)) throw refusal(trail, "from a package that has a native add-on", remedy);
    try {
      bundleOf([file]);
    } catch (error) {
      throw refusal(trail, `from a package that ${(error as Error).message}`, remedy);
    }
    this.#packages.push(file);
  }

  /** The shell guards Node's own functions with proxies, which mean nothing on an executor. */
  #proxy(proxy: object, node: GraphNode, trail: string): void {
    const { target, handler } = internalsOf(proxy);
    const place = placeOf(target);
    if (place?.module.startsWith("node:")) return this.#locate(target, place, node, trail);
    this.#follow(constructing(Proxy, target, handler), node, trail);
  }

  #demand(object: object, trail: string, [key, ...rest]: readonly string[]): void {
    const open = this.#open.get(object)!;
    if (open.isWhole) return;
    if (key !== undefined && open.node.origin.kind === "object") {
      const { value } = this.#descriptorOf(object, key) ?? {};
      const needsOwner =
        typeof value === "function" &&
        !isNamespace(object) &&
        /\b(this|super)\b/.test(Function.prototype.toString.call(value));
      if (value !== undefined && !needsOwner) return this.#copy(object, key, trail, rest);
      if (!(key in object)) return;
    }
    open.isWhole = true;
    const prototype = Object.getPrototypeOf(object) as object | null;
    if (open.node.origin.kind === "object") refuseHiddenState(object, trail);
    if (prototype !== Object.prototype && prototype !== Array.prototype)
      open.node.prototype = this.#ref(prototype, trail);
    if (prototype !== Object.prototype && declaresPrivates(object)) this.#copyPrivateFields(object, trail);
    const keys = Reflect.ownKeys(object);
    // An array's own keys start with its indexes and its length.
    for (const each of Array.isArray(object) ? keys.slice(keys.indexOf("length") + 1) : keys)
      this.#copy(object, each, trail);
  }

  #copyPrivateFields(object: object, trail: string): void {
    for (const [name, value] of privateFieldsOf(object)) {
      const isMethod =
        typeof value === "function" && /^(async\s+)?(\*\s*)?#/.test(Function.prototype.toString.call(value));
      if (isMethod) continue;
      const property: Property = [
        this.#ref(Symbol.for(name), trail),
        "hidden",
        this.#ref(value, `${trail}.${name}`),
      ];
      this.#open.get(object)!.properties.set(Symbol.for(name), property);
    }
  }

  #descriptorOf(
    object: object,
    key: PropertyKey,
  ): { value?: unknown; get?: unknown; set?: unknown; enumerable?: boolean } | undefined {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    const isLive = descriptor?.get && (isNamespace(object) || types.isNativeError(object));
    return isLive ? { value: Reflect.get(object, key), enumerable: descriptor.enumerable } : descriptor;
  }

  #copy(object: object, key: PropertyKey, owner: string, path: readonly string[] = []): void {
    const descriptor = this.#descriptorOf(object, key)!;
    const trail = owner === "" || owner.startsWith(SHELL) ? String(key) : `${owner}.${String(key)}`;
    const { properties } = this.#open.get(object)!;
    const name = this.#ref(key, trail);
    if ("value" in descriptor) {
      const value = this.#ref(descriptor.value, trail, path);
      properties.set(key, descriptor.enumerable ? [name, value] : [name, "hidden", value]);
    } else {
      properties.set(key, [
        name,
        "accessor",
        this.#ref(descriptor.get, trail),
        this.#ref(descriptor.set, trail),
        !!descriptor.enumerable,
      ]);
    }
  }

  #function(fn: object, node: GraphNode, trail: string): void {
    const text = functionTextOf(fn);
    const internals = internalsOf(fn);
    const { target, boundThis, boundArgs = [], scriptId } = internals;
    if (target) return this.#follow(calling(RUNTIME.bind, target, boundThis, ...boundArgs), node, trail);
    const url = scriptId === undefined ? "" : scriptUrlOf(scriptId);
    const place = placeOfFunction(fn, url);
    if (place) return this.#locate(fn, place, node, trail);
    if (!text) throw refusal(trail, "native code", "Only JavaScript can be sent.");
    if (url.startsWith("node:"))
      throw refusal(trail, "a part of this process", "Import what it gives at the top of the file.");
    if (text.needsHome) return void this.#methods.push({ fn, node, trail });
    for (const each of text.privateNames) this.#variables.privateNames.add(each);
    if (text.form === "class") refuseShadowedPrivates(fn, text, trail);
    const { name } = fn as { name: unknown };
    const parent = text.form === "class" ? this.#ref(Object.getPrototypeOf(fn), trail) : undefined;
    const code = this.#variables.addFunction(
      text.render(this.#aliases(text, withReceiver(fn, text, internals))),
      !Object.hasOwn(fn, "caller"),
    );
    node.origin = { kind: "function", code, name: typeof name === "string" ? name : "", parent };
    this.#members(fn, node, trail, (key) => FUNCTION_KEYS.has(key) || text.declared.statics.has(key));
    if (text.form === "class" && text.privateNames.size > 0) this.#copyPrivateFields(fn, trail);
    this.#prototype(fn, text, trail);
  }

  #aliases(text: FunctionText, internals: Internals): Map<string, string> {
    const aliases = new Map<string, string>();
    for (const name of new Set(text.uses.map((use) => use.name))) {
      const variable = this.#variables.find(name, text, internals);
      if (!variable) continue;
      aliases.set(name, variable.alias);
      for (const use of text.uses.filter((each) => each.name === name)) {
        this.#variableRefs.set(variable, this.#ref(variable.value, name, use.path));
      }
    }
    return aliases;
  }

  #members(owner: object, node: GraphNode, trail: string, isDeclared: (key: PropertyKey) => boolean): void {
    this.#open.set(owner, { node, properties: new Map(), isWhole: true });
    for (const key of Reflect.ownKeys(owner)) if (!isDeclared(key)) this.#copy(owner, key, trail);
  }

  /** Copies what was put on a constructor's prototype from outside its text. */
  #prototype(fn: object, { form, declared }: FunctionText, trail: string): void {
    const prototype = Object.getOwnPropertyDescriptor(fn, "prototype")?.value as object | undefined;
    if (!prototype || types.isGeneratorFunction(fn)) return;
    const isBare =
      form !== "class" &&
      Reflect.ownKeys(prototype).length <= 1 &&
      Object.getPrototypeOf(prototype) === Object.prototype;
    if (isBare && !/\bthis\b/.test(Function.prototype.toString.call(fn))) return;
    const ref = this.#ref(prototype, trail) as NodeRef;
    if (Object.getOwnPropertyDescriptor(prototype, "constructor")?.value !== fn) {
      return void this.#open.get(fn)!.properties.set("prototype", ["prototype", "hidden", ref]);
    }
    const node = this.#nodes[ref[0]]!;
    if (form !== "class") node.prototype = this.#ref(Object.getPrototypeOf(prototype), trail);
    this.#members(prototype, node, trail, (key) => key === "constructor" || declared.methods.has(key));
  }

  #homeOf(method: object, trail: string): Origin {
    for (const home of [...this.#classes.keys()].flatMap((prototype) => [prototype, prototype.constructor])) {
      const key = Object.getOwnPropertyNames(home).find(
        (name) => Object.getOwnPropertyDescriptor(home, name)?.value === method,
      );
      if (key !== undefined) return { kind: "member", owner: this.#refs.get(home)!, key };
    }
    throw refusal(trail, "a method that works only inside its class", "Call it on its object.");
  }
}

/** Gives an arrow function's `this` a scope, as if it were a variable. */
function withReceiver(fn: object, { uses }: FunctionText, internals: Internals): Internals {
  if (!uses.some(({ name }) => name === "this")) return internals;
  const receiver = receiverOf(fn as UserFunction);
  if (!receiver)
    throw refusal("this", "out of reach", "Copy the members that it needs into constants first.");
  return { ...internals, scopes: [{ this: receiver.value }, ...internals.scopes] };
}

function isNamespace(object: object): boolean {
  return (
    Object.getOwnPropertyDescriptor(object, Symbol.toStringTag)?.value === "Module" ||
    Object.hasOwn(object, "__esModule")
  );
}
