/**
 * Owns one value, and frees it when it is replaced.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { disposerOf, plain } from "./_disposal.ts";

/**
 * Owns at most one value, and frees it when it is replaced or the holder is closed.
 *
 * The promise forms await the freeing. The `Sync` forms throw a `TypeError` if it returns a
 * promise. Either way the holder has changed before the old value is freed, so a failure frees
 * nothing twice.
 *
 * @example
 * ```ts
 * import { Holder } from "@bobbin/kit/sync/holder";
 * import { assertEquals } from "@std/assert";
 *
 * const freed: number[] = [];
 * {
 *   using port = new Holder(80, (value) => freed.push(value));
 *   port.replaceSync(443);
 *   assertEquals([port.value, freed], [443, [80]]);
 * }
 * assertEquals(freed, [80, 443]);
 * ```
 */
export class Holder<T> extends Opaque implements Disposable, AsyncDisposable {
  #value: T | undefined;
  #closed = false;
  readonly #free: ((value: T) => unknown) | undefined;

  /** Creates a holder, empty for `undefined`. Without `free`, its values must be disposable. */
  constructor(value?: T, free?: (value: T) => unknown) {
    super();
    if (free !== undefined) checkFunction("create holder", "free", free);
    this.#free = free;
    this.#swap(value, false);
  }

  /** The value, or `undefined` while the holder is empty. */
  get value(): T | undefined {
    return this.#value;
  }

  /** Holds `value` and frees the old one, unless they are the same. A closed holder throws. */
  async replace(value: T | undefined): Promise<void> {
    await this.#swap(value, true);
  }

  /** The form of {@linkcode Holder.replace} that awaits nothing. */
  replaceSync(value: T | undefined): void {
    plain("free held value", this.#swap(value, false));
  }

  /** Empties the holder and returns the value, which is then the caller's to free. */
  take(): T | undefined {
    const value = this.#value;
    this.#value = undefined;
    return value;
  }

  /** Frees the value, and refuses further ones. Calling it again does nothing. */
  close(): Promise<void> {
    this.#closed = true;
    return this.replace(undefined);
  }

  /** The form of {@linkcode Holder.close} that awaits nothing. */
  closeSync(): void {
    this.#closed = true;
    this.replaceSync(undefined);
  }

  /** The same as {@linkcode Holder.closeSync}. */
  [Symbol.dispose](): void {
    this.closeSync();
  }

  /** The same as {@linkcode Holder.close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(
    Holder,
    ASYNC_DISPOSE,
    "closeSync",
  );

  #swap(value: T | undefined, async: boolean): unknown {
    const free = this.#free;
    if (value !== undefined) {
      if (this.#closed) throw new Error("Cannot hold value: the holder is closed");
      if (free === undefined && !disposerOf(value, async)) {
        throw new TypeError(
          `Cannot hold value: without free it must be disposable, received ${describe(value)}`,
        );
      }
    }
    const old = this.#value;
    this.#value = value;
    if (old === undefined || Object.is(old, value)) return;
    return free ? free(old) : disposerOf(old, async)?.();
  }
}
