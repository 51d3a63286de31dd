import { KindlingError, notImplemented } from "../plan/errors.ts";
import { arrowFormat } from "./arrow/format.ts";
import { avroFormat } from "./avro/format.ts";
import { binaryFileFormat } from "./binary-file/format.ts";
import { csvFormat } from "./csv/format.ts";
import { fileSource } from "./files/file-source.ts";
import { jdbcSource } from "./jdbc/source.ts";
import { jsonFormat } from "./json/format.ts";
import { parquetFormat } from "./parquet/format.ts";
import type { DataSource } from "./source.ts";
import { textFormat } from "./text/format.ts";

const FILE_SOURCES: readonly DataSource[] = [
  parquetFormat,
  csvFormat,
  jsonFormat,
  avroFormat,
  arrowFormat,
  textFormat,
  binaryFileFormat,
].map(fileSource);

const BUILT_IN = [...FILE_SOURCES, jdbcSource];

/** Formats that Spark has and Kindling lacks. */
const MISSING = new Set(["orc", "xml", "hive", "image", "libsvm", "kafka"]);

/** A session's formats, by name in any case. */
export class SourceRegistry {
  readonly #sources = new Map<string, DataSource>();

  constructor() {
    for (const source of BUILT_IN) this.#add(source);
  }

  /** Adds a source of the user's, or replaces one. */
  register(source: DataSource): void {
    const taken = this.#sources.get(source.name.toLowerCase());
    if (taken && BUILT_IN.includes(taken)) {
      const message = `${source.name} is a built-in format. Choose another name.`;
      throw new KindlingError("DATA_SOURCE_ALREADY_EXISTS", message);
    }
    this.#add(source);
  }

  #add(source: DataSource): void {
    for (const name of [source.name, ...(source.aliases ?? [])])
      this.#sources.set(name.toLowerCase(), source);
  }

  /** Whether the name is a format's, even one that is not implemented. */
  has(name: string): boolean {
    return this.#sources.has(name.toLowerCase()) || MISSING.has(name.toLowerCase());
  }

  /** Whether the format keeps its rows in a folder of files, as a table needs. */
  isOfFiles(name: string): boolean {
    return FILE_SOURCES.includes(this.find(name));
  }

  find(name: string): DataSource {
    const source = this.#sources.get(name.toLowerCase());
    if (source) return source;
    const known = [...new Set(this.#sources.values())].map((each) => each.name);
    const remedy = `Use one of ${known.join(", ")}.`;
    if (this.has(name)) throw notImplemented(`The format ${name}`, remedy);
    throw new KindlingError("DATA_SOURCE_NOT_FOUND", `There is no format ${JSON.stringify(name)}. ${remedy}`);
  }
}
