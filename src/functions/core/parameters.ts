import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, isOrderable, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { canCastImplicitly } from "../types/coercion.ts";
import type { LambdaArgument } from "./context.ts";

/** What a function takes at one position. `Argument` is what its body gets there. */
export interface Parameter<Argument = unknown> {
  /** The accepted types, for signatures and errors. */
  readonly description: string;
  /** The type to cast an argument to, or `undefined` to refuse it. */
  readonly accept: (type: DataType, settings: Settings) => DataType | undefined;
  /** For `name => value` in SQL, and for signatures. */
  readonly name?: string;
  readonly isOptional?: boolean;
  readonly fallback?: Constant;
  readonly isRepeated?: boolean;
  readonly mustBeConstant?: boolean;
  /** In the DataFrame API, a JavaScript string here is a value and not a column's name. */
  readonly isPlain?: boolean;
  readonly isLambda?: boolean;
  /** Never set: it only carries the type. */
  readonly argument?: [Argument];
}

type Required = Parameter<TypedExpression>;

/** Takes the type, and whatever Spark casts to it without being asked. */
export function exactly(target: DataType): Required {
  return {
    description: simpleString(target),
    accept: (type, settings) => (canCastImplicitly(type, target, settings) ? target : undefined),
  };
}

/** Takes the types that pass the test and casts no others. A NULL gets the type `ofNull`. */
export function only(description: string, test: (type: DataType) => boolean, ofNull: DataType): Required {
  return {
    description,
    accept: (type) => {
      if (type.kind === "null") return ofNull;
      return test(type) ? type : undefined;
    },
  };
}

/** Takes the type or a bare NULL, and casts nothing else to it. */
export function strictly(target: DataType): Required {
  return only(simpleString(target), ({ kind }) => kind === target.kind, target);
}

/** Takes any type of a family as it is. Other types go to `otherwise`, if Spark casts them to it. */
export function family(
  description: string,
  test: (type: DataType) => boolean,
  otherwise?: DataType,
): Required {
  return {
    description,
    accept: (type, settings) => {
      if (test(type)) return type;
      return otherwise && canCastImplicitly(type, otherwise, settings) ? otherwise : undefined;
    },
  };
}

/** Spark's TypeCollection: a type that fits one choice as it is stays, and any other goes to the first that takes it. */
export function oneOf(...choices: readonly Required[]): Required {
  return {
    description: choices.map((choice) => choice.description).join(" or "),
    accept: (type, settings) => {
      const targets = choices.flatMap((choice) => choice.accept(type, settings) ?? []);
      return targets.find((target) => simpleString(target) === simpleString(type)) ?? targets[0];
    },
  };
}

export const any: Required = { description: "any", accept: (type) => type };
export const boolean = exactly(types.boolean);
export const int = exactly(types.int);
export const long = exactly(types.long);
export const double = exactly(types.double);
export const string = exactly(types.string);
export const binary = exactly(types.binary);
export const date = exactly(types.date);
export const timestamp = exactly(types.timestamp);
export const numeric = family("numeric", isNumeric, types.double);
export const orderable = family("orderable", isOrderable);
export const array = family("array", (type) => type.kind === "array");
export const map = family("map", (type) => type.kind === "map");
export const struct = family("struct", (type) => type.kind === "struct");

export const integral = only("integral", isIntegral, types.int);

export const lambdaParameter: Parameter<LambdaArgument> = {
  description: "lambda",
  accept: () => undefined,
  isLambda: true,
};

export function optional<Argument>(parameter: Parameter<Argument>): Parameter<Argument | undefined> {
  return { ...parameter, isOptional: true };
}

/** An optional parameter with a default, which also shows in the default column name. */
export function withDefault<Argument>(
  parameter: Parameter<Argument>,
  fallback: Constant,
): Parameter<Argument> & { readonly isOptional: true } {
  return { ...parameter, isOptional: true, fallback };
}

/** Any number of arguments, none included. It must come last, and the body gets them as one array. */
export function repeated(parameter: Required): Parameter<readonly TypedExpression[]> {
  return { ...parameter, isRepeated: true, argument: undefined };
}

/** An argument that must be the same for every row. The body gets it evaluated. */
export function foldable(parameter: Required): Parameter<Constant> {
  return { ...parameter, mustBeConstant: true, isPlain: true, argument: undefined };
}

/** See `Parameter.isPlain`. */
export function plain<Kind extends Parameter>(parameter: Kind): Kind {
  return { ...parameter, isPlain: true };
}

export function named<Kind extends Parameter>(name: string, parameter: Kind): Kind {
  return { ...parameter, name };
}

export type Arguments<Parameters extends readonly Parameter[]> = {
  readonly [At in keyof Parameters]: NonNullable<Parameters[At]["argument"]>[0];
};
