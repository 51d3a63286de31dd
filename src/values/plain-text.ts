// What Spark does to any text on its way in or out.

export const SPACE = 32;
export const TRUE_WORDS = ["t", "true", "y", "yes", "1"];
export const FALSE_WORDS = ["f", "false", "n", "no", "0"];

/** Takes off the white space and control characters that Spark ignores around a value. */
export function trimAll(text: string): string {
  const isBlank = (at: number): boolean => text.charCodeAt(at) <= 32 || text.charCodeAt(at) === 127;
  let [start, end] = [0, text.length];
  while (start < end && isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

/** As a cast reads it. */
export function parseBoolean(text: string): boolean | undefined {
  const word = trimAll(text).toLowerCase();
  if (TRUE_WORDS.includes(word)) return true;
  return FALSE_WORDS.includes(word) ? false : undefined;
}

/** Java writes half a surrogate pair to UTF-8 as a question mark. */
export function withoutLoneSurrogates(value: string): string {
  return /[\ud800-\udfff]/.test(value) ? value.replace(/\p{Surrogate}/gu, "?") : value;
}

/** A view of the same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Java's `trim` takes every control character for a space, and no other kind of space. */
export function trimSpacesAtEnd(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) <= SPACE) end--;
  return text.slice(0, end);
}

export function trimSpacesAtStart(text: string): string {
  let start = 0;
  while (text.charCodeAt(start) <= SPACE) start++;
  return text.slice(start);
}

export function trimSpaces(text: string): string {
  return trimSpacesAtStart(trimSpacesAtEnd(text));
}
