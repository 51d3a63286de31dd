import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Value } from "../../plan/value.ts";
import type { TextFormats } from "../../values/text-formats.ts";
import type { CallContext } from "../core/context.ts";

/** What could be read of a text, and why not all of it. */
export interface Reading {
  readonly value: Value;
  readonly problem?: string;
  /** The text is blank or a comment, so there is nothing to keep as a corrupt record. */
  readonly hasNoRecord?: boolean;
}

export type Reader = (text: string) => Reading;

const SHOWN_LENGTH = 80;

/** Applies the option `mode`: a malformed text gives what could be read of it, or an error. */
export function underMode(
  read: Reader,
  { mode }: TextFormats,
  context: CallContext,
): (text: string) => Value {
  if (mode === "DROPMALFORMED") throw cannotDrop(context);
  return (text) => {
    const { value, problem } = read(text);
    if (problem === undefined || mode === "PERMISSIVE") return value;
    throw malformed(text, problem, "Set the option mode to PERMISSIVE to get nulls.");
  };
}

export function cannotDrop({ name }: CallContext): KindlingError {
  return new KindlingError(
    "PARSE_MODE_UNSUPPORTED",
    `${name} cannot drop rows. Use the mode PERMISSIVE or FAILFAST.`,
  );
}

export function malformed(text: string, problem: string, remedy: string): KindlingError {
  return new KindlingError(
    "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION",
    `Cannot read ${JSON.stringify(text.slice(0, SHOWN_LENGTH))}: ${problem}. ${remedy}`,
  );
}

/**
 * Reads a struct with the reader of its data fields. A malformed text never gives NULL, but a struct of nulls,
 * with the text in the field for corrupt records if there is one.
 */
export function structReader(
  type: StructType,
  { corruptColumn }: TextFormats,
  readerOf: (data: StructType) => Reader,
): Reader {
  const corruptAt = type.fields.findIndex(({ name }) => name === corruptColumn);
  if (corruptAt >= 0 && type.fields[corruptAt]!.type.kind !== "string") {
    throw new KindlingError(
      "INVALID_CORRUPT_RECORD_TYPE",
      `The field ${quoteName(corruptColumn)} must be a string.`,
    );
  }
  const data = types.struct(type.fields.filter((_, at) => at !== corruptAt));
  const read = readerOf(data);
  const blank = data.fields.map(() => null);
  return (text) => {
    const reading = read(text);
    const { problem, hasNoRecord = text === "" } = reading;
    if (problem === undefined && (corruptAt < 0 || reading.value === null)) return reading;
    const values = (reading.value ?? blank) as readonly Value[];
    return {
      value: corruptAt < 0 ? values : values.toSpliced(corruptAt, 0, problem && !hasNoRecord ? text : null),
      problem,
    };
  };
}
