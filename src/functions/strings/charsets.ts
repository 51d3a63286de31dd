import { isUtf8 } from "node:buffer";
import { KindlingError } from "../../plan/errors.ts";
import { asBuffer, withoutLoneSurrogates } from "../../values/plain-text.ts";

/** Each direction gives `undefined` for what the charset cannot hold. */
interface Charset {
  encode(value: string): Uint8Array | undefined;
  decode(bytes: Buffer): string | undefined;
}

function singleByte(outside: RegExp): Charset {
  return {
    encode: (value) => (outside.test(value) ? undefined : Buffer.from(value, "latin1")),
    decode(bytes) {
      const value = bytes.toString("latin1");
      return outside.test(value) ? undefined : value;
    },
  };
}

function utf16(isBigEndian: boolean): Charset {
  const ordered = (bytes: Buffer): Buffer => (isBigEndian ? Buffer.from(bytes).swap16() : bytes);
  return {
    encode: (value) => ordered(Buffer.from(value, "utf16le")),
    decode(bytes) {
      if (bytes.length % 2 !== 0) return undefined;
      const value = ordered(bytes).toString("utf16le");
      return /\p{Surrogate}/u.test(value) ? undefined : value;
    },
  };
}

const BYTE_ORDER_MARK = "\ufeff";
const [utf16be, utf16le] = [utf16(true), utf16(false)];

const markedUtf16: Charset = {
  encode: (value) => utf16be.encode(value && BYTE_ORDER_MARK + value),
  decode: (bytes) => withoutMark((bytes[0] === 0xff && bytes[1] === 0xfe ? utf16le : utf16be).decode(bytes)),
};

const utf32: Charset = {
  encode: (value) => Buffer.from(Uint32Array.from(value, (char) => char.codePointAt(0)!).buffer).swap32(),
  decode(bytes) {
    if (bytes.length % 4 !== 0) return undefined;
    const isLittleEndian = bytes.length > 0 && bytes.readUInt32LE() === BYTE_ORDER_MARK.charCodeAt(0);
    let value = "";
    for (let at = 0; at < bytes.length; at += 4) {
      const code = isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      if (code > 0x10ffff) return undefined;
      value += String.fromCodePoint(code);
    }
    return withoutMark(withoutLoneSurrogates(value));
  },
};

function withoutMark(value: string | undefined): string | undefined {
  return value?.startsWith(BYTE_ORDER_MARK) ? value.slice(1) : value;
}

const CHARSETS = new Map<string, Charset>([
  ["US-ASCII", singleByte(/[\u0080-\uffff]/)],
  ["ISO-8859-1", singleByte(/[\u0100-\uffff]/)],
  [
    "UTF-8",
    {
      encode: (value) => Buffer.from(value),
      decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined),
    },
  ],
  ["UTF-16BE", utf16be],
  ["UTF-16LE", utf16le],
  ["UTF-16", markedUtf16],
  ["UTF-32", utf32],
]);

function findCharset(name: string): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset) return charset;
  throw new KindlingError(
    "INVALID_PARAMETER_VALUE.CHARSET",
    `There is no charset '${name}'. Use one of ${[...CHARSETS.keys()].join(", ")}.`,
  );
}

function malformed(problem: string): never {
  throw new KindlingError("MALFORMED_CHARACTER_CODING", `${problem}. Use another charset.`);
}

export function encodeText(value: string, charset: string): Uint8Array {
  return findCharset(charset).encode(value) ?? malformed(`A string has a character that ${charset} lacks`);
}

export function decodeText(bytes: Uint8Array, charset: string): string {
  return findCharset(charset).decode(asBuffer(bytes)) ?? malformed(`A binary is not text in ${charset}`);
}
