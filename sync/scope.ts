/**
 * Collects clean-ups to run on success, on failure or on any exit.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { disposerOf, type Failure, plain, suppress } from "./_disposal.ts";

interface Step {
  /** The outcome that it is for, or `undefined` for both. */
  readonly succeeded: boolean | undefined;
  readonly run: (error: unknown, async: boolean) => unknown;
}

/**
 * Clean-ups for a piece of work: some for any exit, some for success, some for failure. They run
 * last to first, and all of them run, whichever throw.
 *
 * No error hides another: a later one arrives as a `SuppressedError`, with itself as `error` and
 * the earlier as `suppressed`. A clean-up that throws does not turn a success into a failure for
 * the other clean-ups.
 *
 * @example Around a body, whose outcome decides
 * ```ts
 * import { Scope } from "@bobbin/kit/sync/scope";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * const steps: string[] = [];
 * await assertRejects(() =>
 *   Scope.run((scope) => {
 *     scope.onExit(() => steps.push("close"));
 *     scope.onSuccess(() => steps.push("commit"));
 *     scope.onFailure(() => steps.push("roll back"));
 *     throw new Error("Disk full");
 *   })
 * );
 * assertEquals(steps, ["roll back", "close"]);
 * ```
 *
 * @example With `using`, which cannot see an error, so the work says when it has succeeded
 * ```ts
 * import { Scope } from "@bobbin/kit/sync/scope";
 * import { assertEquals } from "@std/assert";
 *
 * const names = ["a"];
 * {
 *   using scope = new Scope();
 *   names.push("b");
 *   scope.onFailure(() => names.pop());
 *   scope.succeed();
 * }
 * assertEquals(names, ["a", "b"]);
 * ```
 */
export class Scope extends Opaque implements Disposable, AsyncDisposable {
  /** Absent once the scope has begun to close. */
  #steps: Step[] | undefined = [];
  #succeeded = false;

  /**
   * Runs `body`, then its clean-ups, awaiting each. It has succeeded unless it throws or rejects.
   */
  static async run<T>(body: (scope: Scope) => T | PromiseLike<T>): Promise<T> {
    checkFunction("run scope", "body", body);
    const scope = new Scope();
    let result: T | undefined, failure: Failure | undefined;
    try {
      result = await body(scope);
    } catch (error) {
      failure = { error };
    }
    await scope.#close(failure === undefined, failure);
    return result as T;
  }

  /**
   * Like {@linkcode Scope.run}, but awaits nothing: a promise from any of them is a `TypeError`.
   */
  static runSync<T>(body: (scope: Scope) => T): T {
    checkFunction("run scope", "body", body);
    const scope = new Scope();
    let result: T | undefined, failure: Failure | undefined;
    try {
      result = plain("run scope", body(scope));
    } catch (error) {
      failure = { error };
    }
    scope.#closeSync(failure === undefined, failure);
    return result as T;
  }

  /** Adds a clean-up for any exit. */
  onExit(cleanUp: () => unknown): void {
    checkFunction("add to scope", "cleanUp", cleanUp);
    this.#add(undefined, () => cleanUp());
  }

  /** Adds a clean-up for success. */
  onSuccess(cleanUp: () => unknown): void {
    checkFunction("add to scope", "cleanUp", cleanUp);
    this.#add(true, () => cleanUp());
  }

  /** Adds a clean-up for failure. It is given what the body threw, if there is a body. */
  onFailure(cleanUp: (error: unknown) => unknown): void {
    checkFunction("add to scope", "cleanUp", cleanUp);
    this.#add(false, (error) => cleanUp(error));
  }

  /** Disposes of `resource` on exit, and returns it: `using`, for code that cannot write that. */
  use<T extends Disposable | AsyncDisposable | null | undefined>(resource: T): T {
    if (resource !== null && resource !== undefined && !disposerOf(resource, false)) {
      throw new TypeError(
        `Cannot add to scope: resource must be disposable, received ${describe(resource)}`,
      );
    }
    this.#add(undefined, (_, async) => disposerOf(resource, async)?.());
    return resource;
  }

  /** Makes `close` and disposal count as success. Without it they count as failure. */
  succeed(): void {
    this.#succeeded = true;
  }

  /** Runs the clean-ups, awaiting each. Calling it again does nothing. */
  close(): Promise<void> {
    return this.#close(this.#succeeded, undefined);
  }

  /** Runs the clean-ups, awaiting nothing. Calling it again does nothing. */
  closeSync(): void {
    this.#closeSync(this.#succeeded, undefined);
  }

  /** The same as {@linkcode Scope.closeSync}. */
  [Symbol.dispose](): void {
    this.closeSync();
  }

  /** The same as {@linkcode Scope.close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(
    Scope,
    ASYNC_DISPOSE,
    "closeSync",
  );

  /** @ignore */
  protected override "~shown"(): object {
    return { cleanUps: this.#steps?.length ?? 0, closed: this.#steps === undefined };
  }

  #add(succeeded: boolean | undefined, run: Step["run"]): void {
    if (this.#steps === undefined) throw new Error("Cannot add to scope: it is closed");
    this.#steps.push({ succeeded, run });
  }

  #due(succeeded: boolean): Step[] {
    const steps = this.#steps ?? [];
    this.#steps = undefined;
    return steps.filter((step) => step.succeeded !== !succeeded).reverse();
  }

  async #close(succeeded: boolean, cause: Failure | undefined): Promise<void> {
    let failure = cause;
    for (const { run } of this.#due(succeeded)) {
      try {
        await run(cause?.error, true);
      } catch (error) {
        failure = suppress(failure, error);
      }
    }
    if (failure !== undefined) throw failure.error;
  }

  #closeSync(succeeded: boolean, cause: Failure | undefined): void {
    let failure = cause;
    for (const { run } of this.#due(succeeded)) {
      try {
        plain("close scope", run(cause?.error, false));
      } catch (error) {
        failure = suppress(failure, error);
      }
    }
    if (failure !== undefined) throw failure.error;
  }
}
