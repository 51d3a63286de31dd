import { types } from "../../plan/data-type.ts";
import { beforeTextCast } from "../casts/bytes.ts";
import { derived, scalar } from "../core/definition.ts";
import { kernel } from "../core/kernel.ts";
import { binary, int, long, named, oneOf, string } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { overflowError } from "../operators/number-arithmetic.ts";

const ALL_BITS = 2n ** 64n - 1n;

/** Hive's rule: the digits up to the first bad one, as 64 bits without a sign, unless the new base is negative. */
function convertBase(padded: string, from: number, to: number, ansi: boolean): string | null {
  const text = padded.replace(/^ +| +$/g, "");
  if (text === "" || !isBase(from) || !isBase(Math.abs(to))) return null;
  const hasMinus = text.startsWith("-");
  let bits = 0n;
  for (const character of hasMinus ? text.slice(1) : text) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit)) break;
    bits = bits * BigInt(from) + BigInt(digit);
    if (bits <= ALL_BITS) continue;
    if (ansi) throw overflowError(`of conv for ${text}`);
    bits = ALL_BITS;
    break;
  }
  const signed = BigInt.asIntN(64, bits);
  if (to < 0) return (hasMinus || signed < 0n ? "-" : "") + digitsOf(signed < 0n ? -signed : signed, -to);
  if (!hasMinus) return digitsOf(bits, to);
  return digitsOf(signed < 0n ? ALL_BITS : BigInt.asUintN(64, -signed), to);
}

function isBase(base: number): boolean {
  return base >= 2 && base <= 36;
}

function digitsOf(whole: bigint, base: number): string {
  return whole.toString(base).toUpperCase();
}

export const radixFunctions = {
  bin: scalar([named("value", long)], types.string, ([value]) => sql`bin(${value})`, {
    help: "A bigint's binary digits.",
    example: ["bin(10)", "1010"],
  }),
  hex: scalar(
    [named("value", oneOf(long, binary, string))],
    types.string,
    ([value]) => sql`hex(${beforeTextCast(value)})`,
    {
      help: "The hexadecimal digits of a bigint, or of the bytes of a string or binary.",
      example: ["hex(255)", "FF"],
    },
  ),
  unhex: scalar(
    [named("digits", string)],
    types.binary,
    ([digits]) => sql`CASE WHEN regexp_full_match(${digits}, '[0-9a-fA-F]*') THEN unhex(${digits}) END`,
    {
      help: "The bytes that hexadecimal digits stand for, or NULL for other text.",
      example: ["string(unhex('6869'))", "hi"],
      nullable: true,
    },
  ),
  conv: derived(
    [named("digits", string), named("fromBase", int), named("toBase", int)],
    (args, { ansi }) =>
      kernel("conv", args, types.string, (digits: string, from: number, to: number) =>
        convertBase(digits, from, to, ansi),
      ),
    {
      help: "A number's digits in another base, from 2 to 36. A negative base keeps the sign.",
      example: ["conv('ff', 16, 8)", "377"],
      nullable: true,
    },
  ),
};
