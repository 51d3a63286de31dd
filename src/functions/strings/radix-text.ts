import { illegalArgument } from "../../plan/errors.ts";

const BASE32_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/** Java's MIME decoder, which skips foreign characters but checks the padding. */
export function fromBase64(value: string): Uint8Array {
  const [, body = "", ending = ""] = /^([^=]*)(.*)$/s.exec(value)!;
  const digits = body.replace(/[^A-Za-z0-9+/]/g, "");
  const missing = (4 - (digits.length % 4)) % 4;
  const isPadded = missing > 0 && ending.startsWith("=".repeat(missing)) && !/[A-Za-z0-9+/]/.test(ending);
  if (missing < 3 && (ending === "" || isPadded)) return Buffer.from(digits, "base64");
  throw illegalArgument(`'${value}' is not base 64. Use try_to_binary(value, 'base64') to get NULL.`);
}

/** What `to_binary` takes: white space between the digits, and either all of the padding or none. */
export function fromStrictBase64(value: string): Uint8Array | undefined {
  const [, body, padding = ""] = /^([A-Za-z0-9+/\t-\r ]*)(={0,2})$/.exec(value) ?? [];
  const digits = body?.replace(/[^A-Za-z0-9+/]/g, "");
  if (digits === undefined || digits.length % 4 === 1) return undefined;
  return padding === "" || (digits.length + padding.length) % 4 === 0
    ? Buffer.from(digits, "base64")
    : undefined;
}

export function fromHex(value: string): Uint8Array | undefined {
  if (!/^[0-9A-Fa-f]*$/.test(value)) return undefined;
  return Buffer.from(value.length % 2 === 0 ? value : `0${value}`, "hex");
}

export function toBase32(bytes: Uint8Array): string {
  let result = "";
  for (let bit = 0; bit < bytes.length * 8; bit += 5) {
    const window = (bytes[bit >> 3]! << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    result += BASE32_DIGITS[(window >> (11 - (bit & 7))) & 31];
  }
  return result.padEnd(Math.ceil(result.length / 8) * 8, "=");
}

/** Skips foreign characters, and stops at the padding. */
export function fromBase32(value: string): Uint8Array {
  const digits = value.replace(/=.*|[^A-Za-z2-7]/gs, "").toUpperCase();
  const bytes: number[] = [];
  let [pending, bits] = [0, 0];
  for (const digit of digits) {
    pending = (pending << 5) | BASE32_DIGITS.indexOf(digit);
    bits += 5;
    if (bits < 8) continue;
    bits -= 8;
    bytes.push(pending >> bits);
  }
  // Spark reads a lone last digit together with the one before it.
  if (digits.length % 8 === 1) bytes.push(pending >> 2);
  return Uint8Array.from(bytes);
}
