// Lets a token have an `AbortSignal` in any thread without leaking it.
//
// A thread that watches shared memory cannot let go of the watch while a stop may still come, since
// the signal may have listeners that nothing else refers to. Two things bound that cost. All of a
// thread's tokens for one source share one signal. And once the source has been garbage collected,
// so that no stop can come, every thread ends its watch.

import { runInNoContext } from "../_internal/async_context.ts";
import { builtin, runtime } from "../_internal/runtime.ts";
import { markSourceGone, sourceIdOf, STOPPED } from "./_stop_reason.ts";
import type { StopWord } from "./_stop_word.ts";

/** A signal, and the view of the stop that aborts it. */
export interface StopSignal {
  readonly word: StopWord;
  readonly signal: AbortSignal;
}

/** The signals of this thread that other threads' sources can still abort, by source. */
const watched = /* @__PURE__ */ new Map<string, StopSignal>();

/**
 * The signal for `word`. It may come with another view of the same stop, which then replaces it.
 */
export function signalFor(word: StopWord): StopSignal {
  if (!word.exposed || word.index !== STOPPED || word.stopped) return createSignal(word);
  // A source that follows another token must keep its own view, which asks that token.
  if (word.refresh !== undefined) return createSignal(word);
  const id = sourceIdOf(word.words);
  let entry = watched.get(id);
  if (entry !== undefined) return entry;
  entry = createSignal(word);
  // The watch has ended at once if the source is gone.
  if (!word.exposed) return entry;
  watched.set(id, entry);
  word.listen(word.onUnwatch = () => void watched.delete(id));
  // Node warns of a leak past ten listeners, and any number of tasks may be using this signal.
  if (runtime() === "node") {
    type Events = { setMaxListeners(count: number, target: EventTarget): void };
    builtin<Events>("node:events")?.setMaxListeners(0, entry.signal);
  }
  return entry;
}

/** The view that may have replaced a source's `word` in its token, for it to tell of its stop. */
export function signalViewOf(word: StopWord): StopWord | undefined {
  return word.exposed ? watched.get(sourceIdOf(word.words))?.word : undefined;
}

function createSignal(word: StopWord): StopSignal {
  const controller = new AbortController();
  if (word.stopped) controller.abort(word.reason);
  else word.listen((reason) => runInNoContext(() => controller.abort(reason)));
  return { word, signal: controller.signal };
}

let sources: { known: WeakSet<StopWord>; registry: FinalizationRegistry<Int32Array> } | undefined;

/**
 * Call when a token's handle is read. If `word` is a source's own, other threads are told when it
 * has been collected. The source refers to its word, so by then the source is gone too.
 */
export function reportWhenCollected(word: StopWord): void {
  if (word.exposed || word.index !== STOPPED) return;
  sources ??= { known: new WeakSet(), registry: new FinalizationRegistry(markSourceGone) };
  if (sources.known.has(word)) return;
  sources.known.add(word);
  sources.registry.register(word, word.words);
}
