// A captured value as it travels: a table of nodes, which is JSON, and the code of its functions.

/** The position of a node. */
export type NodeRef = readonly [node: number];

/** A JSON primitive is itself. */
export type Ref = null | boolean | number | string | NodeRef;

/** How a node's value comes to be. */
export type Origin =
  /** `global`, `kindling`, a built-in module's name, the path of a package's file, or the file of another graph. */
  | { readonly kind: "module"; readonly name: string }
  | { readonly kind: "member"; readonly owner: Ref; readonly key: Ref }
  /** `parent` is what a class extends. */
  | { readonly kind: "function"; readonly code: number; readonly name: string; readonly parent?: Ref }
  | { readonly kind: "call" | "new"; readonly callee: Ref; readonly args: readonly Ref[] }
  | { readonly kind: "object" | "array" };

export type Property =
  | readonly [key: Ref, value: Ref]
  | readonly [key: Ref, descriptor: "hidden", value: Ref]
  | readonly [key: Ref, descriptor: "accessor", get: Ref, set: Ref, isEnumerable: boolean];

/** All but the origin is filled in once every node exists, so that values may refer to each other. */
export interface GraphNode {
  origin: Origin;
  prototype?: Ref;
  properties?: Property[];
  /** Of an array or a set. */
  items?: Ref[];
  /** Of a map. */
  entries?: (readonly [key: Ref, value: Ref])[];
}

export interface Graph {
  readonly root: Ref;
  readonly nodes: readonly GraphNode[];
  /** An expression for a `GraphCode`. */
  readonly code: string;
  /** The value of each variable that the functions capture. */
  readonly variables: readonly Ref[];
  /** The files of packages, in the order of their bundle. */
  readonly packages: readonly string[];
  /** The names under which the client serializes instances, with their prototypes. */
  readonly classes: readonly (readonly [kind: string, prototype: Ref])[];
}

export interface GraphCode {
  readonly setters: readonly ((value: unknown) => void)[];
  readonly functions: readonly ((parent: unknown) => object)[];
}
