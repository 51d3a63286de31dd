import { KindlingError } from "../../plan/errors.ts";
import { internalsOf, scriptUrlOf } from "../captures.ts";
import type { FunctionText } from "./function-text.ts";
import { functionTextOf } from "./function-text.ts";
import { placeOf, placeOfFunction } from "./places.ts";

export function refusal(trail: string, what: string, remedy: string): KindlingError {
  const problem = `The function cannot be sent to the cluster: it uses \`${trail}\`, which is ${what}.`;
  return new KindlingError("NOT_SERIALIZABLE", `${problem} ${remedy}`);
}

function prototypesOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype && prototype !== Object.prototype ? [prototype, ...prototypesOf(prototype)] : [];
}

function privateNamesOf(constructor: unknown): ReadonlySet<string> {
  const text = typeof constructor === "function" ? functionTextOf(constructor) : undefined;
  return text?.form === "class" ? text.privateNames : new Set();
}

export function declaresPrivates(instance: object): boolean {
  return prototypesOf(instance).some(({ constructor }) => privateNamesOf(constructor).size > 0);
}

/** An instance is more than its properties if its class is one of Node's, or a package's that has private fields. */
export function refuseHiddenState(object: object, trail: string): void {
  const hidesState = (prototype: object): boolean => {
    const { constructor } = prototype;
    const module = placeOf(prototype)?.module;
    const isIterator =
      Object.hasOwn(prototype, Symbol.iterator) &&
      !Object.hasOwn(prototype, "constructor") &&
      "next" in object;
    if (module === "global" || module?.startsWith("node:") || isIterator) return true;
    return (
      privateNamesOf(constructor).size > 0 &&
      !!placeOfFunction(constructor, scriptUrlOf(internalsOf(constructor).scriptId!))
    );
  };
  if (!prototypesOf(object).some(hidesState)) return;
  const name =
    object.constructor?.name || Object.prototype.toString.call(object).slice("[object ".length, -1);
  const remedy = "Create it inside the function, or pass the values that it needs.";
  throw refusal(trail, `${/^[AEIOU]/.test(name) ? "an" : "a"} ${name}`, remedy);
}

/** On an executor a private name is one symbol, whichever class declares it. */
export function refuseShadowedPrivates(
  constructor: object,
  { privateNames }: FunctionText,
  trail: string,
): void {
  const inherited = prototypesOf(constructor).flatMap((parent) => [...privateNamesOf(parent)]);
  const name = inherited.find((each) => privateNames.has(each));
  if (name !== undefined)
    throw refusal(trail, `of a class that declares #${name}, as its parent does`, "Rename one of the two.");
}
