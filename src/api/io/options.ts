import { inspect } from "node:util";
import { illegalArgument } from "../../plan/errors.ts";
import type { ByName } from "../by-name.ts";
import { entriesOf } from "../by-name.ts";

/** A null or undefined value leaves the option unset. */
export type OptionValue = string | number | bigint | boolean | null | undefined;
export type Options = ByName<OptionValue>;

/** What a reader and a writer have in common. */
export abstract class OptionsBuilder {
  /** @internal */
  protected readonly chosenOptions = new Map<string, string>();

  /** Sets one of the format's options. */
  option(name: string, value: OptionValue): this {
    return this.options({ [name]: value });
  }

  /** Sets several options: `options({ header: true, sep: ";" })`. */
  options(options: Options): this {
    setOptions(this.chosenOptions, options);
    return this;
  }
}

/** Sets options as a plan holds them: names in lower case, and values as text. */
export function setOptions(target: Map<string, string>, options: Options): void {
  for (const [name, value] of entriesOf(options)) {
    if (value === null || value === undefined) {
      target.delete(name.toLowerCase());
    } else if (typeof value === "object" || typeof value === "function") {
      throw illegalArgument(
        `The option ${name} takes a string, number or boolean, not ${inspect(value, { depth: 0 })}.`,
      );
    } else {
      target.set(name.toLowerCase(), String(value));
    }
  }
}

export function checkedPath(path: unknown): string {
  if (typeof path === "string") return path;
  throw illegalArgument(`A path must be a string, not ${inspect(path, { depth: 0 })}.`);
}
