// The variables that captured functions read, and the code that declares them around those functions.
import type { Internals, Scope } from "../captures.ts";
import type { FunctionText } from "./function-text.ts";
import { PARENT, privateKeyOf } from "./function-text.ts";
import { isStandardGlobal } from "./places.ts";

/** Code that the shell compiled reaches the shell through this variable. */
export const SHELL = "__shell";

interface Shell {
  readonly later?: Readonly<Record<string, unknown>>;
  readonly meta: object;
}

export interface Variable {
  readonly name: string;
  readonly value: unknown;
  /** Its name in the code that is sent. */
  readonly alias: string;
  readonly scope: Scope;
  /** The script that declares it. All of the prompt's entries count as one. */
  readonly script: string | undefined;
  readonly users: Set<FunctionText>;
}

const PROMPT = "prompt";

export class Variables {
  readonly all: Variable[] = [];
  readonly #byName = new Map<string, Variable[]>();
  readonly #functions: string[] = [];
  /** Those that any function uses. */
  readonly privateNames = new Set<string>();

  /** Nothing for a name that the executors know too, or that nothing declares. */
  find(name: string, user: FunctionText, { scopes, scriptId }: Internals): Variable | undefined {
    const scope = scopes.find((each) => Object.hasOwn(each, name));
    if (!scope || (scope === globalThis && isStandardGlobal(name))) return undefined;
    const script = (ownValue(scope, SHELL) as Shell | undefined)?.later ? PROMPT : scriptId;
    const value: unknown = scope[name];
    const namesakes = this.#byName.get(name) ?? [];
    // The inspector gives copies of scopes. Two are taken for one if they hold the same, unless one text is in both.
    const isSame = (other: Variable): boolean =>
      other.script === script &&
      Object.is(other.value, value) &&
      !other.users.has(user) &&
      (script === PROMPT || holdTheSame(other.scope, scope));
    let variable = name === SHELL ? undefined : namesakes.find(isSame);
    if (!variable) {
      const held = name === SHELL ? shellFor(user, value as Shell) : value;
      variable = { name, value: held, alias: `${name}$${this.all.length}$`, scope, script, users: new Set() };
      this.all.push(variable);
      this.#byName.set(name, [...namesakes, variable]);
    }
    variable.users.add(user);
    return variable;
  }

  /** Gives the function's position in `GraphCode`. */
  addFunction(expression: string, isStrict: boolean): number {
    return (
      this.#functions.push(
        `function (${PARENT}) { ${isStrict ? '"use strict"; ' : ""}return ${expression}; }`,
      ) - 1
    );
  }

  code(): string {
    const aliases = this.all.map(({ alias }) => alias);
    const setters = aliases.map((alias) => `(value) => { ${alias} = value; }`);
    const symbols = Array.from(
      this.privateNames,
      (name) => `const ${privateKeyOf(name)} = Symbol.for("#${name}");`,
    );
    const declarations = [...symbols, ...aliases.map((alias) => `let ${alias};`)].join(" ");
    return `(() => { ${declarations}\nreturn { setters: [${setters.join(", ")}],\nfunctions: [\n${this.#functions.join(",\n")}] }; })()`;
  }
}

function ownValue(scope: Scope, name: string): unknown {
  return Object.getOwnPropertyDescriptor(scope, name)?.value;
}

function holdTheSame(left: Scope, right: Scope): boolean {
  if (left === right) return true;
  const names = Object.keys(left);
  return (
    names.length === Object.keys(right).length &&
    names.every((name) => Object.is(ownValue(left, name), ownValue(right, name)))
  );
}

/** As much of the shell as a function uses: the names that were declared after it, as they are now. */
function shellFor({ uses }: FunctionText, { later = {}, meta }: Shell): object {
  const names = uses.flatMap(({ name, path }) => (name === SHELL && path[0] === "later" ? path[1]! : []));
  return {
    later: Object.fromEntries(names.map((name) => [name, later[name]])),
    meta,
    assigned: (_name: string, value: unknown) => value,
  };
}
