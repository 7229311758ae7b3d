import type { Source } from "./_source.ts";

const CR = 0x0d;

/** `text` with one LF for each LF and the CRs just before it, and one for any other CR. */
export function withLineFeeds(text: string): string {
  if (!text.includes("\r")) return text;
  // Replacing every end at once would hold a list of them all, many times the size of the text.
  let result = "";
  for (let start = 0, end; start < text.length; start = end) {
    end = start + 65536;
    while (text[end - 1] === "\r") end++;
    result += text.slice(start, end).replace(
      /\r+\n?/g,
      (ends) => ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length),
    );
  }
  return result;
}

/**
 * Finds where lines end: at LF, CRLF or CR, in any mixture.
 *
 * CR CR LF is one end: it is what Windows makes of CRLF written in text mode. Whatever wrote it
 * did not end lines with a lone CR, so back to the LF before it, a CR is text.
 */
export class LineEnds {
  /** Where the line after the latest one starts. */
  next = 0;
  readonly #source: Source;
  readonly #lf: string | Uint8Array;
  readonly #cr: string | Uint8Array;
  /** The next LF, or the end. It is kept, or each line that ends in CR would search for it. */
  #feed = -1;
  /** Where the CRs just before that start. */
  #returns = -1;

  constructor(source: Source) {
    this.#source = source;
    this.#lf = source.encode("\n");
    this.#cr = source.encode("\r");
  }

  /** Where the text of the line at `start` ends. `start` must never fall, nor `end` rise. */
  find(start: number, end: number): number {
    const source = this.#source;
    if (this.#feed < start) {
      const found = source.find(this.#lf, start, end);
      this.#returns = this.#feed = found < 0 ? end : found;
      while (this.#returns > start && source.unit(this.#returns - 1) === CR) this.#returns--;
    }
    const fed = this.#feed < end;
    const stop = fed ? Math.max(this.#returns, start) : end;
    const lone = fed && this.#feed - stop > 1 ? -1 : source.find(this.#cr, start, stop);
    this.next = lone >= 0 ? lone + 1 : fed ? this.#feed + 1 : end;
    return lone >= 0 ? lone : stop;
  }
}
