/**
 * A progress bar for terminals.
 *
 * @module
 */
import {
  checkFunction,
  checkInteger,
  checkNonNegative,
  checkOptions,
} from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkString } from "../string/_conversion.ts";
import { harmless } from "./_harmless.ts";
import { standardStreams, type TerminalOutput } from "./_terminal.ts";

export type { TerminalOutput } from "./_terminal.ts";

const CREATE = "create progress bar";
const ERASE_LINE = "\x1b[K";
/** The width of the longest " 99%", and a last column that would make the line wrap. */
const MARGIN = 5;

/** How a {@linkcode ProgressBar} looks. */
export interface ProgressBarOptions {
  /** The value at which the work is done. The default is 1, so that values are fractions. */
  total?: number;
  /** Text after the percentage. It is cut to fit the terminal. */
  label?: string;
  /** The width of the bar itself, if the terminal has room. The default is 40. */
  width?: number;
  /** Where to draw. The default is standard error. */
  output?: TerminalOutput;
}

/**
 * A bar that is redrawn in place, and erased when the work is done or the bar is closed. It writes
 * nothing unless its output is a terminal, and only when the picture changes.
 *
 * @example
 * ```ts
 * import { ProgressBar } from "@bobbin/kit/io/progress-bar";
 *
 * const files = ["a.jpg", "b.jpg"];
 * using bar = new ProgressBar({ total: files.length, label: "Resizing" });
 * for (const _file of files) bar.advance();
 * ```
 */
export class ProgressBar extends Opaque {
  readonly #total: number;
  readonly #label: string;
  readonly #width: number;
  /** Unset if there is no terminal, and once closed. */
  #output: TerminalOutput | undefined;
  #value = 0;
  #shown = "";

  /** Draws nothing until the first update. */
  constructor(options?: ProgressBarOptions) {
    super();
    checkOptions(CREATE, options);
    const { total = 1, label = "", width = 40, output = standardStreams()?.stderr } = options ?? {};
    checkString(CREATE, "label", label);
    if (output !== undefined) checkFunction(CREATE, "output.write", output?.write);
    this.#total = checkNonNegative(CREATE, "total", total);
    this.#label = harmless(label);
    this.#width = checkInteger(CREATE, "width", width, 1, 10_000);
    this.#output = output?.isTTY ? output : undefined;
  }

  /** How much is done. */
  get value(): number {
    return this.#value;
  }

  /** Sets how much is done. More than the total counts as all of it. */
  update(value: number): void {
    this.#value = checkNonNegative("update progress bar", "value", value);
    if (this.#output === undefined) return;
    // The small amount makes ten steps of 0.1 reach the end, and keeps 0.29 from showing as 28%.
    const fraction = value / this.#total + 1e-11;
    this.#draw(fraction < 1 ? this.#picture(fraction) : "");
  }

  /** Adds to how much is done. */
  advance(amount: number = 1): void {
    this.update(this.#value + checkNonNegative("advance progress bar", "amount", amount));
  }

  /** Erases the bar for good. */
  close(): void {
    this.#draw("");
    this.#output = undefined;
  }

  /** The same as {@linkcode close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(ProgressBar, DISPOSE);

  #picture(fraction: number): string {
    const columns = this.#output?.columns || Infinity;
    const width = Math.max(0, Math.min(this.#width, columns - MARGIN));
    const bar = "█".repeat(Math.round(fraction * width)).padEnd(width, "░");
    const label = cut(this.#label, columns - width - MARGIN - 1);
    const percent = Math.floor(fraction * 100);
    return `${bar} ${percent}%${label && ` ${label}`}`;
  }

  #draw(picture: string): void {
    if (picture === this.#shown) return;
    const erase = picture.length < this.#shown.length ? ERASE_LINE : "";
    this.#shown = picture;
    // The cursor goes back to the start, so that other output overwrites the bar.
    this.#output?.write(picture === "" ? erase : `${erase}${picture}\r`);
  }
}

/** As much of `text` as surely fits, taking every character that could be wide as two columns. */
function cut(text: string, columns: number): string {
  let kept = "";
  for (const character of text) {
    columns -= character < "\u1100" ? 1 : 2;
    if (columns < 0) break;
    kept += character;
  }
  return kept;
}
