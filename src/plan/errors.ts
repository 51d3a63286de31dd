/** A place in SQL text. `offset` counts UTF-16 units from the start. */
export interface SqlPosition {
  readonly text: string;
  readonly offset: number;
}

export interface ErrorDetails {
  readonly position?: SqlPosition;
  readonly cause?: unknown;
}

/** Every error that Kindling raises. The message says what is wrong, and then the remedy. */
export class KindlingError extends Error {
  override readonly name = "KindlingError";
  /** Spark's error class where it has one, such as `DIVIDE_BY_ZERO`. */
  readonly errorClass: string;
  readonly position?: SqlPosition;

  constructor(errorClass: string, message: string, { position, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.errorClass = errorClass;
    if (position) this.position = position;
  }
}

/** For what Spark has and Kindling lacks. `what` starts a sentence: "The TRANSFORM clause". */
export function notImplemented(what: string, remedy?: string): KindlingError {
  const message = `${what} is not implemented.`;
  return new KindlingError("NOT_IMPLEMENTED", remedy ? `${message} ${remedy}` : message);
}

export function illegalArgument(message: string): KindlingError {
  return new KindlingError("ILLEGAL_ARGUMENT", message);
}

export function tooComplex(): KindlingError {
  return new KindlingError(
    "FAILED_TO_PARSE_TOO_COMPLEX",
    "The query nests too many operators. Cache a step on the way, or group a long expression in parentheses.",
  );
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** For a broken invariant: a fault of Kindling's, never of the user's. */
export function internalError(message: string, cause?: unknown): KindlingError {
  return new KindlingError("INTERNAL_ERROR", `${message} This is a fault in Kindling; please report it.`, {
    cause,
  });
}

/** The remedy for an error that only ANSI mode raises. */
export function ansiRemedy(alternative?: string): string {
  const setting = "spark.sql.ansi.enabled to false";
  return alternative ? `Use ${alternative} to get NULL, or set ${setting}.` : `To allow it, set ${setting}.`;
}
