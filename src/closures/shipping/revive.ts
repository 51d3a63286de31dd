import { runInThisContext } from "node:vm";
import { adoptClasses } from "../serialization/shapes.ts";
import type { Graph, GraphCode, GraphNode, NodeRef, Origin, Property, Ref } from "./graph.ts";
import { RUNTIME } from "./runtime.ts";

type Callable = (...args: unknown[]) => unknown;

/** Makes a captured value again. `load` gives a built-in module, a file of a package, or the value of another graph. */
export function revive(graph: Graph, load: (name: string) => unknown): unknown {
  return new Revival(graph, load).run();
}

class Revival {
  readonly #graph: Graph;
  readonly #load: (name: string) => unknown;
  readonly #code: GraphCode;
  readonly #values = new Map<number, unknown>();

  constructor(graph: Graph, load: (name: string) => unknown) {
    this.#graph = graph;
    this.#load = load;
    this.#code = runInThisContext(graph.code, { filename: "closure" }) as GraphCode;
  }

  run(): unknown {
    const { nodes, variables, classes, root } = this.#graph;
    variables.forEach((ref, at) => this.#code.setters[at]!(this.#value(ref)));
    nodes.forEach((node, at) => this.#fill(this.#value([at]) as object, node));
    adoptClasses(classes.map(([kind, prototype]) => [kind, this.#value(prototype) as object]));
    // Last, since a map may compare its keys by their contents.
    nodes.forEach(({ entries = [] }, at) => {
      for (const [key, value] of entries)
        (this.#value([at]) as Map<unknown, unknown>).set(this.#value(key), this.#value(value));
    });
    return this.#value(root);
  }

  #value(ref: Ref): unknown {
    if (!isNodeRef(ref)) return ref;
    const [at] = ref;
    if (!this.#values.has(at)) this.#values.set(at, this.#make(this.#graph.nodes[at]!.origin));
    return this.#values.get(at);
  }

  #make(origin: Origin): unknown {
    switch (origin.kind) {
      case "module":
        if (origin.name === "global") return globalThis;
        return origin.name === "kindling" ? RUNTIME : this.#load(origin.name);
      case "member":
        return Reflect.get(this.#value(origin.owner) as object, this.#value(origin.key) as PropertyKey);
      case "function": {
        const made = this.#code.functions[origin.code]!(this.#value(origin.parent ?? null));
        const hasPlainName = typeof Object.getOwnPropertyDescriptor(made, "name")?.value === "string";
        return hasPlainName ? Object.defineProperty(made, "name", { value: origin.name }) : made;
      }
      case "call":
      case "new": {
        const [callee, ...args] = [origin.callee, ...origin.args].map((each) => this.#value(each));
        return origin.kind === "new"
          ? Reflect.construct(callee as Callable, args)
          : (callee as Callable)(...args);
      }
      case "object":
        return {};
      case "array":
        return [];
    }
  }

  #fill(value: object, { prototype, properties = [], items = [] }: GraphNode): void {
    for (const item of items) {
      if (value instanceof Set) value.add(this.#value(item));
      else (value as unknown[]).push(this.#value(item));
    }
    for (const property of properties) {
      const key = this.#value(property[0]) as PropertyKey;
      const descriptor = this.#descriptor(property);
      // A function's `prototype` can be assigned, but not defined anew.
      if (!Reflect.defineProperty(value, key, descriptor)) Reflect.set(value, key, descriptor.value);
    }
    if (prototype !== undefined) Object.setPrototypeOf(value, this.#value(prototype) as object | null);
  }

  #descriptor(property: Property): PropertyDescriptor {
    if (property.length === 5) {
      const [, , get, set, enumerable] = property;
      return {
        get: this.#value(get) as Callable,
        set: this.#value(set) as Callable,
        enumerable,
        configurable: true,
      };
    }
    const value = this.#value(property.at(-1)!);
    return { value, enumerable: property.length === 2, writable: true, configurable: true };
  }
}

function isNodeRef(ref: Ref): ref is NodeRef {
  return typeof ref === "object" && ref !== null;
}
