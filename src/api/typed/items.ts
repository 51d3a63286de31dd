import { fieldsUsed } from "../../closures/syntax/usage.ts";
import type { Encoding, UserFunction } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, builtin } from "../../plan/expression.ts";
import { nearestNames, quoteName } from "../../plan/names.ts";
import type { Relation } from "../../plan/relation.ts";
import { RowMethods } from "../../values/row.ts";
import type { Backend } from "../backend.ts";
import { display } from "../display.ts";

/** A relation, and how its rows are read in JavaScript. */
export interface Items {
  readonly relation: Relation;
  readonly encoding: Encoding;
}

/** Items whose columns can each be referred to. The relation may have other columns besides. */
export interface ItemSource extends Items {
  readonly backend: Backend;
  /** The item's columns, under the names that a function sees. */
  readonly schema: StructType;
  readonly columns: readonly Expression[];
  /** The columns had names that clash, and were given others. */
  readonly isRenamed?: boolean;
}

export function sourceOf(backend: Backend, { relation, encoding }: Items): ItemSource {
  const schema = backend.schemaOf(relation);
  const own = schema.fields.map(({ name }) => name);
  const isRenamed = new Set(own.map((name) => name.toLowerCase())).size < own.length;
  const names = isRenamed ? own.map((_, at) => `column ${at}`) : own;
  return {
    backend,
    relation: isRenamed ? { kind: "toDF", input: relation, names } : relation,
    encoding,
    schema,
    columns: names.map((name) => attribute(name)),
    isRenamed,
  };
}

/** The item's columns under their own names. */
export function namedColumns({ schema, columns, isRenamed }: ItemSource): Expression[] {
  return isRenamed ? columns.map((column, at) => alias(column, schema.fields[at]!.name)) : [...columns];
}

/** The whole item as one column, which a typed Dataset reads back as that item. */
export function packed(source: ItemSource): Expression {
  const { encoding, columns } = source;
  if (encoding.kind === "value") return columns[0]!;
  const members =
    encoding.kind === "tuple" ? columns.map((each, at) => alias(each, `_${at + 1}`)) : namedColumns(source);
  return builtin("struct", ...members);
}

/** Leaves out the columns that the function cannot read, and warns of the fields that it reads in vain. */
export function narrowedFor(source: ItemSource, fn: UserFunction): ItemSource {
  const { encoding, schema, columns } = source;
  if (encoding.kind !== "row" && (encoding.kind !== "object" || encoding.prototype)) return source;
  const { named, written, readsAll } = fieldsUsed(fn);
  const names = schema.fields.map(({ name }) => name);
  const others = [...named].filter((name) => !names.includes(name));
  for (const name of others.filter((each) => !written.has(each) && !(each in RowMethods.prototype))) {
    const nearest = nearestNames(name, names, 3).map(quoteName).join(", ");
    const suggestion = nearest ? ` Did you mean ${nearest}?` : "";
    display().notice(
      `The function reads ${quoteName(name)}, which is not a column, and so undefined.${suggestion}`,
    );
  }
  if (readsAll || others.length > 0) return source;
  const isRead = (_: unknown, at: number): boolean => named.has(names[at]!);
  return { ...source, schema: types.struct(schema.fields.filter(isRead)), columns: columns.filter(isRead) };
}
