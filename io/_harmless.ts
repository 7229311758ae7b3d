/** Controls, line separators, and the marks that reorder text on the screen. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/**
 * `text` on one line that a terminal only displays. The escapes are also valid in a JSON string.
 */
export function harmless(text: string): string {
  return text.replace(
    UNSAFE,
    (mark) => SHORT_ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
