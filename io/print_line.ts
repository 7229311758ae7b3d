/**
 * Printing anything, in full.
 *
 * @module
 */
import { showContents } from "../_internal/printable.ts";
import { show } from "../_internal/show.ts";
import { writeLine } from "./_terminal.ts";

/**
 * Prints values on one line of standard output, with spaces between them. Unlike `console.log`, it
 * shows every item and 200 levels of nesting, and gives `%` no meaning. A cycle is marked. The
 * output of one call never mixes with another thread's.
 *
 * At any depth, an object with a `toString` of its own is printed as that text, and any other
 * iterable as its items. That uses up an iterator, such as a generator. One that goes on is cut off
 * after a million items.
 *
 * @example
 * ```ts
 * import { printLine } from "@bobbin/kit/io/print-line";
 *
 * printLine("100%d", [[[[1, 2]]]], new Map([["a", 1n]]));
 * // 100%d [ [ [ [ 1, 2 ] ] ] ] Map(1) { 'a' => 1n }
 * ```
 */
export function printLine(...values: unknown[]): void {
  writeLine("stdout", values.map(textOf).join(" "));
}

/**
 * Like {@linkcode printLine}, but each value gets its own line. The lines stay together.
 *
 * @example
 * ```ts
 * import { printLines } from "@bobbin/kit/io/print-line";
 *
 * printLines("Totals:", { apples: 3 }, { pears: 5 });
 * ```
 */
export function printLines(...values: unknown[]): void {
  if (values.length > 0) writeLine("stdout", values.map(textOf).join("\n"));
}

function textOf(value: unknown): string {
  try {
    return showContents(value);
  } catch {
    // The value's own `toString` or iterator has thrown, and its fields are the next best thing.
    return show(value);
  }
}
