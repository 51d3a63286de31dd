import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Variant, VariantArray, VariantObject, VariantPath } from "./variant.ts";
import { isVariantNull, VARIANT_NULL } from "./variant.ts";

type Step = VariantPath[number];
type Container = VariantArray | VariantObject;

/** Beyond this, the nulls that fill a gap would not fit in a variant. */
const MAX_INDEX = 16 * 1024 * 1024;

/** Sets the field or element. Unless `creates`, a path that is not all there changes nothing. */
export function setAt(root: Variant, path: VariantPath, value: Variant, creates: boolean): Variant {
  return editParent(root, path, creates, (parent, step) =>
    creates || childOf(parent, step) ? withChild(parent, step, value) : parent,
  );
}

/** Adds a field, or an element before the one at the index. */
export function insertAt(root: Variant, path: VariantPath, value: Variant): Variant {
  return editParent(root, path, true, (parent, step) => {
    if (!childOf(parent, step)) return withChild(parent, step, value);
    if (parent.kind === "array")
      return { ...parent, items: parent.items.toSpliced(step as number, 0, value) };
    throw new KindlingError(
      "VARIANT_DUPLICATE_KEY",
      `The object already has ${quoteName(String(step))}. Use variant_set.`,
    );
  });
}

export function appendAt(root: Variant, path: VariantPath, value: Variant): Variant {
  // With a further index, the array is the path's parent.
  return editParent(root, [...path, 0], false, (parent) =>
    withChild(parent, (parent as VariantArray).items.length, value),
  );
}

/** A path that does not fit the variant changes nothing. */
export function deleteAt(root: Variant, [step, ...rest]: VariantPath): Variant {
  const child = step !== undefined && fits(root, step) && childOf(root, step);
  if (!child) return root;
  if (rest.length > 0) return withChild(root, step, deleteAt(child, rest));
  if (root.kind === "array") return { ...root, items: root.items.toSpliced(step as number, 1) };
  return { ...root, fields: new Map([...root.fields].filter(([name]) => name !== step)) };
}

export function stripNulls(variant: Variant, inArrays: boolean): Variant {
  if (variant.kind === "scalar") return variant;
  if (variant.kind === "array") {
    const items = variant.items.filter((item) => !inArrays || !isVariantNull(item));
    return { ...variant, items: items.map((item) => stripNulls(item, inArrays)) };
  }
  const fields = [...variant.fields].filter(([, item]) => !isVariantNull(item));
  return { ...variant, fields: new Map(fields.map(([name, item]) => [name, stripNulls(item, inArrays)])) };
}

/** Replaces the object or array to which the path's last step applies. The path must not be empty. */
function editParent(
  variant: Variant,
  path: VariantPath,
  creates: boolean,
  edit: (parent: Container, step: Step) => Variant,
): Variant {
  const [step, next] = path as readonly [Step, Step?];
  if (!fits(variant, step)) {
    const expected = typeof step === "number" ? "an array" : "an object";
    throw new KindlingError(
      "VARIANT_PATH_TYPE_MISMATCH",
      `The path needs ${expected} where the variant has none.`,
    );
  }
  if (next === undefined) return edit(variant, step);
  const child = childOf(variant, step) ?? (creates ? emptyFor(next) : undefined);
  return child ? withChild(variant, step, editParent(child, path.slice(1), creates, edit)) : variant;
}

function fits(variant: Variant, step: Step): variant is Container {
  return variant.kind === (typeof step === "number" ? "array" : "object");
}

function emptyFor(step: Step): Container {
  return typeof step === "number" ? { kind: "array", items: [] } : { kind: "object", fields: new Map() };
}

function childOf(parent: Container, step: Step): Variant | undefined {
  return parent.kind === "array" ? parent.items[step as number] : parent.fields.get(step as string);
}

function withChild(parent: Container, step: Step, child: Variant): Container {
  if (parent.kind === "object")
    return { ...parent, fields: new Map(parent.fields).set(step as string, child) };
  const index = step as number;
  if (index > MAX_INDEX)
    throw new KindlingError("VARIANT_SIZE_LIMIT", `The index ${index} makes the variant too large.`);
  const length = Math.max(parent.items.length, index + 1);
  return {
    ...parent,
    items: Array.from({ length }, (_, at) => (at === index ? child : (parent.items[at] ?? VARIANT_NULL))),
  };
}
