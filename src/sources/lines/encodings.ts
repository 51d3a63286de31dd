import { isUtf8 } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import type * as Chardet from "chardet";
import type * as Iconv from "iconv-lite";
import { KindlingError } from "../../plan/errors.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import { loadPackage } from "../../values/lazy-import.ts";

export const UTF8 = "UTF-8";
const WESTERN = "windows-1252";

const BYTE_ORDER_MARKS = [
  ["fffe0000", "UTF-32LE"],
  ["0000feff", "UTF-32BE"],
  ["fffe", "UTF-16LE"],
  ["feff", "UTF-16BE"],
  ["efbbbf", UTF8],
] as const;

/** Fewer bytes beyond ASCII than this say too little to tell one Latin code page from another. */
const ENOUGH_LETTERS = 40;
const ENOUGH_CONFIDENCE = 40;
const LATIN = /8859-[129]$|125[024]$/;

/** For a text too short for statistics: how words look in each code page, from the most telling. */
const SCRIPTS = [
  ["Shift_JIS", /^(?=.*[ぁ-ヿ])[ -~\u3000-\u9FFF\uFF01-\uFF5E]+$/],
  ["windows-1251", /^(?:(?:[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]+|[A-Za-z]+)[ №«»–—]+)+$/],
  ["EUC-KR", /^[ -~가-힣]+$/],
  ["GB18030", /^[ -~\u3000-\u303F\u4E00-\u9FFF\uFF01-\uFF5E]+$/],
] as const;

const iconv = (): typeof Iconv => loadPackage("iconv-lite") as typeof Iconv;

/** The encoding that the user set, if any. */
export function encodingOption(options: FormatOptions): string | undefined {
  const name = options.get("encoding", "charset");
  if (name === undefined) return undefined;
  if (/^utf-?8$/i.test(name)) return UTF8;
  const message = `There is no encoding ${JSON.stringify(name)}. Use one such as UTF-8, UTF-16 or windows-1252.`;
  if (!iconv().encodingExists(name)) throw new KindlingError("INVALID_PARAMETER_VALUE.CHARSET", message);
  return name;
}

/** Decodes chunks, and drops a byte-order mark. */
export function* decodeText(chunks: Iterable<Buffer>, encoding: string): Generator<string> {
  const decoder = encoding === UTF8 ? new StringDecoder("utf8") : iconv().getDecoder(encoding);
  let isFirst = true;
  for (const chunk of chunks) {
    const text = decoder.write(chunk);
    yield isFirst && text.startsWith("\uFEFF") ? text.slice(1) : text;
    isFirst &&= text === "";
  }
  yield decoder.end() ?? "";
}

export function* encodeText(texts: Iterable<string>, encoding: string): Generator<Buffer> {
  // Java's UTF-16 is big-endian with a mark, and its UTF-32 big-endian without.
  const [, bits] = /^utf-?(16|32)$/i.exec(encoding) ?? [];
  const exact = bits ? `UTF-${bits}BE` : encoding;
  if (bits === "16") yield Buffer.from([0xfe, 0xff]);
  for (const text of texts) yield encoding === UTF8 ? Buffer.from(text) : encodeAs(exact, text);
}

/** A character that the encoding lacks becomes one question mark, where iconv would give one for each half. */
function encodeAs(encoding: string, text: string): Buffer {
  const isMissing = (character: string): boolean => iconv().encode(character, encoding).toString() === "??";
  const fitted = text.replace(/[^\0-\uffff]/gu, (character) => (isMissing(character) ? "?" : character));
  return iconv().encode(fitted, encoding);
}

/** UTF-16 or UTF-32, known by a mark or by the zeros beside ASCII characters. */
export function unicodeEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const zeros = [0, 0, 0, 0];
  const sample = head.subarray(0, 1024);
  sample.forEach((byte, at) => (zeros[at % 4]! += Number(byte === 0)));
  const pattern = zeros.map((count) => (count > sample.length / 8 ? "0" : "x")).join("");
  return { x0x0: "UTF-16LE", "0x0x": "UTF-16BE", x000: "UTF-32LE", "000x": "UTF-32BE" }[pattern];
}

/** The likeliest code page, for whole lines that are not UTF-8. UTF-8 with a few bad bytes stays UTF-8. */
export function legacyEncoding(lines: Buffer): string | undefined {
  if (isUtf8(lines) || isMostlyUtf8(lines)) return undefined;
  // In the code pages of East Asia, a character's second byte may be one of ASCII's.
  const words = lines.toString("latin1").match(/[A-Za-z]*(?:[\x80-\xff][@-~]*)+/g) ?? [];
  const sample = `${words.join(" ")} `;
  const bytes = Buffer.from(sample, "latin1");
  const foreignBytes = sample.replace(/[ -~]/g, "").length;
  const hasForeignRuns = /[\x80-\xff]{3}|(?:[\x81-\x9f][@-~]){2}/.test(sample);
  const isLatin = foreignBytes < words.join("").length / 2 || !hasForeignRuns;
  const isLongEnough = foreignBytes >= ENOUGH_LETTERS;
  if (isLatin && !isLongEnough) return WESTERN;

  const guess = guessByStatistics(bytes, isLatin);
  const isSure = isLatin || (isLongEnough && (guess?.confidence ?? 0) >= ENOUGH_CONFIDENCE);
  const name = (isSure ? undefined : guessByLook(bytes)) ?? guess?.name;
  return name === undefined || name === "ISO-8859-1" ? WESTERN : name;
}

function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString("utf8").replace(/[\0-\x7f]+/g, "");
  return beyondAscii.replaceAll("\uFFFD", "").length > beyondAscii.length * 0.75;
}

function guessByStatistics(words: Buffer, isLatin: boolean): Chardet.AnalyseResult[number] | undefined {
  const isCandidate = (name: string): boolean =>
    !name.startsWith("UTF") && LATIN.test(name) === isLatin && iconv().encodingExists(name);
  return (loadPackage("chardet") as typeof Chardet).analyse(words).find(({ name }) => isCandidate(name));
}

function guessByLook(words: Buffer): string | undefined {
  const firstWords = words.subarray(0, words.lastIndexOf(" ", 1024) + 1);
  return SCRIPTS.find(([name, look]) => look.test(iconv().decode(firstWords, name)))?.[0];
}
