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
          const { internalProperties = [] } = answer;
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

/** By their names, with the `#`. */
export function privateFieldsOf(value: object): Map<string, unknown> {
  const fields = new Map<string, unknown>();
  inspecting({ value, fields }, (session) => {
    session.post(
      "Runtime.evaluate",
      { expression: `${HANDOVER_TEXT}.value` },
      (_, { result: { objectId } }) => {
        session.post("Runtime.getProperties", { objectId: objectId!, ownProperties: true }, (_, answer) => {
          const { privateProperties = [] } = answer as {
            privateProperties?: Inspector.Runtime.PropertyDescriptor[];
          };
          const functionDeclaration = `function (name, held) { ${HANDOVER_TEXT}.fields.set(name, held); }`;
          for (const { name, value: held } of privateProperties) {
            if (held)
              session.post("Runtime.callFunctionOn", {
                objectId,
                functionDeclaration,
                arguments: [{ value: name }, held],
              });
          }
        });
      },
    );
  });
  return fields;
}

/** Can be taken apart by any parameter. */
export const BLANK: object = new Proxy(
  {},
  {
    get: (_, key) =>
      key === Symbol.iterator ? () => ({ next: () => ({ done: false, value: BLANK }) }) : BLANK,
  },
);

/**
 * The `this` of an arrow function, which shows only in a running frame. So the function is called, paused at its entry,
 * and ended there before any of it has run. An evaluation with a timeout keeps that ending from reaching its caller.
 */
export function receiverOf(arrow: UserFunction): { readonly value: unknown } | undefined {
  const handover: { arrow: UserFunction; args: unknown[]; found?: { value: unknown } } = {
    arrow,
    args: new Array<unknown>(arrow.length).fill(BLANK),
  };
  inspecting(handover, (session) => {
    session.on("Debugger.paused", ({ params: { callFrames } }) => {
      const expression = `${HANDOVER_TEXT}.found = { value: this }`;
      session.post("Debugger.evaluateOnCallFrame", { callFrameId: callFrames[0]!.callFrameId, expression });
      session.post("Debugger.resume", { terminateOnResume: true });
    });
    session.post("Debugger.enable");
    session.post(
      "Runtime.evaluate",
      { expression: `${HANDOVER_TEXT}.arrow` },
      (_, { result: { objectId } }) => {
        session.post("Debugger.setBreakpointOnFunctionCall", { objectId }, (error) => {
          const expression = `${HANDOVER_TEXT}.arrow(...${HANDOVER_TEXT}.args)`;
          if (!error) session.post("Runtime.evaluate", { expression, timeout: 60_000 });
        });
      },
    );
  });
  return handover.found;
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
