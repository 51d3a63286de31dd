import type { FormatOptions } from "../format-options.ts";

/** The option `avroSchema`. The other options that reshape a schema are refused. */
export function schemaOption(options: FormatOptions): string | undefined {
  options.refuse("avroSchemaUrl");
  options.refuse("positionalFieldMatching", "false");
  options.refuse("enableStableIdentifiersForUnionType", "false");
  options.refuse("recursiveFieldMaxDepth", "-1");
  options.refuse("datetimeRebaseMode", "CORRECTED");
  return options.get("avroSchema");
}
