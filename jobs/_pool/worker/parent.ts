// A worker's view of the thread that started it. Each difference between runtimes is here.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import { isOurs, type ToHost, type ToWorker } from "../protocol/messages.ts";
import type { WebLocks } from "../host/thread.ts";

/** The way to the host. */
export interface Parent {
  post(message: ToHost, transfer?: object[]): void;
  /**
   * Called once it is known that a pool started this thread. `crashed` hears of uncaught errors. If
   * it gives a promise, the host would not learn of this thread's end until that has resolved.
   */
  join(crashed: (error: unknown) => void): Promise<void> | void;
  /** Ends this thread. */
  quit(): void;
}

interface WebScope {
  postMessage(message: unknown, transfer?: object[]): void;
  addEventListener(type: string, listener: (event: never) => void): void;
  close?(): void;
  WorkerGlobalScope?: unknown;
  Bun?: { isMainThread: boolean };
  Deno?: { exit(code?: number): void };
  navigator?: { locks?: WebLocks };
}

interface NodePort {
  postMessage(message: unknown, transfer?: object[]): void;
  on(type: string, listener: (message: unknown) => void): void;
  off(type: string, listener: (message: unknown) => void): void;
}

interface Process {
  exit(code?: number): void;
  on(type: string, listener: (error: unknown) => void): void;
  listenerCount(type: string): number;
}

/** Starts passing the host's messages to `receive`. Gives `undefined` on a main thread. */
export function connect(receive: (message: ToWorker) => void): Parent | undefined {
  const scope = globalThis as unknown as WebScope;
  const listener = (message: unknown) => isOurs(message) && receive(message as ToWorker);
  if (scope.WorkerGlobalScope !== undefined) return connectWeb(scope, listener);
  const port = builtin<{ parentPort: NodePort | null }>("node:worker_threads")?.parentPort;
  return port ? connectNode(port, listener) : undefined;
}

/**
 * Node's port, which Bun also offers in its Web Workers, keeps messages until there is a listener.
 */
function connectNode(port: NodePort, listener: (message: unknown) => void): Parent {
  const process = builtin<Process>("node:process")!;
  port.on("message", listener);
  // Deno's does not keep them through a top-level await.
  if (runtime() === "deno") port.postMessage({ bobbin: "hello" });
  // This may be somebody else's worker, such as a test runner's, which a listener would keep alive
  // for ever. The second timer lets a waiting message through even if the first was held up.
  let timer = setTimeout(() => timer = setTimeout(() => port.off("message", listener), 100), 900);
  return {
    post: (message, transfer) => port.postMessage(message, transfer),
    join(crashed) {
      clearTimeout(timer);
      // The runtime's own report would lose the error's class and properties.
      process.on("uncaughtException", (error) => {
        if (process.listenerCount("uncaughtException") === 1) crashed(error);
      });
    },
    quit: () => process.exit(0),
  };
}

function connectWeb(scope: WebScope, listener: (message: unknown) => void): Parent {
  const post: Parent["post"] = (message, transfer = []) => scope.postMessage(message, transfer);
  scope.addEventListener("message", (event: MessageEvent) => listener(event.data));
  // Whatever was sent while the module awaited something at its top level has been dropped.
  post({ bobbin: "hello" });
  return {
    post,
    join(crashed) {
      const report = (event: ErrorEvent & PromiseRejectionEvent) => {
        if (event.defaultPrevented) return;
        event.preventDefault();
        crashed(event.type === "error" ? event.error ?? new Error(event.message) : event.reason);
      };
      scope.addEventListener("error", report);
      scope.addEventListener("unhandledrejection", report);
      const locks = runtime() === "browser" ? scope.navigator?.locks : undefined;
      if (locks === undefined) return reportExits(scope, post);
      // A browser that is set to keep no site data refuses locks too.
      return holdLifeline(locks, post).catch(() => reportExits(scope, post));
    },
    quit: () => scope.close!(),
  };
}

/** Takes a Web Lock, to hold for as long as this thread lives. */
function holdLifeline(locks: WebLocks, post: Parent["post"]): Promise<void> {
  const name = `bobbin-${crypto.randomUUID()}`;
  return new Promise((resolve, reject) => {
    locks.request(name, () => {
      post({ bobbin: "lifeline", name });
      resolve();
      return new Promise(() => {});
    }).catch(reject);
  });
}

/** Deno's Web Worker ends without a word, so the calls that end it are made to say so first. */
function reportExits(scope: WebScope, post: Parent["post"]): void {
  const wrap = (owner: object | undefined, name: string) => {
    const original = (owner as Record<string, (code?: unknown) => void> | undefined)?.[name];
    if (original === undefined) return;
    const value = (code?: unknown) => {
      post({ bobbin: "exit", code: typeof code === "number" ? code : 0 });
      original.call(owner, code);
    };
    Reflect.defineProperty(owner!, name, { value, configurable: true, writable: true });
  };
  wrap(scope, "close");
  wrap(scope.Deno, "exit");
  wrap(builtin<Process>("node:process"), "exit");
}

const MEMORY_CHECK_INTERVAL = 250;

/**
 * At its heap limit, Deno drops the code that was running and raises the limit, but tells nobody
 * and keeps the thread. The raised limit is the only sign.
 */
export function watchMemory(crashed: (error: Error) => void): void {
  if (runtime() !== "deno") return;
  const v8 = builtin<{ getHeapStatistics(): { heap_size_limit: number } }>("node:v8")!;
  const limit = v8.getHeapStatistics().heap_size_limit;
  const timer = setInterval(() => {
    if (v8.getHeapStatistics().heap_size_limit === limit) return;
    clearInterval(timer);
    crashed(new RangeError("The worker reached its memory limit"));
  }, MEMORY_CHECK_INTERVAL);
}

/** What {@linkcode runLimited} throws when it cut the code off. */
export const CUT_OFF: unique symbol = Symbol("cut off");

interface Vm {
  createContext(sandbox: object): object;
  Script: new (code: string) => { runInContext(context: object, options: object): void };
}

let limiter: { sandbox: { run?: () => void }; script: InstanceType<Vm["Script"]> } | undefined;

/**
 * Calls `body`, and on Deno cuts it off after `limit` milliseconds: `node:vm` is the only thing
 * there that stops a busy loop. Elsewhere the host terminates the thread, which costs nothing per
 * call.
 */
export function runLimited<T>(limit: number, body: () => T): T {
  if (limit >= 2 ** 31 || runtime() !== "deno") return body();
  if (limiter === undefined) {
    const vm = builtin<Vm>("node:vm")!;
    limiter = { sandbox: vm.createContext({}), script: new vm.Script("run()") };
  }
  let outcome: { value: T } | { error: unknown } | undefined;
  limiter.sandbox.run = () => {
    try {
      outcome = { value: body() };
    } catch (error) {
      outcome = { error };
    }
  };
  try {
    limiter.script.runInContext(limiter.sandbox, { timeout: Math.max(1, Math.ceil(limit)) });
  } catch {
    // Only the time limit gets past the `catch` above.
  }
  limiter.sandbox.run = undefined;
  if (outcome === undefined) throw CUT_OFF;
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
