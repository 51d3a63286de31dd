import { randomUUID } from "node:crypto";
import { accessSync, chmodSync, existsSync, mkdirSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, relative, sep } from "node:path";
import type { FileJob } from "../../engines/file-job.ts";
import { doLongWork } from "../../engines/long-work.ts";
import type { Steps } from "../../engines/steps.ts";
import { types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { schemaOf } from "../../plan/typed-relation.ts";
import type { Write } from "../../plan/write.ts";
import type { WriteExtras } from "../source.ts";
import { writeFailure } from "./file-errors.ts";
import type { FileFormat, FormatContext } from "./file-format.ts";
import { partitionFolder } from "./partition-names.ts";
import { localPath } from "./paths.ts";
import { checkSchema } from "./schema-checks.ts";
import { recoverWrites, StagedWrite } from "./staging.ts";
import { partitionFields, writtenRows } from "./written-rows.ts";

/** What a write's files take the place of. */
type Replacement = "folder" | "partitions" | "nothing";

/** Writes the files into a folder, and gives their paths relative to it. */
type Produce = (folder: string) => Steps<string[]>;

/** Files that are written, and not yet in their place. */
interface StagedFiles {
  readonly staged: StagedWrite;
  readonly folder: string;
  readonly files: readonly string[];
  readonly close: () => void;
}

export function writeFileSource(
  format: FileFormat,
  write: Write,
  context: FormatContext,
  extras: WriteExtras,
): void {
  const given = write.path ?? context.options.get("path");
  if (given === undefined) throw illegalArgument(`Writing ${format.name} needs a path. Pass one to save().`);
  const produce = producer(format, write, context);
  const path = localPath(given);
  try {
    recoverWrites(path);
    const exists = existsSync(path);
    if (exists && write.mode === "ignore") return;
    const target = exists ? realpathSync(path) : path;
    const replacement = exists ? replacementAt(target, write, context) : undefined;
    const markers = new Map([...(extras.extraFiles ?? []), ["_SUCCESS", ""]]);
    const { fields } = schemaOf(context.analyze(write.input).output);
    const written = doLongWork({
      kind: "command",
      key: [target, replacement, format.name, fields, write.partitionBy, write.options],
      steps: () => staging(target, !replacement || replacement === "folder", produce, context),
      discard: ({ close }) => close(),
    });
    try {
      complete(written, markers);
      if (!replacement && (written.staged.create(basename(target)) || write.mode === "ignore")) return;
      // Another writer may have made the folder meanwhile, and the mode then applies to that.
      commit(written, target, replacement ?? replacementAt(target, write, context), [...markers.keys()]);
    } finally {
      written.close();
    }
  } catch (error) {
    throw writeFailure(path, error);
  }
}

/** A whole folder is staged beside its place, and anything less inside it. */
function* staging(
  target: string,
  isWhole: boolean,
  produce: Produce,
  { engine }: FormatContext,
): Steps<StagedFiles> {
  const staged = new StagedWrite(isWhole ? dirname(target) : target);
  const close = engine.guard(() => staged.close());
  const folder = isWhole ? join(staged.root, basename(target)) : staged.root;
  let files: string[] | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    files = yield* produce(folder);
    return { staged, folder, files, close };
  } finally {
    if (!files) close();
  }
}

function complete({ folder, files }: StagedFiles, markers: ReadonlyMap<string, string>): void {
  // Another program may have tidied some away, and the rest must not pass for the whole.
  for (const file of files) accessSync(join(folder, file));
  for (const [name, content] of markers) writeFileSync(join(folder, name), content);
}

function commit(
  { staged, folder, files }: StagedFiles,
  target: string,
  replacement: Replacement,
  markers: readonly string[],
): void {
  const place = relative(staged.root, folder);
  if (replacement === "folder") {
    const existing = statSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory()) chmodSync(folder, existing.mode);
    return staged.commit([place]);
  }
  const moved = replacement === "partitions" ? new Set(files.map((file) => dirname(file))) : files;
  staged.commit([...moved, ...markers].map((path) => join(place, path)));
}

function replacementAt(
  target: string,
  { mode, partitionBy }: Write,
  { options, settings }: FormatContext,
): Replacement {
  if (mode === "errorifexists") throw alreadyExists(target);
  // The target may be a link that leads nowhere.
  const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (mode === "append") {
    if (isFolder) return "nothing";
    throw new KindlingError(
      "PATH_ALREADY_EXISTS",
      `${target} is a file, and only a folder can be appended to.`,
    );
  }
  refuseVitalFolder(target);
  const fallback = settings.get("spark.sql.sources.partitionOverwriteMode") ?? "static";
  const overwrite = options.choice("partitionOverwriteMode", ["static", "dynamic"], fallback as "static");
  return overwrite === "dynamic" && partitionBy.length > 0 && isFolder ? "partitions" : "folder";
}

function alreadyExists(path: string): KindlingError {
  return new KindlingError("PATH_ALREADY_EXISTS", `${path} exists. Use mode("overwrite") or mode("append").`);
}

function refuseVitalFolder(target: string): void {
  const vital = { "working folder": process.cwd(), "home folder": homedir() };
  for (const [role, folder] of Object.entries(vital)) {
    if (!existsSync(folder) || relative(target, realpathSync(folder)).split(sep)[0] === "..") continue;
    throw new KindlingError(
      "UNSUPPORTED_OVERWRITE.PATH",
      `Overwriting ${target} would delete the ${role}. Write to a folder of its own.`,
    );
  }
}

/** Checks the write, before anything is touched. */
function producer(format: FileFormat, { input, partitionBy }: Write, context: FormatContext): Produce {
  const { engine, options, settings } = context;
  const schema = schemaOf(context.analyze(input).output);
  const keys = partitionFields(schema.fields, partitionBy);
  const data = types.struct(schema.fields.filter((column) => !keys.includes(column)));
  checkSchema(format, data, format.writesRepeatedNames ? types.struct(keys) : schema);
  if (data.fields.length === 0) {
    throw new KindlingError(
      "EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE",
      "Rows without columns cannot be written.",
    );
  }
  const writer = format.writer!(data, context);
  const query = context.analyze(writtenRows(input, schema.fields, keys, writer, options.get("timeZone")));
  const maxRows = options.integer(
    "maxRecordsPerFile",
    Number(settings.get("spark.sql.files.maxRecordsPerFile") ?? 0),
  );

  return function* (folder) {
    const jobId = randomUUID();
    const files: string[] = [];
    const pathOf: FileJob["pathOf"] = ({ partition, keys: values, sequence }) => {
      const subfolder = join(...partitionBy.map((name, at) => partitionFolder(name, values[at] ?? null)));
      const counter = `${keys.length > 0 ? "." : "-"}c${String(sequence).padStart(3, "0")}`;
      const name = `part-${String(partition).padStart(5, "0")}-${jobId}${counter}${writer.extension}`;
      mkdirSync(join(folder, subfolder), { recursive: true });
      files.push(join(subfolder, name));
      return join(folder, subfolder, name);
    };
    const maxRowsPerFile = maxRows > 0 ? maxRows : undefined;
    yield* engine.writingFiles(query, {
      keyCount: keys.length,
      maxRowsPerFile,
      encoding: writer.encoding,
      workFolder: join(folder, ".unsorted"),
      pathOf,
    });
    return files;
  };
}
