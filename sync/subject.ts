/**
 * A value that tells its listeners when it changes.
 *
 * @module
 */
import { checkFunction, checkOptions } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { type Entry, type ListenerOptions, Listeners, throwAll } from "./_listeners.ts";
import type { Subscription } from "./_subscription.ts";

/** Options for {@linkcode Subject}. */
export interface SubjectOptions<T> {
  /** Whether a new value is no change, and so is dropped. The default is `Object.is`. */
  equals?: (current: T, next: T) => boolean;
}

type Listener<T> = (value: T, previous: T) => void;

const ACTION = "set subject";
/**
 * How many changes listeners may make in answer to one. Past it, they are taken to be in a loop.
 */
const MAX_CHANGES = 100_000;

/**
 * A value that tells its listeners when it changes.
 *
 * Every listener hears every change in the order they were made, even when a listener makes one.
 * A listener that throws does not keep the rest from running: `set` throws afterwards.
 *
 * @example
 * ```ts
 * import { Subject } from "@bobbin/kit/sync/subject";
 * import { assertEquals } from "@std/assert";
 *
 * const volume = new Subject(0);
 * const steps: number[] = [];
 * using _meter = volume.subscribe((value, previous) => steps.push(value - previous));
 * volume.set(9);
 * volume.set(9);
 * volume.update((value) => value + 1);
 * assertEquals(steps, [9, 1]);
 * ```
 */
export class Subject<T> extends Opaque implements Disposable {
  #value: T;
  readonly #equals: (current: T, next: T) => boolean;
  readonly #listeners = new Listeners<Listener<T>>();
  /** The changes of the outermost `set`, each with the listeners of its moment. Else empty. */
  #changes: { value: T; previous: T; order: readonly Entry<Listener<T>>[] }[] = [];

  /** Creates a subject that holds `value`. */
  constructor(value: T, options: SubjectOptions<T> = {}) {
    super();
    checkOptions("create subject", options);
    this.#value = value;
    this.#equals = options.equals ?? Object.is;
    checkFunction("create subject", "equals", this.#equals);
  }

  /** The present value. */
  get(): T {
    return this.#value;
  }

  /** Changes the value. Listeners that answer one change with 100,000 more get a `RangeError`. */
  set(value: T): void {
    const previous = this.#value;
    if (this.#equals(previous, value)) return;
    if (this.#changes.length > MAX_CHANGES) {
      throw new RangeError(`Cannot ${ACTION}: its listeners changed it ${MAX_CHANGES} times over`);
    }
    this.#value = value;
    if (this.#changes.push({ value, previous, order: this.#listeners.order }) > 1) return;
    const errors: unknown[] = [];
    for (const { value, previous, order } of this.#changes) {
      this.#listeners.each(errors, (listener) => listener(value, previous), order);
    }
    this.#changes = [];
    throwAll(ACTION, errors);
  }

  /** Sets what `change` makes of the present value. */
  update(change: (value: T) => T): void {
    checkFunction("update subject", "change", change);
    this.set(change(this.#value));
  }

  /** Calls `listener` at each later change. */
  subscribe(listener: (value: T, previous: T) => void, options?: ListenerOptions): Subscription {
    return this.#listeners.add("subscribe", listener, options);
  }

  /** Removes every listener. The value stays. */
  clear(): void {
    this.#listeners.clear();
  }

  /** The same as {@linkcode Subject.clear}. */
  [Symbol.dispose](): void {
    this.clear();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Subject, DISPOSE);

  /** @ignore */
  protected override "~shown"(): object {
    return { value: this.#value };
  }
}
