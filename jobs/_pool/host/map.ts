import { Deque } from "../../../_internal/deque.ts";
import { TimeLimit } from "../../../sync/_time_limit.ts";
import { checkWait, onSignal, type WaitOptions } from "../../../sync/_wait_options.ts";

/** How {@linkcode mapConcurrently} works through its source. */
export interface Mapping {
  action: string;
  /** The most items that are taken from the source and not yet yielded. */
  limit: number;
  ordered: boolean;
  /** When the whole gives up. */
  until: WaitOptions;
}

interface Outcome {
  done: boolean;
  failed: boolean;
  value: unknown;
}

/**
 * Yields `start(item)` for each item of `source`, with several under way. A failure, the source's
 * own included, comes out unchanged in its turn. However the loop ends, the source is closed and
 * the signal given to `start` aborts what is left.
 */
export async function* mapConcurrently<T, R>(
  source: Iterable<T> | AsyncIterable<T>,
  start: (item: T, signal: AbortSignal) => PromiseLike<R>,
  { action, limit, ordered, until }: Mapping,
): AsyncGenerator<R, void, undefined> {
  checkWait(action, until);
  const asyncIterator = (source as AsyncIterable<T>)
    ?.[Symbol.asyncIterator]?.();
  const iterator = asyncIterator ??
    (source as Iterable<T>)?.[Symbol.iterator]?.();
  if (iterator === undefined) {
    throw new TypeError(`Cannot ${action}: the source is not iterable`);
  }
  const stop = new AbortController();
  /** In the order they are to be yielded. */
  const outcomes = new Deque<Outcome>();
  let open = 0;
  let reading = false;
  let exhausted = false;
  let sourceFailure: { error: unknown } | undefined;
  let wake: (() => void) | undefined;
  let thrown = false;

  const giveUp = (reason: unknown) => {
    stop.abort(reason);
    wake?.();
  };
  const off = until.signal && onSignal(until.signal, giveUp);
  const timeLimit = new TimeLimit(action, until);
  const alarm = timeLimit.watch(giveUp);

  const begin = (step: IteratorResult<T>) => {
    if (step.done) exhausted = true;
    // Work that ends in microtasks never gives the alarm a turn.
    else if (timeLimit.expired) giveUp(timeLimit.error());
    if (step.done || stop.signal.aborted) return;
    const outcome: Outcome = { done: false, failed: false, value: undefined };
    const settle = (failed: boolean, value: unknown) => {
      outcome.done = true;
      outcome.failed = failed;
      outcome.value = value;
      if (!ordered) outcomes.push(outcome);
      wake?.();
    };
    open++;
    if (ordered) outcomes.push(outcome);
    start(step.value, stop.signal).then(
      (value) => settle(false, value),
      (why) => settle(true, why),
    );
  };
  const failSource = (error: unknown) => {
    exhausted = true;
    sourceFailure = { error };
  };
  const read = () => {
    while (!reading && !exhausted && open < limit && !stop.signal.aborted) {
      try {
        const step = iterator.next();
        if (asyncIterator === undefined) {
          begin(step as unknown as IteratorResult<T>);
        } else {
          // Not awaited: results must still come out while the source has nothing to give.
          reading = true;
          Promise.resolve(step).then(begin).catch(failSource).then(() => {
            reading = false;
            read();
            wake?.();
          });
        }
      } catch (error) {
        failSource(error);
      }
    }
  };

  try {
    for (read(); open > 0 || !exhausted; read()) {
      stop.signal.throwIfAborted();
      if (!outcomes.peek()?.done) {
        await new Promise<void>((resolve) => wake = resolve);
        continue;
      }
      const { failed, value } = outcomes.shift()!;
      if (failed) throw value;
      yield value as R;
      open--;
    }
    if (sourceFailure !== undefined) throw sourceFailure.error;
  } catch (error) {
    thrown = true;
    throw error;
  } finally {
    off?.();
    alarm.cancel();
    stop.abort();
    if (!exhausted) {
      const closing = new Promise((resolve) => resolve(iterator.return?.()));
      // As in a `for` loop, a failure to close does not hide the error that ended it.
      const quiet = closing.catch(() => {});
      // A generator closes only after its pending `next`, which may never come.
      if (!reading) await (thrown ? quiet : closing);
    }
  }
}
