// Carries `AsyncLocalStorage` contexts. Work that belongs to one call runs in that call's context.
// Work that serves many callers, and everything long-lived, runs in none.

import { builtin, runtime } from "./runtime.ts";

/** The stores of every `AsyncLocalStorage` at one moment. Holding it keeps them in memory. */
export type AsyncContext = { readonly __asyncContext: never } | undefined;

type Run = (callback: () => unknown) => unknown;

interface AsyncResource {
  runInAsyncScope(callback: () => unknown): unknown;
}

interface AsyncHooks {
  AsyncResource: new (type: string) => AsyncResource;
  AsyncLocalStorage: { prototype: object; snapshot(): Run };
}

/** One runtime's way to save and restore a context. */
interface Carrier {
  capture(): unknown;
  run(context: unknown, callback: () => unknown): unknown;
  runInNone: Run;
}

let carrier: Carrier | undefined;

/** The caller's context, for {@linkcode runInContext}. */
export function captureContext(): AsyncContext {
  return (carrier ??= chooseCarrier()).capture() as AsyncContext;
}

/** Calls `callback` in a captured context, or in none if `context` is `undefined`. */
export function runInContext<T>(context: AsyncContext, callback: () => T): T {
  if (context === undefined) return runInNoContext(callback);
  return carrier!.run(context, callback) as T;
}

/** Calls `callback` where every store is empty. The timers and promises it makes hold none. */
export function runInNoContext<T>(callback: () => T): T {
  return (carrier ??= chooseCarrier()).runInNone(callback) as T;
}

/** Wraps `callback` so that it runs in the present context, whoever calls it. */
export function bindContext<A extends unknown[], T>(
  callback: (...args: A) => T,
): (...args: A) => T {
  const context = captureContext();
  return (...args) => runInContext(context, () => callback(...args));
}

function chooseCarrier(): Carrier {
  const direct = denoCarrier();
  if (direct !== undefined) return direct;
  const hooks = builtin<AsyncHooks>("node:async_hooks");
  if (hooks === undefined) {
    return { capture() {}, run: (_, callback) => callback(), runInNone: (callback) => callback() };
  }
  // `AsyncLocalStorage.snapshot()` would be simpler, but on Node it costs 30 times as much.
  const capture = () => new hooks.AsyncResource("Bobbin");
  return {
    capture,
    run: (context, callback) => (context as AsyncResource).runInAsyncScope(callback),
    runInNone: runAsImported ?? nodeRunInNone(hooks, capture),
  };
}

/**
 * No runtime has a public way to leave every store. Node keeps them in symbol properties of a
 * resource: in one frame from Node 24, and before that, or with `--no-async-context-frame`, in
 * properties that a hook copies from resource to resource.
 */
function nodeRunInNone(hooks: AsyncHooks, capture: () => AsyncResource): Run {
  // The resource cannot tell which: from Node 22 it has a frame property even if that is unused.
  if (!("_propagate" in hooks.AsyncLocalStorage.prototype)) {
    const empty = erase(capture(), ["context_frame"]);
    return (callback) => empty.runInAsyncScope(callback);
  }
  const stores = ["kResourceStore", "kAsyncLocalStorageContext"];
  // A new resource each time, because here `enterWith` writes its store into the resource.
  return (callback) => erase(capture(), stores).runInAsyncScope(callback);
}

/** Clears the symbol properties that have one of these descriptions. */
function erase(resource: AsyncResource, descriptions: readonly string[]): AsyncResource {
  for (const key of Object.getOwnPropertySymbols(resource)) {
    if (descriptions.includes(key.description!)) Reflect.set(resource, key, undefined);
  }
  return resource;
}

/** Deno's `AsyncResource` cannot be emptied, but the two calls that it is built on are in reach. */
function denoCarrier(): Carrier | undefined {
  type Core = { getAsyncContext?(): unknown; setAsyncContext?(context: unknown): void };
  const deno = (globalThis as { Deno?: { internal?: symbol } }).Deno;
  const internals = deno as Record<symbol, { core?: Core } | undefined> | undefined;
  const { getAsyncContext, setAsyncContext } = internals?.[deno!.internal!]?.core ?? {};
  if (getAsyncContext === undefined || setAsyncContext === undefined) return undefined;
  const run: Carrier["run"] = (context, callback) => {
    const outer = getAsyncContext();
    setAsyncContext(context);
    try {
      return callback();
    } finally {
      setAsyncContext(outer);
    }
  };
  return { capture: getAsyncContext, run, runInNone: (callback) => run(undefined, callback) };
}

/**
 * Bun has no way at all to empty a context, but it evaluates every imported module in none, even
 * one that a request imports. So on Bun alone the context is taken now rather than on first use.
 */
const runAsImported: Run | undefined = /* @__PURE__ */ snapshotOnBun();

function snapshotOnBun(): Run | undefined {
  if (runtime() !== "bun") return undefined;
  return builtin<AsyncHooks>("node:async_hooks")?.AsyncLocalStorage.snapshot();
}
