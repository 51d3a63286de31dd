// The forms that a file's JSON has taken so far, and the pattern for lines that add nothing to them.
import type { DataType } from "../../plan/data-type.ts";
import type { JsonNode, JsonObject } from "../../values/json/syntax.ts";
import { quoteJson } from "../../values/json/quoting.ts";
import { PLAIN } from "../lines/plain-forms.ts";
import { bytePattern } from "../lines/survey.ts";

const HEX = "[\\da-fA-F]";
const ESCAPE = `\\\\(?:["\\\\/bfnrt]|u(?![dD][89a-fA-F]|0000)${HEX}{4}|u[dD][89abAB]${HEX}{2}\\\\u[dD][c-fC-F]${HEX}{2})`;
const UNESCAPED = '[^"\\\\\\0-\\x1f]*';
const WHOLE = "-?(?:0|[1-9]\\d{0,17})";

/** In order from the narrowest. A scalar has the first form that matches it. */
const SCALAR_FORMS = {
  null: "null",
  boolean: "true|false",
  integer: `(?!-?0\\d|-0)${PLAIN.integer}`,
  long: `(?!-?0\\d|-0)${PLAIN.long}`,
  fraction: `${WHOLE}(?:\\.\\d{1,40}(?:[eE][+-]?\\d\\d?)?|[eE][+-]?\\d\\d?)`,
  empty: '""',
  date: `"${PLAIN.date}"`,
  instant: `"${PLAIN.zonedTimestamp}"`,
  text: `"(?!")${UNESCAPED}(?:${ESCAPE}${UNESCAPED})*"`,
};

type ScalarForm = keyof typeof SCALAR_FORMS;

const WHOLE_FORMS = Object.entries(SCALAR_FORMS).map(
  ([form, pattern]) => [form as ScalarForm, new RegExp(`^(?:${pattern})$`)] as const,
);

/** The forms that DuckDB converts to each type as Spark does. */
const READABLE: Partial<Record<DataType["kind"], readonly ScalarForm[]>> = {
  boolean: ["boolean"],
  integer: ["integer"],
  long: ["integer", "long"],
  double: ["integer", "long", "fraction"],
  string: ["empty", "date", "instant", "text"],
  date: ["date"],
  timestamp: ["instant"],
};

/** Everything that has been seen at one place in the records. */
export class Shape {
  readonly #scalars = new Set<ScalarForm>();
  /** A scalar of no known form has been seen. */
  #isOdd = false;
  #elements: Shape | undefined;
  /** In the order in which the records have them. */
  #members: [key: string, shape: Shape][] | undefined;

  /** `changes` counts what is new, and notes JSON that DuckDB's parser would refuse. */
  add(node: JsonNode, changes: Changes): void {
    if (node === null || typeof node !== "object" || node.kind === "number")
      return this.#addScalar(node, changes);
    if (node.kind === "object") return this.#addObject(node, changes);
    if (!this.#elements) changes.count++;
    this.#elements ??= new Shape();
    for (const item of node.items) this.#elements.add(item, changes);
  }

  pattern(): string {
    const covered = (form: ScalarForm): boolean =>
      (form === "integer" && this.#scalars.has("long")) ||
      (/date|instant/.test(form) && this.#scalars.has("text"));
    const choices = [...this.#scalars].filter((form) => !covered(form)).map((form) => SCALAR_FORMS[form]);
    if (this.#elements) choices.push(`\\[ *(?:${this.#elements.pattern()} *(?:, *(?![ \\]])|(?=\\])))*\\]`);
    if (this.#members) {
      const members = this.#members.map(
        ([key, shape]) => `(?:${bytePattern(quoteJson(key))} *: *${shape.pattern()} *(?:, *(?=")|(?=\\})))?`,
      );
      choices.push(`\\{ *${members.join("")}\\}`);
    }
    return `(?:${choices.join("|") || "(?!)"})`;
  }

  /** Whether DuckDB reads everything that has been seen here as Spark would read it into the type. */
  isReadableAs(type: DataType): boolean {
    const forms = READABLE[type.kind] ?? [];
    if (this.#isOdd || ![...this.#scalars].every((form) => form === "null" || forms.includes(form)))
      return false;
    if (type.kind === "array") return !this.#members && (this.#elements?.isReadableAs(type.element) ?? true);
    if (this.#elements || type.kind === "map" || type.kind === "variant") return false;
    if (type.kind !== "struct") return !this.#members;
    const isReadable = (name: string, member: DataType): boolean =>
      name !== "" && (this.#members?.find(([key]) => key === name)?.[1] ?? new Shape()).isReadableAs(member);
    return type.fields.length > 0 && type.fields.every((member) => isReadable(member.name, member.type));
  }

  #addScalar(node: Exclude<JsonNode, JsonObject | { kind: "array" }>, changes: Changes): void {
    const text = node !== null && typeof node === "object" ? node.text : JSON.stringify(node);
    const form = WHOLE_FORMS.find(([, pattern]) => pattern.test(text))?.[0];
    if (!form) {
      this.#isOdd = true;
      changes.isUnreadable ||= typeof node === "string" || !Number.isFinite(Number(text));
    } else if (!this.#scalars.has(form)) {
      this.#scalars.add(form);
      changes.count++;
    }
  }

  #addObject({ keys, values }: JsonObject, changes: Changes): void {
    if (!this.#members) changes.count++;
    const members = (this.#members ??= []);
    if (new Set(keys).size < keys.length) changes.isUnreadable = true;
    let next = 0;
    keys.forEach((key, position) => {
      let at = members.findIndex(([known]) => known === key);
      if (at < 0) {
        at = next;
        members.splice(at, 0, [key, new Shape()]);
        changes.count++;
      }
      members[at]![1].add(values[position]!, changes);
      next = at + 1;
    });
  }
}

export interface Changes {
  count: number;
  isUnreadable: boolean;
}
