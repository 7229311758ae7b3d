/**
 * Removing chosen characters from the ends of a text.
 *
 * @module
 */
import { type Characters, characterSet } from "./_characters.ts";
import { checkString } from "./_conversion.ts";

const STRIP = "strip text";

/**
 * Removes `characters`, or white space, from both ends.
 *
 * @example
 * ```ts
 * import { strip } from "@bobbin/kit/string/strip";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(strip("--=a-b=", "=-"), "a-b");
 * assertEquals(strip("12ab3", (character) => /\d/.test(character)), "ab");
 * ```
 */
export function strip(text: string, characters?: Characters): string {
  return stripEnd(stripStart(text, characters), characters);
}

/**
 * Removes `characters`, or white space, from the start.
 *
 * @example
 * ```ts
 * import { stripStart } from "@bobbin/kit/string/strip";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stripStart("00700", "0"), "700");
 * ```
 */
export function stripStart(text: string, characters?: Characters): string {
  checkString(STRIP, "text", text);
  const set = characterSet(STRIP, characters);
  let start = 0;
  for (let code; (code = text.codePointAt(start)) !== undefined && set.has(code);) {
    start += code > 0xffff ? 2 : 1;
  }
  return text.slice(start);
}

/**
 * Removes `characters`, or white space, from the end.
 *
 * @example
 * ```ts
 * import { stripEnd } from "@bobbin/kit/string/strip";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stripEnd("/a/b//", "/"), "/a/b");
 * ```
 */
export function stripEnd(text: string, characters?: Characters): string {
  checkString(STRIP, "text", text);
  const set = characterSet(STRIP, characters);
  let end = text.length;
  while (end > 0) {
    const last = text.codePointAt(end - 2)! > 0xffff ? end - 2 : end - 1;
    if (!set.has(text.codePointAt(last)!)) break;
    end = last;
  }
  return text.slice(0, end);
}
