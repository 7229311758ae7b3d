/** Splits text that comes in pieces at LF, CRLF or CR. */
export class LineSplitter {
  #unfinished = "";
  /** The last piece ended in CR, so an LF that starts the next belongs to it. */
  #afterReturn = false;

  /** The lines that `text` completes. */
  push(text: string): string[] {
    if (text === "") return [];
    const rest = this.#afterReturn && text[0] === "\n" ? text.slice(1) : text;
    this.#afterReturn = text.endsWith("\r");
    const lines = rest.includes("\r") ? rest.split(/\r\n?|\n/) : rest.split("\n");
    lines[0] = this.#unfinished + lines[0];
    this.#unfinished = lines.pop()!;
    return lines;
  }

  /** The last line, if it had no end. */
  end(): string[] {
    const line = this.#unfinished;
    this.#unfinished = "";
    return line === "" ? [] : [line];
  }
}
