import { createHash, createHmac } from "node:crypto";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { crc32 } from "../../values/crc32.ts";
import { literalInt } from "../core/arguments.ts";
import { derived, scalar } from "../core/definition.ts";
import { literal, native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { binary, int, named, string, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";

const digested = named("value", binary);
const SHA2_BITS = new Set([224, 256, 384, 512]);
const HMAC_ALGORITHM = /^(SHA-?(1|224|256|384|512)|MD5)$/i;

function sha2(value: TypedExpression, bits: TypedExpression): TypedExpression {
  const known = literalInt(bits);
  if (known === 0 || known === 256) return native(types.string, sql`sha256(${value})`);
  return kernel("sha2", [value, bits], types.string, (bytes: Uint8Array, given: number) => {
    const size = given === 0 ? 256 : given;
    return SHA2_BITS.has(size) ? createHash(`sha${size}`).update(bytes).digest("hex") : null;
  });
}

function hmac(key: Uint8Array, message: Uint8Array, algorithm: string): Uint8Array {
  if (!HMAC_ALGORITHM.test(algorithm)) {
    throw new KindlingError(
      "INVALID_PARAMETER_VALUE.HMAC_ALGORITHM",
      `hmac has no algorithm '${algorithm}'. Use SHA-224, SHA-256, SHA-384, SHA-512, SHA-1 or MD5.`,
    );
  }
  if (key.length === 0)
    throw new KindlingError(
      "INVALID_PARAMETER_VALUE.HMAC_CRYPTO_ERROR",
      "hmac needs a key that is not empty.",
    );
  return createHmac(algorithm.replace("-", ""), key).update(message).digest();
}

const sha1 = scalar([digested], types.string, ([value]) => sql`sha1(${value})`, {
  help: "The SHA-1 digest, in hex.",
  example: ["sha1('ash')", "cb101192dff2cc1ddd0272f73de307c89bebc181"],
});

export const digestFunctions = {
  md5: scalar([digested], types.string, ([value]) => sql`md5(${value})`, {
    help: "The MD5 digest, in hex.",
    example: ["md5('ash')", "2852f697a9f8581725c6fc6a5472a2e5"],
  }),
  sha1,
  sha: sha1,
  sha2: derived([digested, named("numBits", int)], (args) => sha2(...args), {
    help: "The SHA-2 digest of 224, 256 (or 0), 384 or 512 bits, in hex. Any other size gives NULL.",
    example: ["length(sha2('ash', 384))", "96"],
    nullable: true,
  }),
  crc32: derived(
    [digested],
    (args) => kernel("crc32", args, types.long, (bytes: Uint8Array) => BigInt(crc32(bytes))),
    {
      help: "The CRC-32 checksum.",
      example: ["crc32('123456789')", "3421780262"],
    },
  ),
  hmac: derived(
    [
      named("key", binary),
      named("message", binary),
      named("algorithm", withDefault(string, literal.string("SHA-256"))),
    ],
    (args) => kernel("hmac", args, types.binary, hmac),
    {
      help: "The keyed hash of a message, by SHA-224, SHA-256, SHA-384, SHA-512, SHA-1 or MD5.",
      example: ["length(hmac('secret', 'ash'))", "32"],
      nullable: true,
    },
  ),
};
