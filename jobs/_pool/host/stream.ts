import { checkInteger, checkOptions } from "../../../_internal/arguments.ts";
import { type AsyncContext, runInContext } from "../../../_internal/async_context.ts";
import { Deque } from "../../../_internal/deque.ts";
import { checkSignal } from "../../../sync/_wait_options.ts";
import type { Dispatcher } from "./dispatcher.ts";
import type { RunOptions } from "./options.ts";

/** Options for a generator task. */
export interface StreamOptions extends RunOptions {
  /** How many items the task may be ahead of its reader. The default is 16. */
  buffer?: number;
}

/**
 * Runs a generator task, from the first `next` on, and yields what it yields. The task belongs to
 * `context`, that of the call which made the stream, whoever reads it.
 */
export async function* streamTask(
  dispatcher: Dispatcher,
  { name, input, context }: { name: string; input: unknown; context: AsyncContext },
  options: StreamOptions,
): AsyncGenerator<unknown, void, undefined> {
  checkOptions("stream task", options);
  const buffer = checkInteger("stream task", "buffer", options.buffer ?? 16, 1, 2 ** 30);
  const items = new Deque<unknown>();
  let end: { failed: boolean; reason?: unknown } | undefined;
  let wake: (() => void) | undefined;
  let stalled = false;
  const update = () => {
    const full = items.size >= buffer && end === undefined;
    dispatcher.unattended += Number(full) - Number(stalled);
    stalled = full;
    wake?.();
    wake = undefined;
  };
  const sink = {
    credit: buffer,
    item(value: unknown): void {
      items.push(value);
      update();
    },
  };
  const task = dispatcher.create(name);
  task.ensureExtras().sink = sink;
  runInContext(context, () => dispatcher.submit(task, input, options)).then(
    () => end = { failed: false },
    (reason) => end = { failed: true, reason },
  ).then(() => {
    update();
    dispatcher.grant(task, undefined);
  });
  try {
    while (items.size > 0 || end === undefined) {
      if (items.size === 0) {
        await new Promise<void>((resolve) => wake = resolve);
        continue;
      }
      if (options.signal !== undefined) checkSignal("stream task", options.signal);
      const item = items.shift();
      update();
      dispatcher.grant(task, sink.credit = (sink.credit + 1) | 0);
      yield item;
    }
    if (end.failed) throw end.reason;
  } finally {
    dispatcher.cancel(task, new DOMException("The stream's reader has left", "AbortError"));
  }
}
