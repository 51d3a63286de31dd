import { isDeepStrictEqual } from "node:util";
import type {
  BatchPart,
  FileLayout,
  FilePart,
  ScanColumn,
  ScanPart,
  ScanRequest,
  ScanSource,
} from "../../plan/scan.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import { decodeRows } from "../../values/vectors/decoder.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import { FEW_ROWS } from "../row-batches.ts";
import type { FileBatches, FileReader, FormatContext } from "./file-format.ts";
import { failOrSkip, tryFile } from "./file-tolerance.ts";
import type { DataFile } from "./listing.ts";
import { dataFile } from "./listing.ts";

const QUICKLY_SURVEYED_BYTES = 4 * 2 ** 20;

export interface ScannedFile {
  readonly file: DataFile;
  /** The values that all its rows share: its partition, and its metadata. */
  readonly constants: readonly Value[];
}

interface OpenedFile extends ScannedFile {
  readonly way: FileLayout | FileBatches;
}

/** Scans files in their order. `constantIndexes` are the positions in the schema of each file's constants. */
export function fileScan(
  description: string,
  reader: FileReader,
  files: readonly ScannedFile[],
  constantIndexes: readonly number[],
  context: FormatContext,
): ScanSource {
  const rows = files.map(({ constants }) => constants);
  const constantAt = ({ index }: ScanColumn): number => constantIndexes.indexOf(index);

  function openFiles(chosen: readonly ScannedFile[], { columns, limit }: ScanRequest): OpenedFile[] {
    const stored = columns.filter((column) => constantAt(column) < 0);
    return chosen.flatMap((scanned) => {
      const { file } = scanned;
      const way = tryFile(file, context, () => reader.open(dataFile(file.path), stored, limit));
      return way ? [{ ...scanned, way }] : [];
    });
  }

  function filePart(
    run: readonly OpenedFile[],
    layout: FileLayout,
    columns: readonly ScanColumn[],
  ): FilePart {
    const constants = columns
      .filter((column) => constantAt(column) >= 0)
      .map((column) => [column.index, run.map((each) => each.constants[constantAt(column)]!)] as const);
    return { kind: "files", paths: pathsOf(run), layout, constants: new Map(constants) };
  }

  function batchPart(run: readonly OpenedFile[], columns: readonly ScanColumn[]): BatchPart {
    const complete = ({ length, columns: stored }: Batch, constants: readonly Value[]): Batch => {
      let next = 0;
      const vectors = columns.map((column) => {
        const at = constantAt(column);
        return at < 0
          ? stored[next++]!
          : encodeVector(new Array<Value>(length).fill(constants[at]!), column.type);
      });
      return { length, columns: vectors };
    };
    function* batches(): Generator<Batch> {
      for (const { file, constants, way } of run) {
        try {
          for (const batch of (way as FileBatches)()) yield complete(batch, constants);
        } catch (error) {
          failOrSkip(file, error, context);
        }
      }
    }
    return { kind: "batches", batches, paths: pathsOf(run) };
  }

  /** The first rows, if a filter finds all that is wanted among them. That spares large files their survey. */
  function sufficientStart(chosen: readonly ScannedFile[], request: ScanRequest): BatchPart | undefined {
    const { columns, isMetBy } = request;
    if (!isMetBy || !reader.surveys) return undefined;
    if (chosen.reduce((bytes, { file }) => bytes + file.size, 0) < QUICKLY_SURVEYED_BYTES) return undefined;
    const part = batchPart(openFiles(chosen.slice(0, 1), { ...request, limit: FEW_ROWS }), columns);
    const batches = [...part.batches()];
    const columnTypes = columns.map(({ type }) => type);
    const isEnough = isMetBy(batches.flatMap((batch) => decodeRows(batch, columnTypes)));
    return isEnough ? part : undefined;
  }

  function open(request: ScanRequest): ScanPart[] {
    const isAdmitted = request.admits(constantIndexes, rows);
    const chosen = files.filter((_, at) => isAdmitted[at]);
    const start = sufficientStart(chosen, request);
    if (start) return [start];
    return runsOf(openFiles(chosen, request)).map((run) => {
      const { way } = run[0]!;
      return typeof way === "function"
        ? batchPart(run, request.columns)
        : filePart(run, way, request.columns);
    });
  }

  return {
    description,
    files: pathsOf(files),
    leastRows: () => files.reduce((total, { file }) => total + storedRowCount(reader, file), 0),
    open,
  };
}

function storedRowCount(reader: FileReader, { path }: DataFile): number {
  try {
    return reader.rowCountOf?.(dataFile(path)) ?? 0;
  } catch {
    // The scan itself reports the file, or skips it.
    return 0;
  }
}

/** Groups the neighbours that are read in the same way. */
function runsOf(files: readonly OpenedFile[]): OpenedFile[][] {
  const runs: OpenedFile[][] = [];
  for (const file of files) {
    const run = runs.at(-1);
    const way = run?.[0]?.way;
    const isSame =
      typeof way === "function" ? typeof file.way === "function" : isDeepStrictEqual(way, file.way);
    if (run && isSame) run.push(file);
    else runs.push([file]);
  }
  return runs;
}

function pathsOf(files: readonly ScannedFile[]): string[] {
  return files.map(({ file }) => file.path);
}
