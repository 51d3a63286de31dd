import { withoutLoneSurrogates } from "../../../values/plain-text.ts";
import { rememberingLast } from "../../core/kernel.ts";
import { parsePattern } from "./parser.ts";
import { parseReplacement } from "./replacement.ts";
import type { Pattern } from "./syntax.ts";
import type { JavaScriptPattern } from "./to-javascript.ts";
import { toJavaScript, untranslatable } from "./to-javascript.ts";

const CACHE_SIZE = 256;
const cache = new Map<string, JavaRegex>();

/** Finds what Java's `Matcher` finds, with JavaScript's engine. */
export class JavaRegex {
  readonly pattern: Pattern;
  readonly #translation: JavaScriptPattern;
  readonly #search: RegExp;
  readonly #here: RegExp;
  /** Reads a replacement for this pattern. */
  readonly replacement = rememberingLast((source: string) => parseReplacement(source, this.pattern));

  static of(source: string): JavaRegex {
    let regex = cache.get(source);
    if (!regex) {
      if (cache.size >= CACHE_SIZE) cache.clear();
      cache.set(source, (regex = new JavaRegex(parsePattern(source))));
    }
    return regex;
  }

  private constructor(pattern: Pattern) {
    this.pattern = pattern;
    this.#translation = toJavaScript(pattern);
    const { source, ignoresCase } = this.#translation;
    this.#search = new RegExp(source, ignoresCase ? "giu" : "gu");
    this.#here = new RegExp(source, ignoresCase ? "yiu" : "yu");
  }

  first(text: string): RegExpExecArray | null {
    if (this.#translation.ignoresCase && /[^\p{ASCII}]/u.test(text)) {
      throw untranslatable(this.pattern, "a back-reference that ignores case in text beyond ASCII");
    }
    return this.#find(text, 0);
  }

  all(text: string): RegExpExecArray[] {
    const matches: RegExpExecArray[] = [];
    for (let match = this.first(text); match; match = this.#next(text, match)) matches.push(match);
    return matches;
  }

  /** The text of a group, which is empty if the group took no part. */
  group(match: RegExpExecArray, index: number): string {
    if (this.#translation.unreliableGroups.has(index)) {
      throw untranslatable(this.pattern, `reading group ${index}, which is in a loop or a look-behind,`);
    }
    return match[this.#translation.groupNumbers[index]!] ?? "";
  }

  /** Java's `String.split`, which with a limit below 1 is here one that keeps empty parts at the end. */
  split(text: string, limit: number): string[] {
    const parts: string[] = [];
    let from = 0;
    for (const { index, 0: separator } of this.all(text)) {
      if (parts.length === limit - 1) break;
      if (index === 0 && separator === "") continue;
      parts.push(text.slice(from, index));
      from = index + separator.length;
    }
    return [...parts, text.slice(from)].map(withoutLoneSurrogates);
  }

  #find(text: string, from: number): RegExpExecArray | null {
    this.#search.lastIndex = from;
    return this.#search.exec(text);
  }

  #next(text: string, { index, 0: matched }: RegExpExecArray): RegExpExecArray | null {
    if (matched !== "") return this.#find(text, index + matched.length);
    if (!((text.codePointAt(index) ?? 0) > 0xffff)) return this.#find(text, index + 1);
    // After an empty match, Java moves on by one UTF-16 unit, even into a pair. JavaScript enters only a broken pair.
    this.#here.lastIndex = index + 1;
    return (
      this.#here.exec(`${text.slice(0, index)}\udc00${text.slice(index + 1)}`) ?? this.#find(text, index + 2)
    );
  }
}
