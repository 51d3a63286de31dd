import type { DataType, Field } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import { DamagedData } from "../../values/damaged-data.ts";

const SYSTEM_REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  ENAMETOOLONG: "a name in it is too long",
  ENOENT: "a file or folder was removed meanwhile",
  ENOTDIR: "a part of the path is a file",
  EEXIST: "a part of the path is a file",
  ELOOP: "its links form a loop",
  EMFILE: "too many files are open",
  EBUSY: "it is in use, or is a mount point",
  EIO: "the disk reported an error",
};

export function systemCode(error: unknown): string | undefined {
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall === undefined ? undefined : code;
}

export function cannotRead(
  path: string,
  problem: string,
  subclass = "NO_HINT",
  cause?: unknown,
): KindlingError {
  return new KindlingError(`FAILED_READ_FILE.${subclass}`, `Cannot read ${path}: ${problem}`, { cause });
}

export function unreadableAs(
  path: string,
  stored: Pick<Field, "name" | "type">,
  wanted: DataType,
  subclass?: string,
): KindlingError {
  const clash = `${quoteName(stored.name)} is ${simpleString(stored.type)} there, which cannot be read as ${simpleString(wanted)}`;
  return cannotRead(path, `${clash}. Read it with its own type, and cast it.`, subclass);
}

/** Data that is past one of the reader's limits. It may well be damaged, and is skipped as if it were. */
export class OverLimit extends DamagedData {
  constructor(
    problem: string,
    readonly remedy: string,
  ) {
    super(problem);
  }
}

/** Errors about what a file holds, from code that is not told which file it is. */
const ABOUT_CONTENT = /^(FAILED_READ_FILE|MALFORMED_CSV_RECORD|PARQUET_TYPE_ILLEGAL)/;

/** Names the file in an error that came from reading it. */
export function readFailure(path: string, error: unknown): unknown {
  if (error instanceof DamagedData) {
    const remedy = error instanceof OverLimit ? error.remedy : "Replace the file, or set ignoreCorruptFiles.";
    return cannotRead(path, `${error.message}. ${remedy}`, "NO_HINT", error);
  }
  if (error instanceof KindlingError && ABOUT_CONTENT.test(error.errorClass) && !error.message.includes(path))
    return new KindlingError(error.errorClass, `Cannot read ${path}. ${error.message}`, {
      cause: error.cause,
    });
  const code = systemCode(error);
  if (code === "ENOENT") {
    const problem = "it no longer exists. If the data was rewritten, make the DataFrame again.";
    return cannotRead(path, problem, "FILE_NOT_EXIST", error);
  }
  return code ? cannotRead(path, `${SYSTEM_REASONS[code] ?? code}.`, "NO_HINT", error) : error;
}

/** Names the destination in an error that came from writing to it. */
export function writeFailure(path: string, error: unknown): unknown {
  const code = systemCode(error);
  if (!code) return error;
  const message = `Cannot write to ${path}: ${SYSTEM_REASONS[code] ?? code}. No data was lost.`;
  return new KindlingError("TASK_WRITE_FAILED", message, { cause: error });
}
