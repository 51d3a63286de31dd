import { inspect } from "node:util";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import type { Expression, WindowSpec } from "../plan/expression.ts";
import { call, sortOrder } from "../plan/expression.ts";
import { splitName } from "../plan/names.ts";
import { expressionText } from "../values/plan-text.ts";
import { isRow } from "../values/row.ts";
import { IS_COLUMN, toCondition, toOperand } from "./column-arguments.ts";
import { display } from "./display.ts";
import type { LiteralValue } from "./literals.ts";
import { planDigest } from "./operations/identity.ts";
import { Encoder } from "./typed/encoders.ts";
import type { Metadata, TypeLike } from "./types.ts";
import { toPlanType } from "./types.ts";

/** A column, or its name. */
export type ColumnOrName = Column | string;
/** A column, or a value. A string is a value. */
export type Operand = Column | LiteralValue;
/** Columns as arguments, or in an array. */
export type ColumnList = readonly (ColumnOrName | readonly ColumnOrName[])[];

/** An expression over the columns of a DataFrame. Start one with `$("name")`, `col`, `lit` or a function. */
export class Column<Type = unknown> {
  /** @internal */
  constructor(/** @internal */ readonly expression: Expression) {}

  /** @internal */
  get [IS_COLUMN](): true {
    return true;
  }

