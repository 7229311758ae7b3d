// A channel as web streams.

import type { WaitOptions } from "../sync/_wait_options.ts";

interface Ends<T> {
  send(value: T, options: WaitOptions): Promise<void>;
  [Symbol.asyncIterator](): AsyncIterator<T>;
  close(): void;
}

export function readableOf<T>(channel: Ends<T>): ReadableStream<T> {
  const values = channel[Symbol.asyncIterator]();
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
