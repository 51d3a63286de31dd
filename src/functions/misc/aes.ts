import type { CipherGCM, DecipherGCM } from "node:crypto";
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { constant } from "../../plan/typed-expression.ts";
import { derived } from "../core/definition.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { binary, named, string, withDefault } from "../core/parameters.ts";

interface Mode {
  readonly name: string;
  readonly padding: string;
  readonly ivLength: number;
  /** Only a mode with a tag authenticates, and so takes additional data. */
  readonly tagLength: number;
}

const MODES: readonly Mode[] = [
  { name: "ECB", padding: "PKCS", ivLength: 0, tagLength: 0 },
  { name: "CBC", padding: "PKCS", ivLength: 16, tagLength: 0 },
  { name: "GCM", padding: "NONE", ivLength: 12, tagLength: 16 },
];
const KEY_LENGTHS = new Set([16, 24, 32]);

function findMode(
  key: Uint8Array,
  name: string,
  padding: string,
  aad: Uint8Array,
): Mode & { algorithm: string } {
  if (!KEY_LENGTHS.has(key.length)) {
    throw new KindlingError(
      "INVALID_PARAMETER_VALUE.AES_KEY_LENGTH",
      `An AES key has 16, 24 or 32 bytes, not ${key.length}.`,
    );
  }
  const mode = MODES.find((each) => each.name === name.toUpperCase());
  if (!mode || ![mode.padding, "DEFAULT"].includes(padding.toUpperCase())) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.AES_MODE",
      `There is no AES mode ${name} with the padding ${padding}. Use ECB or CBC with PKCS, or GCM with NONE.`,
    );
  }
  if (aad.length > 0 && mode.tagLength === 0) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.AES_MODE_AAD",
      `${mode.name} takes no additional data. Use GCM.`,
    );
  }
  return { ...mode, algorithm: `aes-${key.length * 8}-${mode.name.toLowerCase()}` };
}

/** The result is the IV, the ciphertext and the tag. */
function encrypt(
  input: Uint8Array,
  key: Uint8Array,
  modeName: string,
  padding: string,
  givenIv: Uint8Array,
  aad: Uint8Array,
): Uint8Array {
  const { name, algorithm, ivLength, tagLength } = findMode(key, modeName, padding, aad);
  const iv = givenIv.length > 0 ? givenIv : randomBytes(ivLength);
  if (iv.length !== ivLength) {
    throw ivLength === 0
      ? new KindlingError(
          "UNSUPPORTED_FEATURE.AES_MODE_IV",
          `${name} takes no IV. Leave it out, or use CBC or GCM.`,
        )
      : new KindlingError(
          "INVALID_PARAMETER_VALUE.AES_IV_LENGTH",
          `An IV for ${name} has ${ivLength} bytes, not ${iv.length}.`,
        );
  }
  const cipher = createCipheriv(algorithm, key, iv) as CipherGCM;
  if (tagLength > 0) cipher.setAAD(aad);
  const parts = [iv, cipher.update(input), cipher.final()];
  return Buffer.concat(tagLength > 0 ? [...parts, cipher.getAuthTag()] : parts);
}

type Decryption = [input: Uint8Array, key: Uint8Array, mode: string, padding: string, aad: Uint8Array];

function decrypt(...[input, key, modeName, padding, aad]: Decryption): Uint8Array {
  const { algorithm, ivLength, tagLength } = findMode(key, modeName, padding, aad);
  const end = input.length - tagLength;
  if (end < ivLength) throw undecryptable();
  // Java decrypts no blocks to nothing, where OpenSSL misses the padding.
  if (end === ivLength && tagLength === 0) return new Uint8Array();
  const decipher = createDecipheriv(algorithm, key, input.subarray(0, ivLength)) as DecipherGCM;
  if (tagLength > 0) decipher.setAAD(aad).setAuthTag(input.subarray(end));
  try {
    return Buffer.concat([decipher.update(input.subarray(ivLength, end)), decipher.final()]);
  } catch {
    throw undecryptable();
  }
}

function undecryptable(): KindlingError {
  return new KindlingError(
    "INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR",
    "A value does not decrypt with this key, mode and additional data. Use try_aes_decrypt to get NULL.",
  );
}

function tryDecrypt(...args: Decryption): Uint8Array | null {
  try {
    return decrypt(...args);
  } catch (error) {
    if (error instanceof KindlingError) return null;
    throw error;
  }
}

const optionalBytes = withDefault(binary, { ...constant(types.binary, new Uint8Array()), label: "" });
const aad = named("aad", optionalBytes);
const common = [
  named("input", binary),
  named("key", binary),
  named("mode", withDefault(string, literal.string("GCM"))),
  named("padding", withDefault(string, literal.string("DEFAULT"))),
] as const;

export const aesFunctions = {
  aes_encrypt: derived(
    [...common, named("iv", optionalBytes), aad],
    (args) => kernel("aes_encrypt", args, types.binary, encrypt),
    {
      help: "Encrypts with AES in the mode GCM, CBC or ECB. The IV, random unless it is given, starts the result.",
      example: ["length(aes_encrypt('ash', 'sixteen byte key'))", "31"],
      nullable: true,
    },
  ),
  aes_decrypt: derived([...common, aad], (args) => kernel("aes_decrypt", args, types.binary, decrypt), {
    help: "Undoes `aes_encrypt`.",
    example: ["string(aes_decrypt(aes_encrypt('ash', 'sixteen byte key'), 'sixteen byte key'))", "ash"],
    nullable: true,
  }),
  try_aes_decrypt: derived(
    [...common, aad],
    (args) => kernel("try_aes_decrypt", args, types.binary, tryDecrypt),
    {
      help: "`aes_decrypt`, with NULL in place of an error.",
      example: ["try_aes_decrypt('ash', 'sixteen byte key') IS NULL", "true"],
      nullable: true,
    },
  ),
};
