/**
 * Passes a getter and a setter around as one object.
 *
 * @module
 */
import { checkFunction, checkOptions } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";

/** What stands between a {@linkcode Wrapper}'s users and its stored value. */
export interface WrapperOptions<T> {
  /** Makes what `get` returns from the stored value. By default that is the value itself. */
  get?: (stored: T) => T;
  /** Makes the value to store. If it throws, the stored value stays. */
  set?: (value: T, stored: T) => T;
}

/**
 * A value behind a getter and a setter, which can be passed around as one object.
 *
 * @example
 * ```ts
 * import { Wrapper } from "@bobbin/kit/sync/wrapper";
 * import { assertEquals } from "@std/assert";
 *
 * const percent = new Wrapper(0, { get: Math.round, set: (value) => Math.min(value, 100) });
 * percent.set(250);
 * percent.update((value) => value / 3);
 * assertEquals(percent.get(), 33);
 * ```
 */
export class Wrapper<T> extends Opaque {
  #stored: T;
  readonly #get: (stored: T) => T;
  readonly #set: (value: T, stored: T) => T;

  /** Creates a wrapper that stores `value` as it is, without the setter. */
  constructor(value: T, options: WrapperOptions<T> = {}) {
    super();
    checkOptions("create wrapper", options);
    this.#stored = value;
    this.#get = options.get ?? ((stored) => stored);
    this.#set = options.set ?? ((next) => next);
    checkFunction("create wrapper", "get", this.#get);
    checkFunction("create wrapper", "set", this.#set);
  }

  /** The stored value, through the getter. */
  get(): T {
    return this.#get(this.#stored);
  }

  /** Stores a value, through the setter. */
  set(value: T): void {
    this.#stored = this.#set(value, this.#stored);
  }

  /** Sets what `change` makes of the result of `get`. */
  update(change: (value: T) => T): void {
    checkFunction("update wrapper", "change", change);
    this.set(change(this.get()));
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { stored: this.#stored };
  }
}
