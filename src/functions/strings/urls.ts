import { types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { knownText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import { derived, scalar } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { Arguments } from "../core/parameters.ts";
import { named, optional, strictly } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql, text } from "../core/sql.ts";
import { str } from "./operands.ts";
import { JavaRegex } from "./regex/java-regex.ts";
import type { Uri } from "./uri.ts";
import { parseUri } from "./uri.ts";

const URL_PARTS = new Map<string, (uri: Uri) => string | undefined>([
  ["PROTOCOL", (uri) => uri.scheme],
  ["AUTHORITY", (uri) => uri.authority],
  ["USERINFO", (uri) => uri.userInfo],
  ["HOST", (uri) => uri.host],
  ["PATH", (uri) => uri.path],
  ["QUERY", (uri) => uri.query],
  ["FILE", ({ path, query }) => (query === undefined ? path : `${path}?${query}`)],
  ["REF", (uri) => uri.fragment],
]);

const onlyString = strictly(types.string);
const urlParameters = [
  named("url", onlyString),
  named("part", onlyString),
  named("key", optional(onlyString)),
] as const;

/** Spark puts the key into a regular expression as it is. */
function queryValue(query: string, key: string): string | null {
  const regex = JavaRegex.of(`(&|^)${key}=([^&]*)`);
  const match = regex.first(query);
  return match && regex.group(match, 2);
}

function parseInKernel(
  args: readonly (TypedExpression | undefined)[],
  mustBeValid: boolean,
): TypedExpression {
  const given = args.filter((arg) => arg !== undefined);
  return kernel("parse_url", given, types.string, (url: string, part: string, ...[key]: string[]) => {
    if (key !== undefined && part !== "QUERY") return null;
    const uri = parseUri(url);
    if (!uri && mustBeValid)
      throw new KindlingError("INVALID_URL", `'${url}' is not a URL. ${ansiRemedy("try_parse_url")}`);
    const found = uri && URL_PARTS.get(part)?.(uri);
    if (found === undefined) return null;
    return key === undefined ? found : queryValue(found, key);
  });
}

/** The usual web address: a host name, perhaps a port, a path and a query, and no fragment. It is surely valid. */
const SIMPLE_URL = text(
  "[a-z]+://(?:[A-Za-z0-9]+(?:-+[A-Za-z0-9]+)*\\.)*[A-Za-z][A-Za-z0-9]*(?::\\d{1,5})?" +
    "(?:[/?](?:[\\w!.~'()*:@&=+$,;/?-]|%[0-9A-Fa-f]{2})*)?",
);

function partOfSimpleUrl(url: TypedExpression, part: string | undefined): Sql | undefined {
  switch (part) {
    case "PROTOCOL":
      return sql`split_part(${url}, ':', 1)`;
    case "HOST":
      return sql`regexp_extract(${url}, '^[a-z]+://([^:/?]*)', 1)`;
    case "PATH":
      return sql`regexp_extract(${url}, '^[a-z]+://[^/?]*([^?]*)', 1)`;
    case "QUERY":
      return sql`substring(${url}, nullif(instr(${url}, '?'), 0) + 1)`;
    default:
      return undefined;
  }
}

function parseUrl(
  args: Arguments<typeof urlParameters>,
  mustBeValid: boolean,
  context: CallContext,
): TypedExpression {
  const [url, part, key] = args;
  const exact = parseInKernel(args, mustBeValid);
  const partName = knownText(part, context);
  let simple = partOfSimpleUrl(url, partName);
  if (simple && key) {
    const name = knownText(key, context) ?? "";
    if (partName !== "QUERY" || !/^[\w-]+$/.test(name)) return exact;
    simple = sql`split_part(string_split('&' || ${simple}, ${text(`&${name}=`)})[2], '&', 1)`;
  }
  if (!simple) return exact;
  return native(
    types.string,
    sql`CASE WHEN regexp_full_match(${url}, ${SIMPLE_URL}) THEN ${simple} ELSE ${exact} END`,
  );
}

/** Java reads an escape's two characters as a number, so it takes a sign. */
const ESCAPE = "%(?:[0-9A-Fa-f+][0-9A-Fa-f]|-0)";
const ESCAPES = new RegExp(`(?:${ESCAPE})+|\\+`, "g");
const BROKEN_ESCAPE = new RegExp(`(?!${ESCAPE})%`);

function tryUrlDecode(value: string): string | null {
  if (BROKEN_ESCAPE.test(value)) return null;
  return value.replace(ESCAPES, (run) =>
    run === "+" ? " " : Buffer.from(run.replaceAll("%", "").replace(/[+-]/g, "0"), "hex").toString(),
  );
}

function urlDecode(value: string): string {
  const decoded = tryUrlDecode(value);
  if (decoded !== null) return decoded;
  throw new KindlingError(
    "CANNOT_DECODE_URL",
    `'${value}' has a % without two hex digits. Use try_url_decode to get NULL.`,
  );
}

export const urlFunctions = {
  parse_url: derived(urlParameters, (args, context) => parseUrl(args, context.ansi, context), {
    help: "A URL's PROTOCOL, AUTHORITY, USERINFO, HOST, PATH, QUERY, FILE or REF, or the value of one key of its QUERY.",
    example: ["parse_url('https://example.com/find?q=ash', 'QUERY', 'q')", "ash"],
    nullable: true,
  }),
  try_parse_url: derived(urlParameters, (args, context) => parseUrl(args, false, context), {
    help: "`parse_url`, with NULL for what is not a URL.",
    example: ["try_parse_url('no url', 'HOST') IS NULL", "true"],
    nullable: true,
  }),
  // DuckDB follows RFC 3986, which differs from a form's encoding in these three characters.
  url_encode: scalar(
    [str],
    types.string,
    ([value]) => sql`replace(replace(replace(url_encode(${value}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
    {
      help: "The string as an HTML form sends it.",
      example: ["url_encode('oak & ash')", "oak+%26+ash"],
      nullable: true,
    },
  ),
  url_decode: derived([str], (args) => kernel("url_decode", args, types.string, urlDecode), {
    help: "Undoes `url_encode`.",
    example: ["url_decode('oak+%26+ash')", "oak & ash"],
    nullable: true,
  }),
  try_url_decode: derived([str], (args) => kernel("try_url_decode", args, types.string, tryUrlDecode), {
    help: "`url_decode`, with NULL in place of an error.",
    example: ["try_url_decode('100%') IS NULL", "true"],
    nullable: true,
  }),
};
