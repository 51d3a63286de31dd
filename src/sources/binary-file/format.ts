import { readFileSync } from "node:fs";
import { field, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import type { FileFormat } from "../files/file-format.ts";
import type { DataFile } from "../files/listing.ts";
import { modificationTimestamp } from "../files/listing.ts";
import { uriPath } from "../files/paths.ts";
import { batchesOf } from "../row-batches.ts";

const SCHEMA = types.struct([
  field("path", types.string),
  field("modificationTime", types.timestamp),
  field("length", types.long),
  field("content", types.binary),
]);

const VALUES: Readonly<Record<string, (file: DataFile) => Value>> = {
  path: ({ path }) => `file:${uriPath(path)}`,
  modificationTime: modificationTimestamp,
  length: ({ size }) => BigInt(size),
  content: ({ path }) => readFileSync(path),
};

/** A row for each file that is not empty. */
export const binaryFileFormat: FileFormat = {
  name: "binaryFile",
  hasFixedSchema: true,

  supports: () => true,

  reader(_files, schema = SCHEMA) {
    if (!sameType(schema, SCHEMA))
      throw illegalArgument("binaryFile has its own schema. Leave out schema().");
    return {
      schema: SCHEMA,
      open: (file, columns) => () => {
        const rows = file.size === 0 ? [] : [columns.map(({ name }) => VALUES[name]!(file))];
        return batchesOf(rows, columns);
      },
    };
  },
};
