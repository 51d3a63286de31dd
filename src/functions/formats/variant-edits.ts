import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { decodeVariant } from "../../values/variant/decoding.ts";
import { appendAt, deleteAt, insertAt, setAt, stripNulls } from "../../values/variant/editing.ts";
import { encodeVariant } from "../../values/variant/encoding.ts";
import type { Variant, VariantPath } from "../../values/variant/variant.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { anyNullable, literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, foldable, named, repeated, strictly, withDefault } from "../core/parameters.ts";
import { pathParameter, pathReader, variant } from "./variants.ts";

type Edit = (root: Variant, path: VariantPath, value: Variant, creates: boolean) => Variant;

const input = named("input", variant);
const editParameters = [input, pathParameter, named("value", any)] as const;
const FORGIVEN = ["VARIANT_PATH_TYPE_MISMATCH", "VARIANT_DUPLICATE_KEY"];

function flag(name: string) {
  return named(name, withDefault(foldable(strictly(types.boolean)), literal.boolean(true)));
}

function editPathReader({ name }: CallContext, allowsRoot = false): (text: string) => VariantPath {
  const refuse = (text: string) =>
    new KindlingError(
      "INVALID_VARIANT_PATH",
      `${name} needs a path such as $.items[0], not ${JSON.stringify(text)}.`,
    );
  const read = pathReader(refuse);
  return (text) => {
    if (text === "$" && !allowsRoot) throw refuse(text);
    return read(text);
  };
}

/** A function whose name starts with `try_` gives NULL where the path does not fit the variant. */
function edited(
  edit: Edit,
  [source, path, value, ...flags]: readonly [
    TypedExpression,
    TypedExpression,
    TypedExpression,
    ...TypedExpression[],
  ],
  context: CallContext,
): TypedExpression {
  const isLenient = context.name.startsWith("try_");
  const readPath = editPathReader(context, edit === appendAt);
  const apply = (root: Uint8Array, text: string, item: Uint8Array, creates: boolean): Value => {
    try {
      return encodeVariant(edit(decodeVariant(root), readPath(text), decodeVariant(item), creates));
    } catch (error) {
      if (isLenient && error instanceof KindlingError && FORGIVEN.includes(error.errorClass)) return null;
      throw error;
    }
  };
  const args = [source, path, cast(value, types.variant, context), ...flags];
  return kernel(context.name, args, types.variant, apply, { nullable: isLenient || anyNullable(args) });
}

function editing(edit: Edit, traits: Traits) {
  return derived(editParameters, (args, context) => edited(edit, args, context), traits);
}

function setting(traits: Traits) {
  return derived(
    [...editParameters, flag("create_if_missing")],
    (args, context) => edited(setAt, args, context),
    traits,
  );
}

function deleted(
  source: TypedExpression,
  paths: readonly TypedExpression[],
  context: CallContext,
): TypedExpression {
  const readPath = editPathReader(context);
  const apply = (root: Uint8Array | null, ...texts: (string | null)[]): Value => {
    const steps = texts.filter((text) => text !== null).map(readPath);
    return root && encodeVariant(steps.reduce(deleteAt, decodeVariant(root)));
  };
  return kernel(context.name, [source, ...paths], types.variant, apply, {
    takesNulls: true,
    nullable: source.nullable,
  });
}

const SAMPLE = `parse_json('{"sizes": [5]}')`;

export const variantEditFunctions = {
  variant_set: setting({
    help: "The variant with a value at the path. What the path lacks is made, unless `create_if_missing` is false.",
    example: [`variant_set(${SAMPLE}, '$.sizes[0]', 8)`, '{"sizes":[8]}'],
  }),
  try_variant_set: setting({
    help: "Like `variant_set`, but NULL if the path does not fit the variant.",
    example: [`try_variant_set(${SAMPLE}, '$.sizes.big', 8)`, "NULL"],
  }),
  variant_insert: editing(insertAt, {
    help: "The variant with a new field, or a new element before the one at the path.",
    example: [`variant_insert(${SAMPLE}, '$.sizes[0]', 8)`, '{"sizes":[8,5]}'],
  }),
  try_variant_insert: editing(insertAt, {
    help: "Like `variant_insert`, but NULL if the field exists or the path does not fit the variant.",
    example: [`try_variant_insert(${SAMPLE}, '$.sizes', 8)`, "NULL"],
  }),
  variant_array_append: editing(appendAt, {
    help: "The variant with a value added to the array at the path.",
    example: [`variant_array_append(${SAMPLE}, '$.sizes', 8)`, '{"sizes":[5,8]}'],
  }),
  try_variant_array_append: editing(appendAt, {
    help: "Like `variant_array_append`, but NULL if the path leads to something else than an array.",
    example: [`try_variant_array_append(${SAMPLE}, '$', 8)`, "NULL"],
  }),
  variant_delete: derived(
    [input, pathParameter, named("paths", repeated(pathParameter))],
    ([source, first, others], context) => deleted(source, [first, ...others], context),
    {
      help: "The variant without the fields or elements at the paths.",
      example: [`variant_delete(${SAMPLE}, '$.sizes[0]')`, '{"sizes":[]}'],
    },
  ),
  variant_strip_nulls: derived(
    [input, flag("include_arrays")],
    (args, { name }) =>
      kernel(name, args, types.variant, (root: Uint8Array, inArrays: boolean) =>
        encodeVariant(stripNulls(decodeVariant(root), inArrays)),
      ),
    {
      help: "The variant without its null fields and, unless `include_arrays` is false, its null elements.",
      example: [`variant_strip_nulls(parse_json('[{"n": null}, null]'))`, "[{}]"],
    },
  ),
};
