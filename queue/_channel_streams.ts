// A channel as an async iterator and as web streams.

import type { WaitOptions } from "../sync/_wait_options.ts";
import { ClosedError } from "./closed_error.ts";

interface Ends<T> {
  send(value: T, options: WaitOptions): Promise<void>;
  receive(options: WaitOptions): Promise<T>;
  close(): void;
}

/** Not a generator, whose `return` would queue behind a pending `next` and let it take a value. */
export function valuesOf<T>(channel: Ends<T>): AsyncIterableIterator<T> {
  const stop = new AbortController();
  const options = { signal: stop.signal };
  const more = (value: T): IteratorResult<T> => ({ done: false, value });
  const end = (error: unknown): IteratorResult<T> => {
    if (error instanceof ClosedError || stop.signal.aborted) {
      return { done: true, value: undefined };
    }
    throw error;
  };
  return {
    next: () => channel.receive(options).then(more, end),
    return(value) {
      stop.abort();
      return Promise.resolve({ done: true, value });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

export function readableOf<T>(channel: Ends<T>): ReadableStream<T> {
  const values = valuesOf(channel);
  let cancelled = false;
  return new ReadableStream<T>({
    async pull(controller) {
      const { done, value } = await values.next();
      if (cancelled) return;
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel() {
      cancelled = true;
      await values.return!();
    },
    // Reading ahead would keep values from the channel's other receivers.
  }, { highWaterMark: 0 });
}

export function writableOf<T>(channel: Ends<T>): WritableStream<T> {
  return new WritableStream<T>({
    // An abort waits for the write under way, so that write has to give up.
    write: (value, { signal }) => channel.send(value, { signal }),
    close: () => channel.close(),
    abort: () => channel.close(),
  });
}
