/** Splits text that comes in pieces into the lines that `parseLines` would give. */
export class LineSplitter {
  /**
   * Whether the text may have CR CR LF. A CR is then a line end or not according to how the next LF
   * comes, so everything up to that LF is held back.
   */
  readonly #mayBeDoubled: boolean;
  #unfinished = "";

  constructor(mayBeDoubled: boolean) {
    this.#mayBeDoubled = mayBeDoubled;
  }

  /** The lines that `text` completes. */
  push(text: string): string[] {
    const pieces = text.split("\n");
    pieces[0] = this.#unfinished + pieces[0];
    this.#unfinished = pieces.pop()!;
    const hasReturn = text.includes("\r") || pieces[0]?.includes("\r");
    const lines = hasReturn ? linesBeforeFeeds(pieces) : pieces;
    // A CR at the very end may yet be half of a CRLF.
    if (this.#mayBeDoubled || !text.slice(0, -1).includes("\r")) return lines;
    const ended = this.#unfinished.slice(0, -1).split("\r");
    this.#unfinished = ended.pop()! + this.#unfinished.slice(-1);
    return lines.concat(ended);
  }

  /** The lines after the last LF. */
  end(): string[] {
    const lines = this.#unfinished.split("\r");
    this.#unfinished = "";
    if (lines.at(-1) === "") lines.pop();
    return lines;
  }
}

/** The lines in pieces of text that each stood before an LF. */
function linesBeforeFeeds(pieces: string[]): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    let end = piece.length;
    while (piece[end - 1] === "\r") end--;
    const text = piece.slice(0, end);
    if (piece.length - end > 1 || !text.includes("\r")) lines.push(text);
    else for (const line of text.split("\r")) lines.push(line);
  }
  return lines;
}
