/**
 * Comparing text without regard to case, in every script and in no particular locale.
 *
 * @module
 */
import { checkString } from "./_conversion.ts";

const BEYOND_ASCII = /[\u0080-\uffff]/;

/**
 * A key that is the same for texts that differ only in case, or in how their accents are encoded.
 * It equates what Unicode's canonical caseless matching does.
 *
 * @example
 * ```ts
 * import { foldCase } from "@bobbin/kit/string/case";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(foldCase("Straße"), foldCase("STRASSE"));
 * ```
 */
export function foldCase(text: string): string {
  checkString("fold case", "text", text);
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase();
  // The way up and down again joins ß with ss and ſ with s. It would also join ı with i.
  return text.normalize("NFD").toLowerCase()
    .replace(/[^ı]+/g, (run) => run.toUpperCase().toLowerCase())
    .replaceAll("ς", "σ")
    .normalize("NFC");
}

/**
 * Whether two texts are the same but for case. Accents count.
 *
 * @example
 * ```ts
 * import { equalsIgnoreCase } from "@bobbin/kit/string/case";
 * import { assert, assertFalse } from "@std/assert";
 *
 * assert(equalsIgnoreCase("ΟΔΟΣ", "οδος"));
 * assertFalse(equalsIgnoreCase("résumé", "RESUME"));
 * ```
 */
export function equalsIgnoreCase(a: string, b: string): boolean {
  return foldCase(a) === foldCase(b);
}

/**
 * Orders two texts by their {@linkcode foldCase} keys: -1, 0 or 1. For the order of a language's
 * dictionary, use `Intl.Collator`.
 *
 * @example
 * ```ts
 * import { compareIgnoreCase } from "@bobbin/kit/string/case";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(["b", "C", "a"].sort(compareIgnoreCase), ["a", "b", "C"]);
 * ```
 */
export function compareIgnoreCase(a: string, b: string): number {
  const first = foldCase(a);
  const second = foldCase(b);
  return first < second ? -1 : first > second ? 1 : 0;
}

/**
 * Puts the first character in title case and the rest in lower case.
 *
 * @example
 * ```ts
 * import { capitalize } from "@bobbin/kit/string/case";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(capitalize("éCOLE normale"), "École normale");
 * assertEquals(capitalize("ﬁsh"), "Fish");
 * ```
 */
export function capitalize(text: string): string {
  checkString("capitalize", "text", text);
  const [first = ""] = text;
  // Lowered as a whole, since a sigma's form depends on its neighbours.
  return titleCase(first) + text.toLowerCase().slice(first.toLowerCase().length);
}

function titleCase(character: string): string {
  if (!/\p{Changes_When_Titlecased}/u.test(character)) return character;
  const lower = character.toLowerCase();
  const digraph = "ǆǉǌǳ".indexOf(lower);
  if (digraph >= 0) return "ǅǈǋǲ"[digraph]!;
  // A Greek iota below stays below, where upper case writes it out.
  const parts = character.normalize("NFD");
  if (parts.length > 1 && parts.endsWith("\u0345")) {
    return `${parts.slice(0, -1).toUpperCase()}\u0345`.normalize("NFC");
  }
  // A ligature becomes several capitals, of which only the first stays one.
  return character.toUpperCase().replace(/(?<=\p{Lu})\p{Lu}+/u, (rest) => rest.toLowerCase());
}
