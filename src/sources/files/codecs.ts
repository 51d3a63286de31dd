import { KindlingError, notImplemented } from "../../plan/errors.ts";

/** Looks up the `compression` option. `missing` are the codecs that Spark has for the format and Kindling lacks. */
export function chooseCodec<Codec>(
  name: string,
  codecs: Readonly<Record<string, Codec>>,
  missing: readonly string[],
): Codec {
  const key = name.toLowerCase();
  if (Object.hasOwn(codecs, key)) return codecs[key]!;
  const remedy = `Use one of ${Object.keys(codecs).join(", ")}.`;
  if (missing.includes(key)) throw notImplemented(`The compression ${key}`, remedy);
  throw new KindlingError(
    "CODEC_NOT_AVAILABLE.WITH_AVAILABLE_CODECS_SUGGESTION",
    `There is no compression ${JSON.stringify(name)} for this format. ${remedy}`,
  );
}
