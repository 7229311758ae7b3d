/**
 * Calls a list of functions as one.
 *
 * @module
 */
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { type ListenerOptions, Listeners, throwAll } from "./_listeners.ts";
import type { Subscription } from "./_subscription.ts";

/**
 * A list of functions that are called as one. Changes during a call, and listeners that throw, are
 * treated as by a `Dispatcher`.
 *
 * @example
 * ```ts
 * import { Delegate } from "@bobbin/kit/sync/delegate";
 * import { assertEquals } from "@std/assert";
 *
 * const onMove = new Delegate<[x: number, y: number], number>();
 * onMove.add((x, y) => x + y);
 * onMove.add(Math.max);
 * assertEquals(onMove.invoke(22, 34), [56, 34]);
 * ```
 */
export class Delegate<Args extends unknown[] = [], Result = void> extends Opaque
  implements Disposable {
  readonly #listeners = new Listeners<(...args: Args) => Result>();

  /** How many listeners there are. */
  get size(): number {
    return this.#listeners.size;
  }

  /** Adds a listener. Adding a function twice has it called twice. */
  add(listener: (...args: Args) => Result, options?: ListenerOptions): Subscription {
    return this.#listeners.add("add listener", listener, options);
  }

  /**
   * Removes the addition of `listener` that would be called last. Answers whether there was one.
   */
  remove(listener: (...args: Args) => Result): boolean {
    const entry = this.#listeners.order.findLast((each) => each.listener === listener);
    if (entry !== undefined) this.#listeners.remove(entry);
    return entry !== undefined;
  }

  /** Calls every listener, and returns their results in calling order. */
  invoke(...args: Args): Result[] {
    const results: Result[] = [];
    const errors: unknown[] = [];
    this.#listeners.each(errors, (listener) => results.push(listener(...args)));
    throwAll("invoke delegate", errors);
    return results;
  }

  /** Removes every listener. */
  clear(): void {
    this.#listeners.clear();
  }

  /** The same as {@linkcode Delegate.clear}. */
  [Symbol.dispose](): void {
    this.clear();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Delegate, DISPOSE);
}
