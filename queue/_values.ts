import type { WaitOptions } from "../sync/_wait_options.ts";
import { ClosedError } from "./closed_error.ts";

/**
 * Iterates over what `take` gives, until it throws `ClosedError`. Not a generator, whose `return`
 * would queue behind a pending `next` and let it take a value.
 */
export function valuesOf<Taken, T>(
  take: (options: WaitOptions) => Promise<Taken>,
  unwrap: (taken: Taken) => T,
): AsyncIterableIterator<T> {
  const stop = new AbortController();
  const options = { signal: stop.signal };
  const more = (taken: Taken): IteratorResult<T> => ({ done: false, value: unwrap(taken) });
  const end = (error: unknown): IteratorResult<T> => {
    if (error instanceof ClosedError || stop.signal.aborted) {
      return { done: true, value: undefined };
    }
    throw error;
  };
  return {
    next: () => take(options).then(more, end),
    return(value) {
      stop.abort();
      return Promise.resolve({ done: true, value });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
