import type * as Inspector from "node:inspector";
import { createRequire } from "node:module";
import type { UserFunction } from "../plan/closure.ts";

/** The variables of one scope around a function, as they are now. */
export type Scope = Readonly<Record<string, unknown>>;

/** The inspector reaches objects only by evaluating text, so they are handed over under this global key. */
const HANDOVER = "kindling.handover";
const HANDOVER_TEXT = `globalThis[Symbol.for("${HANDOVER}")]`;

interface Handover {
  readonly fn: UserFunction;
  scopes?: ArrayLike<{ readonly object: Scope }>;
}

/** The scopes around a function, innermost first and the global object last. Empty where Node has no inspector. */
export function scopesOf(fn: UserFunction): Scope[] {
  if (!process.features.inspector) return [];
  const { Session } = createRequire(import.meta.url)("node:inspector") as typeof Inspector;
  const session = new Session();
  const handover: Handover = { fn };
  Reflect.set(globalThis, Symbol.for(HANDOVER), handover);
  // In its own thread, the inspector answers before `post` returns.
  session.connect();
  try {
    session.post("Runtime.evaluate", { expression: `${HANDOVER_TEXT}.fn` }, (_, { result }) => {
      const request = { objectId: result.objectId!, ownProperties: true };
      session.post("Runtime.getProperties", request, (_, answer) => {
        const { internalProperties = [] } = answer as Inspector.Runtime.GetPropertiesReturnType;
        const objectId = internalProperties.find(({ name }) => name === "[[Scopes]]")?.value?.objectId;
        const functionDeclaration = `function () { ${HANDOVER_TEXT}.scopes = this; }`;
        if (objectId) session.post("Runtime.callFunctionOn", { objectId, functionDeclaration });
      });
    });
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(HANDOVER));
  }
  return Array.from(handover.scopes ?? [], ({ object }) => object);
}

/** What a name stands for inside the function, if it is a plain variable with a value. */
export function lookUp(scopes: readonly Scope[], name: string): { readonly value: unknown } | undefined {
  for (const scope of scopes) {
    const property = Object.getOwnPropertyDescriptor(scope, name);
    if (property) return "value" in property ? { value: property.value } : undefined;
  }
  return undefined;
}
