// The cluster reads files as it is told, so the signs that it was told wrongly are looked for in what it gives.
import { KindlingError } from "../../plan/errors.ts";
import type { Read } from "../../plan/relation.ts";
import { collectValues, limited } from "../actions.ts";
import type { Backend } from "../backend.ts";

const SAMPLE_ROWS = 5;
const DELIMITERS = [";", "\t", "|"];

/** A notice for a read that looks garbled. */
export function garbledNotice(read: Read, backend: Backend): string | undefined {
  const problem = read.schema || read.strings ? undefined : problemOf(read, backend);
  return problem && `${problem} The cluster reads the files, so nothing about them is detected.`;
}

function problemOf(read: Read, backend: Backend): string | undefined {
  const { format, options } = read;
  const names = backend.schemaOf(read).fields.map(({ name }) => name);
  if (format.toLowerCase() === "json" && names.join() === "_corrupt_record") {
    return 'No line is JSON by itself. If the records span lines, add option("multiLine", true).';
  }
  if (format.toLowerCase() !== "csv") return undefined;
  const rows = sampleOf(read, backend);
  if ([...names, ...rows.flat()].some((text) => /[\uFFFD\0]/.test(text))) {
    return 'The text has bytes that its encoding does not explain. Add option("encoding", ...).';
  }
  const lines =
    options.get("header")?.toLowerCase() === "true" ? [names.join(), ...rows.map(String)] : rows.map(String);
  const delimiter = DELIMITERS.find((each) => lines.length > 0 && lines.every((line) => line.includes(each)));
  if (!delimiter || names.length > 1 || options.has("sep") || options.has("delimiter")) return undefined;
  return `There is one column, and each line has ${JSON.stringify(delimiter)}. Add option("sep", ${JSON.stringify(delimiter)}).`;
}

/** What fails here will fail again in an action, where the user expects it. */
function sampleOf(read: Read, backend: Backend): string[][] {
  try {
    return collectValues(backend, limited(read, SAMPLE_ROWS)).map((row) =>
      row.filter((cell) => typeof cell === "string"),
    );
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    return [];
  }
}
