/**
 * Maps items through an async function, a limited number at a time.
 *
 * @module
 */
import { checkFunction, checkLimit } from "../_internal/arguments.ts";
import { bindContext } from "../_internal/async_context.ts";
import { checkWait, onSignal, type WaitOptions } from "../sync/_wait_options.ts";
import { mapConcurrently } from "./_pool/host/map.ts";

const GATHER = "gather";

/** Options for {@linkcode gather}. The timeout and deadline are for the whole. */
export interface GatherOptions extends WaitOptions {
  /** How many calls may be under way. The default is no limit. */
  concurrency?: number;
}

/** What {@linkcode gather} tells each call beside its item. */
export interface GatherContext {
  /** The item's place in the source. */
  readonly index: number;
  /** Aborts when another call fails, or the whole is given up. */
  readonly signal: AbortSignal;
}

/**
 * Calls `work` for each item, a limited number at a time, and gives the results in the items'
 * order. Items are taken only as calls end, and a slow call holds up no other. The first failure
 * rejects at once, starts nothing more and aborts the calls under way.
 *
 * @example
 * ```ts
 * import { gather } from "@bobbin/kit/jobs/gather";
 * import { assertEquals } from "@std/assert";
 *
 * const texts = await gather(["data:,warp", "data:,weft"], async (url, { signal }) => {
 *   return await (await fetch(url, { signal })).text();
 * }, { concurrency: 8, timeout: 30_000 });
 * assertEquals(texts, ["warp", "weft"]);
 * ```
 */
export async function gather<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item, context: GatherContext) => Result | PromiseLike<Result>,
  options: GatherOptions = {},
): Promise<Result[]> {
  checkFunction(GATHER, "work", work);
  checkWait(GATHER, options);
  const limit = checkLimit(GATHER, "concurrency", options.concurrency ?? Infinity);
  const results: (Result | undefined)[] = [];
  const stop = new AbortController();
  const off = options.signal &&
    onSignal(options.signal, bindContext((reason) => stop.abort(reason)));
  let failure: { error: unknown } | undefined;
  const start = async (item: Item, signal: AbortSignal) => {
    const index = results.push(undefined) - 1;
    try {
      results[index] = await work(item, { index, signal });
    } catch (error) {
      // Not in the loop below, where the successes ahead of it would each start another call.
      if (!signal.aborted) failure = { error };
      stop.abort();
    }
  };
  try {
    const until = { timeout: options.timeout, deadline: options.deadline, signal: stop.signal };
    const mapping = { action: GATHER, limit, ordered: false, until };
    for await (const _ of mapConcurrently(items, start, mapping));
    stop.signal.throwIfAborted();
    return results as Result[];
  } catch (error) {
    throw failure === undefined ? error : failure.error;
  } finally {
    off?.();
  }
}
