import { types } from "../../plan/data-type.ts";
import { scalar } from "../core/definition.ts";
import { family, long, named } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";

const BITS_A_BUCKET = 32768;
const value = named("value", long);

export const bitmapFunctions = {
  bitmap_bit_position: scalar(
    [value],
    types.long,
    ([number]) =>
      sql`CASE WHEN ${number} > 0 THEN (${number} - 1) % ${BITS_A_BUCKET} ELSE -(${number} % ${BITS_A_BUCKET}) END`,
    { help: "A number's bit in the bitmap of its bucket.", example: ["bitmap_bit_position(32770)", "1"] },
  ),
  bitmap_bucket_number: scalar(
    [value],
    types.long,
    ([number]) =>
      sql`CASE WHEN ${number} > 0 THEN (${number} - 1) // ${BITS_A_BUCKET} + 1 ELSE ${number} // ${BITS_A_BUCKET} END`,
    { help: "The bucket whose bitmap has a number's bit.", example: ["bitmap_bucket_number(32770)", "2"] },
  ),
  bitmap_count: scalar(
    [
      named(
        "bitmap",
        family("binary", ({ kind }) => kind === "binary"),
      ),
    ],
    types.long,
    // DuckDB has no empty bit string.
    ([bitmap]) =>
      sql`CASE WHEN octet_length(${bitmap}) = 0 THEN 0 ELSE bit_count(CAST(${bitmap} AS BIT)) END`,
    { help: "The number of bits that are set in a bitmap.", example: ["bitmap_count(X'0F01')", "5"] },
  ),
};
