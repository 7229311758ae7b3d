/**
 * An instance that is made at its first use and freed on request.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { bindContext } from "../_internal/async_context.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../_internal/dispose.ts";
import { disposerOf, plain } from "./_disposal.ts";
import { once } from "./once.ts";

/** The one instance of something in this thread, from {@linkcode singleton}. */
export interface Singleton<T> extends Disposable, AsyncDisposable {
  /** Where the instance is in its life. */
  readonly state: "unused" | "alive" | "closed";
  /** The instance, made now if need be. Throws once it is closed. */
  get(): T;
  /** Frees the instance, if one was made, and awaits that. Calling it again does nothing. */
  close(): Promise<void>;
  /** The form of `close` that awaits nothing. It throws if the freeing returns a promise. */
  closeSync(): void;
}

/**
 * An instance that is made at its first use and freed by `free`, or by its own dispose method. Use
 * after that throws, where a plain lazy value would hand out the dead instance.
 *
 * If `create` throws or rejects, the next use tries again. If it returns a promise, `close` waits
 * for that and frees its value.
 *
 * @example
 * ```ts
 * import { singleton } from "@bobbin/kit/sync/singleton";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const cache = singleton(() => new Map<string, number>(), (map) => map.clear());
 * cache.get().set("a", 1);
 * assertEquals(cache.get().size, 1);
 * cache.closeSync();
 * assertThrows(() => cache.get(), Error, "closed");
 * ```
 */
export function singleton<T>(
  create: () => T,
  free?: (instance: Awaited<T>) => unknown,
): Singleton<T> {
  checkFunction("create singleton", "create", create);
  if (free !== undefined) checkFunction("create singleton", "free", free);
  let make: (() => T) | undefined = once(bindContext(create));
  let made: { instance: T } | undefined;

  const release = (instance: Awaited<T>, async: boolean) =>
    free ? free(instance) : disposerOf(instance, async)?.();
  const end = (async: boolean): unknown => {
    const last = made;
    make = made = undefined;
    if (last === undefined) return;
    if (!(last.instance instanceof Promise)) return release(last.instance as Awaited<T>, async);
    // A failure to create has gone to the callers of `get`, and leaves nothing to free.
    return last.instance.then((instance) => release(instance, true), () => {});
  };
  const close = async () => void await end(true);
  const closeSync = () => void plain("close singleton", end(false));

  return {
    get state() {
      return make === undefined ? "closed" : made === undefined ? "unused" : "alive";
    },
    get() {
      if (make !== undefined) {
        const instance = make();
        if (made === undefined || made.instance !== instance) made = { instance };
        if (make !== undefined) return instance;
        // `create` itself closed the singleton.
        end(false);
      }
      throw new Error("Cannot get singleton: it is closed");
    },
    close,
    closeSync,
    [DISPOSE]: closeSync,
    [ASYNC_DISPOSE]: close,
  };
}
