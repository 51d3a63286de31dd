import { illegalArgument } from "../../plan/errors.ts";
import type { LabelRule } from "../../plan/labels.ts";

/** `spark.metadata`: how the keys of columns' metadata follow the data. */
export class MetadataRules {
  readonly #rules: Map<string, LabelRule>;

  /** @internal */
  constructor(rules: Map<string, LabelRule>) {
    this.#rules = rules;
  }

  /**
   * Sets how far a key travels: through renames (the default), to every `"derived"` column, or `"never"`.
   * A function is like `"derived"`, and merges the values of the inputs that have the key.
   */
  propagate<Value>(
    key: string,
    rule: "rename" | "derived" | "never" | ((values: Value[]) => Value | undefined),
  ): void {
    if (rule === "rename") this.#rules.delete(key);
    else if (rule === "derived" || rule === "never" || typeof rule === "function")
      this.#rules.set(key, rule as LabelRule);
    else throw illegalArgument(`A rule is "rename", "derived", "never" or a function, not ${String(rule)}.`);
  }
}
