/**
 * Runs a clean-up, or undoes an assignment, when a block ends.
 *
 * @module
 */
import { checkFunction, describe } from "../_internal/arguments.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../_internal/dispose.ts";
import { plain } from "./_disposal.ts";
import { Scope } from "./scope.ts";

/** A clean-up that runs once: at `run`, or at the end of its `using` or `await using` block. */
export interface ScopeGuard<Result = void> extends Disposable, AsyncDisposable {
  /** Runs the clean-up and returns its result. Calling it again does nothing. */
  run(): Result | undefined;
  /** Drops the clean-up without running it. */
  cancel(): void;
}

/**
 * Runs `cleanUp` when the block ends, however it ends. Declare one that returns a promise with
 * `await using`: a plain `using` could not wait for it, and throws a `TypeError`.
 *
 * @example
 * ```ts
 * import { defer } from "@bobbin/kit/sync/defer";
 * import { assertEquals } from "@std/assert";
 *
 * const steps: string[] = [];
 * {
 *   using _end = defer(() => steps.push("end"));
 *   steps.push("work");
 * }
 * assertEquals(steps, ["work", "end"]);
 * ```
 */
export function defer<Result>(cleanUp: () => Result): ScopeGuard<Result> {
  checkFunction("defer", "cleanUp", cleanUp);
  let pending: (() => Result) | undefined = cleanUp;
  const run = () => {
    const due = pending;
    pending = undefined;
    return due?.();
  };
  return {
    run,
    cancel: () => void (pending = undefined),
    [DISPOSE]: () => void plain("run deferred clean-up", run()),
    [ASYNC_DISPOSE]: async () => void await run(),
  };
}

/**
 * Assigns the properties of `values` to `target` until the block ends. Then each gets its old value
 * back, and one that `target` did not have is deleted. If an assignment throws, none stays.
 *
 * @example
 * ```ts
 * import { assignScoped } from "@bobbin/kit/sync/defer";
 * import { assertEquals } from "@std/assert";
 *
 * const editor = { saving: false };
 * {
 *   using _busy = assignScoped(editor, { saving: true });
 *   assertEquals(editor.saving, true);
 * }
 * assertEquals(editor.saving, false);
 * ```
 */
export function assignScoped<T extends object>(target: T, values: Partial<T>): ScopeGuard {
  for (const [name, value] of [["target", target], ["values", values]] as const) {
    if (Object(value) === value) continue;
    throw new TypeError(`Cannot assign: ${name} must be an object, received ${describe(value)}`);
  }
  const scope = new Scope();
  Scope.runSync((attempt) => {
    attempt.onFailure(() => scope.closeSync());
    const copy = { ...values } as T;
    for (const key of Reflect.ownKeys(copy) as (keyof T)[]) {
      if (key === "__proto__") throw new TypeError('Cannot assign: "__proto__" is not a property');
      const [old, owned] = [target[key], Object.hasOwn(target, key)];
      target[key] = copy[key];
      // An inherited setter adds no property, and must be given the old value.
      const added = !owned && Object.hasOwn(target, key);
      scope.onExit(() => void (added ? delete target[key] : target[key] = old));
    }
  });
  return defer(() => scope.closeSync());
}
