import { illegalArgument, notImplemented } from "../plan/errors.ts";

/** The options of a reader, a writer or a function such as `from_json`. Their names are compared without case. */
export class FormatOptions {
  readonly #values: ReadonlyMap<string, string>;

  constructor(entries: Iterable<readonly [name: string, value: string]> = []) {
    this.#values = new Map(Array.from(entries, ([name, value]) => [name.toLowerCase(), value]));
  }

  /** The value of the first of the names that is set. */
  get(...names: string[]): string | undefined {
    return names.map((name) => this.#values.get(name.toLowerCase())).find((value) => value !== undefined);
  }

  has(...names: string[]): boolean {
    return this.get(...names) !== undefined;
  }

  entries(): [name: string, value: string][] {
    return [...this.#values];
  }

  flag(name: string, fallback = false): boolean {
    const value = this.get(name);
    if (value === undefined) return fallback;
    if (/^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
    throw illegalArgument(`The option ${name} must be true or false, not ${JSON.stringify(value)}.`);
  }

  number(name: string, fallback: number): number {
    const value = this.get(name);
    if (value === undefined) return fallback;
    if (value.trim() !== "" && Number.isFinite(Number(value))) return Number(value);
    throw illegalArgument(`The option ${name} must be a number, not ${JSON.stringify(value)}.`);
  }

  integer(name: string, fallback: number): number {
    const value = this.number(name, fallback);
    if (Number.isInteger(value)) return value;
    throw illegalArgument(`The option ${name} must be a whole number, not ${value}.`);
  }

  /** One character, or none where the option is set to the empty string. */
  character(name: string, fallback: string): string {
    const value = this.get(name) ?? fallback;
    if (value.length <= 1) return value === "\0" ? "" : value;
    throw illegalArgument(`The option ${name} must be one character, not ${JSON.stringify(value)}.`);
  }

  /** A text that is not empty, if the option is set. */
  separator(name: string): string | undefined {
    const value = this.get(name);
    if (value === "") throw illegalArgument(`The option ${name} cannot be empty.`);
    return value;
  }

  /** One of the choices, whatever its case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[], fallback: NoInfer<Choice>): Choice {
    const value = this.get(name) ?? fallback;
    const chosen = choices.find((choice) => choice.toLowerCase() === value.toLowerCase());
    if (chosen !== undefined) return chosen;
    throw illegalArgument(
      `The option ${name} must be one of ${choices.join(", ")}, not ${JSON.stringify(value)}.`,
    );
  }

  /** For an option of Spark's that changes results, and that Kindling follows only with the `allowed` values. */
  refuse(name: string, ...allowed: string[]): void {
    const value = this.get(name);
    if (value === undefined || allowed.some((each) => each.toLowerCase() === value.toLowerCase())) return;
    throw notImplemented(`The option ${name}=${value}`, "Leave it unset.");
  }
}
