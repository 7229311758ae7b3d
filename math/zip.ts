/**
 * Several iterables read in step.
 *
 * @module
 */
import { checkIterable } from "./_checks.ts";

/**
 * Gives a tuple of the first items, then of the second, until the shortest source ends. However the
 * loop is left, the sources that have not ended are closed.
 *
 * @example
 * ```ts
 * import { zip } from "@bobbin/kit/math/zip";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([...zip(["x", "y", "z"], [1, 2])], [["x", 1], ["y", 2]]);
 * ```
 */
export function zip<T extends unknown[]>(
  ...sources: { [K in keyof T]: Iterable<T[K]> }
): IterableIterator<T> {
  for (const source of sources) checkIterable("zip", "each source", source);
  return inStep(sources) as IterableIterator<T>;
}

function* inStep(sources: Iterable<unknown>[]): Generator<unknown[]> {
  const open: Iterator<unknown>[] = [];
  /** The source being read. If that ends or throws, it has closed itself. */
  let reading: Iterator<unknown> | undefined;
  try {
    for (const source of sources) open.push(source[Symbol.iterator]());
    while (open.length > 0) {
      const row = [];
      for (reading of open) {
        const { done, value } = reading.next();
        if (done) return;
        row.push(value);
      }
      reading = undefined;
      yield row;
    }
  } finally {
    closeAll(open.filter((iterator) => iterator !== reading));
  }
}

/** Closes every iterator, even if closing one throws. */
function closeAll(iterators: Iterator<unknown>[]): void {
  const errors: unknown[] = [];
  for (const iterator of iterators) {
    try {
      iterator.return?.();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
