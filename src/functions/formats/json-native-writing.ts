import type { DataType, StructType } from "../../plan/data-type.ts";
import { containsType, isIntegral, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { JsonOptions } from "../../values/json/options.ts";
import { quoteJson } from "../../values/json/quoting.ts";
import { MAX_PLAIN_SCALE } from "../../values/number-text.ts";
import { DEFAULT_PATTERNS } from "../../values/text-formats.ts";
import { cast } from "../casts/cast.ts";
import { once, transformList } from "../collections/lists.ts";
import { entriesOf } from "../collections/map-building.ts";
import type { CallContext } from "../core/context.ts";
import { literal, native, structField, unlessNull } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql, text } from "../core/sql.ts";

/** `to_json` in DuckDB's SQL, or `undefined` for the types and options that need the kernel. */
export function writeJsonNatively(
  value: TypedExpression,
  options: JsonOptions,
  context: CallContext,
): TypedExpression | undefined {
  const isPlainStyle = !options.pretty && !options.sortKeys && !options.escapesNonAscii;
  if (!isPlainStyle || containsType(value.type, (type) => !isWritable(type, options, context)))
    return undefined;
  return once(value, (root) => new NativeWriter(options, context).write(root));
}

function isWritable(type: DataType, options: JsonOptions, context: CallContext): boolean {
  switch (type.kind) {
    case "decimal":
      return type.scale <= MAX_PLAIN_SCALE;
    case "map":
      return type.key.kind === "string";
    case "date":
      return options.dateFormat === undefined;
    case "timestamp":
      return options.timestampFormat === undefined && options.timeZone === context.timeZone;
    default:
      return (
        isIntegral(type) || ["boolean", "float", "double", "string", "array", "struct"].includes(type.kind)
      );
  }
}

class NativeWriter {
  readonly #options: JsonOptions;
  readonly #context: CallContext;

  constructor(options: JsonOptions, context: CallContext) {
    this.#options = options;
    this.#context = context;
  }

  /** NULL for NULL, which an object may leave out. */
  write(value: TypedExpression): TypedExpression {
    return native(types.string, this.#text(value), value.nullable);
  }

  #text(value: TypedExpression): Sql {
    const { type } = value;
    const asString = () => cast(value, types.string, this.#context);
    switch (type.kind) {
      case "string":
        return sql`CAST(to_json(${value}) AS VARCHAR)`;
      case "float":
      case "double":
        return sql`CASE WHEN isfinite(${value}) THEN ${asString()} ELSE '"' || ${asString()} || '"' END`;
      case "date":
        return sql`'"' || ${asString()} || '"'`;
      case "timestamp":
        return sql`'"' || ${this.#context.call("date_format", value, literal.string(DEFAULT_PATTERNS.timestamp))} || '"'`;
      case "array":
        return this.#list(value, "[", "]", (element) => this.#orNull(element));
      case "map":
        return this.#list(
          entriesOf(value),
          "{",
          "}",
          (entry) =>
            sql`concat(${this.write(structField(entry, 0))}, ':', ${this.#orNull(structField(entry, 1))})`,
        );
      case "struct":
        return unlessNull([value], sql`concat('{', ${this.#members(value, type)}, '}')`);
      default:
        return sql`${asString()}`;
    }
  }

  #orNull(value: TypedExpression): Sql {
    return sql`coalesce(${this.write(value)}, 'null')`;
  }

  #list(list: TypedExpression, open: string, close: string, writeItem: (item: TypedExpression) => Sql): Sql {
    const items = transformList(list, (item) => native(types.string, writeItem(item)));
    return unlessNull(
      [list],
      sql`concat(${text(open)}, list_aggregate(${items}, 'string_agg', ','), ${text(close)})`,
    );
  }

  #members(struct: TypedExpression, { fields }: StructType): Sql {
    const members = fields.map(({ name }, at) => {
      const member = structField(struct, at);
      return sql`${text(`${quoteJson(name)}:`)} || ${this.#options.ignoreNullFields ? this.write(member) : this.#orNull(member)}`;
    });
    return members.length === 0 ? sql`''` : sql`concat_ws(',', ${joined(members)})`;
  }
}
