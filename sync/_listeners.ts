import { checkFunction, checkNumber, checkOptions } from "../_internal/arguments.ts";
import { DISPOSE } from "../_internal/dispose.ts";
import type { Subscription } from "./_subscription.ts";
import { checkSignalShape, hasFired, onSignal, type Signal } from "./_wait_options.ts";
import type { StopToken } from "./stop_token.ts";

/** How a listener is added. */
export interface ListenerOptions {
  /** Higher numbers are called first, and equals in the order they were added. The default is 0. */
  priority?: number;
  /** Removes the listener just before its first call. */
  once?: boolean;
  /** Removes the listener when this aborts or stops. */
  signal?: AbortSignal | StopToken;
}

/** One addition of a listener. */
export interface Entry<F> {
  readonly listener: F;
  readonly priority: number;
  readonly once: boolean;
  readonly signal: Signal | undefined;
  offSignal?: () => void;
}

/** Listeners by priority. A send calls those that were there at its start and still are. */
export class Listeners<F> {
  readonly #entries = new Set<Entry<F>>();
  readonly #onEmpty: (() => void) | undefined;
  /** Sorted on demand and never changed, so a send needs no copy and adding stays cheap. */
  #sorted: readonly Entry<F>[] | undefined;

  constructor(onEmpty?: () => void) {
    this.#onEmpty = onEmpty;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** The entries in calling order. Each must pass {@linkcode Listeners.admit} at its turn. */
  get order(): readonly Entry<F>[] {
    return this.#sorted ??= [...this.#entries].sort((a, b) => b.priority - a.priority || 0);
  }

  add(action: string, listener: F, options: ListenerOptions = {}): Subscription {
    checkFunction(action, "listener", listener);
    checkOptions(action, options);
    const { priority = 0, once = false, signal } = options;
    checkNumber(action, "priority", priority);
    if (signal !== undefined) checkSignalShape(action, signal);
    const entry: Entry<F> = { listener, priority, once, signal };
    const unsubscribe = () => this.remove(entry);
    if (signal === undefined || !hasFired(signal)) {
      this.#entries.add(entry);
      this.#sorted = undefined;
      entry.offSignal = signal && onSignal(signal, unsubscribe);
    }
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }

  /** Answers whether to call the entry now. */
  admit(entry: Entry<F>): boolean {
    // A stop from another thread is in force before this thread's event loop hears of it.
    if (entry.signal !== undefined && hasFired(entry.signal)) this.remove(entry);
    if (!this.#entries.has(entry)) return false;
    if (entry.once) this.remove(entry);
    return true;
  }

  /** Calls `call` with each listener in turn, adding what it throws to `errors`. */
  each(
    errors: unknown[],
    call: (listener: F) => void,
    order: readonly Entry<F>[] = this.order,
    stopped?: () => boolean,
  ): void {
    for (const entry of order) {
      if (stopped?.()) return;
      try {
        if (this.admit(entry)) call(entry.listener);
      } catch (error) {
        errors.push(error);
      }
    }
  }

  remove(entry: Entry<F>): void {
    if (!this.#entries.delete(entry)) return;
    this.#sorted = undefined;
    entry.offSignal?.();
    if (this.#entries.size === 0) this.#onEmpty?.();
  }

  clear(): void {
    for (const entry of this.#entries) this.remove(entry);
  }
}

/** Throws the one error as it is, or several as an `AggregateError`. */
export function throwAll(action: string, errors: unknown[]): void {
  if (errors.length === 0) return;
  if (errors.length === 1) throw errors[0];
  throw new AggregateError(errors, `Cannot ${action}: ${errors.length} listeners failed`);
}
