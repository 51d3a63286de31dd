import type { Relation } from "../plan/relation.ts";

export type Statement =
  | { readonly kind: "query"; readonly query: Relation }
  | {
      readonly kind: "createView";
      readonly name: readonly string[];
      readonly query: Relation;
      readonly replace: boolean;
    }
  | { readonly kind: "dropView"; readonly name: readonly string[]; readonly ifExists: boolean }
  | { readonly kind: "set"; readonly key: string; readonly value: string };
