import type * as Inspector from "node:inspector";
import { createRequire } from "node:module";
import type { UserFunction } from "../plan/closure.ts";

/** The variables of one scope around a function, as they are now. */
export type Scope = Readonly<Record<string, unknown>>;

/** What only the inspector can tell of a function or a proxy. */
export interface Internals {
  /** Innermost first, and the global object last. */
  readonly scopes: Scope[];
  readonly scriptId?: string;
  /** Of a bound function, or of a proxy. */
  readonly target?: object;
  readonly boundThis?: unknown;
  readonly boundArgs?: readonly unknown[];
  readonly handler?: object;
}

/** The inspector reaches objects only by evaluating text, so they are handed over under this global key. */
const HANDOVER = "kindling.handover";
const HANDOVER_TEXT = `globalThis[Symbol.for("${HANDOVER}")]`;

/** In its own thread, the inspector answers before `post` returns. */
function inspecting(handover: object, use: (session: Inspector.Session) => void): void {
  if (!process.features.inspector) return;
  const { Session } = createRequire(import.meta.url)("node:inspector") as typeof Inspector;
  const session = new Session();
  Reflect.set(globalThis, Symbol.for(HANDOVER), handover);
  session.connect();
  try {
    use(session);
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(HANDOVER));
  }
}

export function internalsOf(value: object): Internals {
  const found: Record<string, unknown> = { value };
  inspecting(found, (session) => {
    session.post("Runtime.evaluate", { expression: `${HANDOVER_TEXT}.value` }, (_, { result }) => {
      session.post(
        "Runtime.getProperties",
        { objectId: result.objectId!, ownProperties: true },
        (_, answer) => {
          const { internalProperties = [] } = answer as Inspector.Runtime.GetPropertiesReturnType;
          for (const { name, value: held } of internalProperties) {
            found[name] = held?.value;
            if (!held?.objectId || name === "[[Prototype]]") continue;
            const functionDeclaration = `function () { "use strict"; ${HANDOVER_TEXT}["${name}"] = this; }`;
            session.post("Runtime.callFunctionOn", { objectId: held.objectId, functionDeclaration });
          }
        },
      );
    });
  });
  return {
    scopes: Array.from((found["[[Scopes]]"] ?? []) as ArrayLike<{ object: Scope }>, ({ object }) => object),
    scriptId: (found["[[FunctionLocation]]"] as { scriptId: string } | undefined)?.scriptId,
    target: (found["[[TargetFunction]]"] ?? found["[[Target]]"]) as object | undefined,
    boundThis: found["[[BoundThis]]"],
    boundArgs: found["[[BoundArgs]]"] as unknown[] | undefined,
    handler: found["[[Handler]]"] as object | undefined,
  };
}

/** The scopes around a function, innermost first and the global object last. Empty where Node has no inspector. */
export function scopesOf(fn: UserFunction): Scope[] {
  return internalsOf(fn).scopes;
}

const scriptUrls = new Map<string, string>();

/** Empty for code that came from no file. */
export function scriptUrlOf(scriptId: string): string {
  if (!scriptUrls.has(scriptId)) {
    scriptUrls.set(scriptId, "");
    inspecting({}, (session) => {
      session.on("Debugger.scriptParsed", ({ params }) => scriptUrls.set(params.scriptId, params.url));
      session.post("Debugger.enable");
    });
  }
  return scriptUrls.get(scriptId)!;
}

/** What a name stands for inside the function, if it is a plain variable with a value. */
export function lookUp(scopes: readonly Scope[], name: string): { readonly value: unknown } | undefined {
  for (const scope of scopes) {
    const property = Object.getOwnPropertyDescriptor(scope, name);
    if (property) return "value" in property ? { value: property.value } : undefined;
  }
  return undefined;
}
