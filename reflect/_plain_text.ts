/** Control characters other than tab and line feed, and the marks that reorder or break a line. */
const CONTROLS = /[^\P{Cc}\t\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Someone's text, fit for a log: it cannot steer a terminal, or pass for a line of the log's own.
 */
export function plainText(text: string): string {
  return text.replaceAll("\r\n", "\n")
    .replace(CONTROLS, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .replaceAll("\n", "\n  | ");
}