  #call(name: string, ...operands: Operand[]): Column {
    return new Column(call(name, this.expression, ...operands.map(toOperand)));
  }

  /** `this + other` */
  plus(other: Operand): Column {
    return this.#call("+", other);
  }

  /** `this - other` */
  minus(other: Operand): Column {
    return this.#call("-", other);
  }

  /** `this * other` */
  multiply(other: Operand): Column {
    return this.#call("*", other);
  }

  /** `this / other`, which is never a whole-number division. */
  divide(other: Operand): Column {
    return this.#call("/", other);
  }

  /** `this % other` */
  mod(other: Operand): Column {
    return this.#call("%", other);
  }

  /** `this = other`, which is NULL if either is. */
  equalTo(other: Operand): Column {
    return this.#call("=", other);
  }

  /** Short for `equalTo`. */
  eq(other: Operand): Column {
    return this.equalTo(other);
  }

  /** `this <> other` */
  notEqual(other: Operand): Column {
    return this.equalTo(other).not();
  }

  /** Short for `notEqual`. */
  neq(other: Operand): Column {
    return this.notEqual(other);
  }

  /** `this <=> other`: equality in which NULL equals NULL. */
  eqNullSafe(other: Operand): Column {
    return this.#call("<=>", other);
  }

  /** `this > other` */
  gt(other: Operand): Column {
    return this.#call(">", other);
  }

  /** `this >= other` */
  geq(other: Operand): Column {
    return this.#call(">=", other);
  }

  /** Another name for `geq`. */
  gte(other: Operand): Column {
    return this.geq(other);
  }

  /** `this < other` */
  lt(other: Operand): Column {
    return this.#call("<", other);
  }

  /** `this <= other` */
  leq(other: Operand): Column {
    return this.#call("<=", other);
  }

  /** Another name for `leq`. */
  lte(other: Operand): Column {
    return this.leq(other);
  }

  /** `this AND other` */
  and(other: Operand): Column {
    return this.#call("and", other);
  }

  /** `this OR other` */
  or(other: Operand): Column {
    return this.#call("or", other);
  }

  /** `NOT this` */
  not(): Column {
    return this.#call("not");
  }

  /** Whether the value lies between the bounds, both included. */
  between(lower: Operand, upper: Operand): Column {
    return this.geq(lower).and(this.leq(upper));
  }

  /** Whether the value is among those given, as arguments, in one array, set or iterator, or in a DataFrame. */
  isin(...values: Operand[] | [Iterable<Operand> | { scalar(): Column }]): Column {
    const [only] = values;
    const subquery = isFrame(only) ? only.scalar().expression : undefined;
    if (subquery?.kind === "subquery") {
      const { expression } = this;
      const isStruct = expression.kind === "unresolvedFunction" && expression.name === "struct";
      return new Column({ ...subquery, form: "in", values: isStruct ? expression.args : [expression] });
    }
    const isCollection = values.length === 1 && isCollectionOfValues(only);
    const list = [...((isCollection ? only : values) as Iterable<Operand>)];
    return new Column({
      kind: "unresolvedFunction",
      name: "in",
      args: [this.expression, ...list.map(toOperand)],
    });
  }

  /** Whether the value is in the collection. */
  isInCollection(values: Iterable<Operand>): Column {
    return this.isin([...values]);
  }

  /** Whether the value is NULL. */
  isNull(): Column {
    return this.#call("isnull");
  }

  /** Whether the value is not NULL. */
  isNotNull(): Column {
    return this.#call("isnotnull");
  }

  /** Whether the value is NaN, which NULL is not. */
  isNaN(): Column {
    return this.#call("isnan");
  }

  /** SQL's LIKE, in which `%` is any text and `_` any character. */
  like(pattern: Operand): Column {
    return this.#call("like", pattern);
  }

  /** `like` without regard to case. */
  ilike(pattern: Operand): Column {
    return this.#call("ilike", pattern);
  }

  /** Whether a Java regular expression is found in the value. */
  rlike(pattern: Operand): Column {
    return this.#call("rlike", pattern);
  }

  /** Whether the other string is found in this one. */
  contains(other: Operand): Column {
    return this.#call("contains", other);
  }

  /** Whether the string starts with the other. */
  startsWith(other: Operand): Column {
    return this.#call("startswith", other);
  }

  /** Whether the string ends with the other. */
  endsWith(other: Operand): Column {
    return this.#call("endswith", other);
  }

  /** PySpark's name for `startsWith`. */
  startswith(other: Operand): Column {
    return this.startsWith(other);
  }

  /** PySpark's name for `endsWith`. */
  endswith(other: Operand): Column {
    return this.endsWith(other);
  }

  /** A part of the string. Positions count from 1, or from the end if negative. */
  substr(position: Operand, length: Operand): Column {
    return this.#call("substr", position, length);
  }

  /** `this & other` */
  bitwiseAND(other: Operand): Column {
    return this.#call("&", other);
  }

  /** `this | other` */
  bitwiseOR(other: Operand): Column {
    return this.#call("|", other);
  }

  /** `this ^ other` */
  bitwiseXOR(other: Operand): Column {
    return this.#call("^", other);
  }

  /** An array's element, counted from 0, or a map's value. */
  getItem(key: Operand): Column {
    return new Column({ kind: "unresolvedExtractValue", base: this.expression, key: toOperand(key) });
  }

  /** Another name for `getItem`, as Scala's `column(key)` is. */
  apply(key: Operand): Column {
    return this.getItem(key);
  }

  /** A struct's field. */
  getField(name: string): Column {
    return this.getItem(name);
  }

  /** The struct with a field added or replaced. The name may be a path: `"home.zip"`. */
  withField(name: string, value: Operand): Column {
    return new Column({
      kind: "updateFields",
      struct: this.expression,
      path: splitName(name),
      value: toOperand(value),
    });
  }

  /** The struct without these fields. */
  dropFields(...names: string[]): Column {
    const drop = (struct: Expression, name: string): Expression => ({
      kind: "updateFields",
      struct,
      path: splitName(name),
    });
    return new Column(names.reduce(drop, this.expression));
  }

  /** Adds a branch to a chain that began with the function `when`. */
  when(condition: Column, value: Operand): Column {
    return new Column(call("when", ...this.#branches("when"), toCondition(condition), toOperand(value)));
  }

  /** The value where no `when` holds. Without it, that is NULL. */
  otherwise(value: Operand): Column {
    return new Column(call("when", ...this.#branches("otherwise"), toOperand(value)));
  }

  #branches(method: string): readonly Expression[] {
    const { expression } = this;
    const isOpenChain =
      expression.kind === "unresolvedFunction" &&
      expression.name === "when" &&
      expression.args.length % 2 === 0;
    if (isOpenChain) return expression.args;
    throw illegalArgument(`${method}() must follow when(), and come before otherwise().`);
  }

  /** Converts to another type. A value that does not convert is an error in ANSI mode. */
  cast(type: TypeLike): Column {
    return new Column({ kind: "cast", child: this.expression, type: toPlanType(type) });
  }

  /** Another name for `cast`. */
  astype(type: TypeLike): Column {
    return this.cast(type);
  }

  /** Like `cast`, but a value that does not convert is NULL. */
  try_cast(type: TypeLike): Column {
    return new Column({ kind: "cast", child: this.expression, type: toPlanType(type), isTry: true });
  }

  /** Names the column, or with several names, a generator's columns. Without a name, `as<T>()` only types it. */
  as<As = Type>(encoder?: Encoder<As>): TypedColumn<As>;
  as<As = Type>(name: string | readonly string[], metadata?: Metadata): Column<As>;
  as<As = Type>(name?: string | readonly string[] | Encoder<As>, metadata?: Metadata): Column<As> {
    if (name === undefined || name instanceof Encoder) {
      const type = name?.itemType?.type;
      return new TypedColumn<As>(type ? { kind: "cast", child: this.expression, type } : this.expression);
    }
    const child = this.expression.kind === "alias" ? this.expression.child : this.expression;
    const kept = this.expression.kind === "alias" ? this.expression.metadata : undefined;
    return new Column<As>({ kind: "alias", child, names: [name].flat(), metadata: metadata ?? kept });
  }

  /** Names the column, or with several names, a generator's columns. */
  alias(...names: string[]): Column<Type> {
    return this.as(names);
  }

  /** Names the column. */
  name(name: string): Column<Type> {
    return this.as(name);
  }

  /** Ascending, nulls first. */
  asc(): Column {
    return this.#sorted(false, true);
  }

  /** Ascending, nulls first. */
  asc_nulls_first(): Column {
    return this.#sorted(false, true);
  }

  /** Ascending, nulls last. */
  asc_nulls_last(): Column {
    return this.#sorted(false, false);
  }

  /** Descending, nulls last. */
  desc(): Column {
    return this.#sorted(true, false);
  }

  /** Descending, nulls first. */
  desc_nulls_first(): Column {
    return this.#sorted(true, true);
  }

  /** Descending, nulls last. */
  desc_nulls_last(): Column {
    return this.#sorted(true, false);
  }

  #sorted(descending: boolean, nullsFirst: boolean): Column {
    const child = this.expression.kind === "sortOrder" ? this.expression.child : this.expression;
    return new Column(sortOrder(child, descending, nullsFirst));
  }

  /** Computes an aggregate or window function over a window, which by default is all the rows. */
  over(window?: { readonly spec: WindowSpec }): Column {
    return new Column({
      kind: "window",
      function: this.expression,
      spec: window?.spec ?? { partitionBy: [], orderBy: [] },
    });
  }

  /** Marks a column of the outer query, in a DataFrame that is used as a subquery or in a lateral join. */
  outer(): Column {
    const { expression } = this;
    return expression.kind === "unresolvedAttribute" ? new Column({ ...expression, isOuter: true }) : this;
  }

  /** Applies a function of columns, so that it can stand in a chain. */
  transform(change: (column: Column<Type>) => Column): Column {
    return change(this);
  }

  /** Prints the expression. */
  explain(_extended?: boolean): void {
    display().text(`${this.toString()}\n`);
  }

  /** Whether the two are written as the same expression. To compare their values, use `equalTo`. */
  equals(other: unknown): boolean {
    return other instanceof Column && planDigest(this.expression) === planDigest(other.expression);
  }

  toString(): string {
    return expressionText(this.expression);
  }

  [inspect.custom](): string {
    return this.toString();
  }

  /** JavaScript has no operator overloading, so `$("a") > 1` would silently be false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new KindlingError(
      "COLUMN_OPERATOR",
      `JavaScript's operators do not work on the column ${this.toString()}. Use its methods: gt, geq, lt, leq, equalTo, plus, minus, multiply, divide or mod.`,
    );
  }
}

/** Bytes, a map and a row can be iterated, but each is one value. */
function isCollectionOfValues(value: unknown): boolean {
  if (typeof value !== "object" || value === null || !(Symbol.iterator in value)) return false;
  return !(value instanceof Uint8Array || value instanceof Map || isRow(value));
}

function isFrame(value: unknown): value is { scalar(): Column } {
  return (
    typeof value === "object" && value !== null && "scalar" in value && typeof value.scalar === "function"
  );
}

declare const VALUE: unique symbol;

/** A column whose values a typed Dataset gives as they are, and not inside a `Row`. It comes from `as<T>()`. */
export class TypedColumn<Type> extends Column<Type> {
  declare readonly [VALUE]: Type;

  /** Names the column, which stays typed. */
  override name(name: string): TypedColumn<Type> {
    return this.as(name).as();
  }
}
