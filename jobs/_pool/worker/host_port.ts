// A worker's view of the thread that started it. Each difference between runtimes is here.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import { isOurs, type ToHost, type ToWorker, type WebLocks } from "../protocol/messages.ts";

/** The way to the host. */
export interface HostPort {
  post(message: ToHost, transfer?: object[]): void;
  /** Called once it is known that a pool started this thread. */
  accept(): void;
  /**
   * Called before the first task. `crashed` hears of uncaught errors. If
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

/**
 * Starts passing the host's messages to `receive`. Gives `undefined` on a main thread. `expected`
 * says that this thread is already known to be a pool's worker.
 */
export function connect(
  receive: (message: ToWorker) => void,
  expected: boolean,
): HostPort | undefined {
  const scope = globalThis as unknown as WebScope;
  const listener = (message: unknown) => isOurs(message) && receive(message as ToWorker);
  if (scope.WorkerGlobalScope !== undefined) return connectWeb(scope, listener);
  const port = builtin<{ parentPort: NodePort | null }>("node:worker_threads")
    ?.parentPort;
  return port ? connectNode(port, listener, expected) : undefined;
}

/** Connects by Node's port, which Bun also offers in its Web Workers. */
function connectNode(
  port: NodePort,
  listener: (message: unknown) => void,
  expected: boolean,
): HostPort {
  const process = builtin<Process>("node:process")!;
  port.on("message", listener);
  // Node keeps messages until there is a listener. Deno and Bun drop them during a top-level await.
  if (runtime() === "deno" || (runtime() === "bun" && expected)) {
    port.postMessage({ bobbin: "hello" });
  }
  // This may be somebody else's worker, such as a test runner's, which a listener would keep alive
  // for ever. The second timer lets a waiting message through even if the first was held up.
  let timer = expected ? undefined : setTimeout(() => {
    timer = setTimeout(() => port.off("message", listener), 100);
  }, 900);
  return {
    post: (message, transfer) => port.postMessage(message, transfer),
    accept: () => clearTimeout(timer),
    join(crashed) {
      // The runtime's own report would lose the error's class and properties.
      const report = (event: string) => {
        process.on(
          event,
          (error) => process.listenerCount(event) === 1 && crashed(error),
        );
      };
      report("uncaughtException");
      // Node and Deno turn an unhandled rejection into the event above, and Bun does not.
      if (runtime() === "bun") report("unhandledRejection");
    },
    quit: () => process.exit(0),
  };
}

function connectWeb(
  scope: WebScope,
  listener: (message: unknown) => void,
): HostPort {
  const post: HostPort["post"] = (message, transfer = []) => scope.postMessage(message, transfer);
  scope.addEventListener(
    "message",
    (event: MessageEvent) => listener(event.data),
  );
  // Whatever was sent while the module awaited something at its top level has been dropped.
  post({ bobbin: "hello" });
  return {
    post,
    accept() {},
    join(crashed) {
      const report = (event: ErrorEvent & PromiseRejectionEvent) => {
        if (event.defaultPrevented) return;
        event.preventDefault();
        crashed(
          event.type === "error" ? event.error ?? new Error(event.message) : event.reason,
        );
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
function holdLifeline(locks: WebLocks, post: HostPort["post"]): Promise<void> {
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
function reportExits(scope: WebScope, post: HostPort["post"]): void {
  const wrap = (owner: object | undefined, name: string) => {
    const original = (owner as Record<string, (code?: unknown) => void> | undefined)?.[name];
    if (original === undefined) return;
    const value = (code?: unknown) => {
      post({ bobbin: "exit", code: typeof code === "number" ? code : 0 });
      original.call(owner, code);
    };
    Reflect.defineProperty(owner!, name, {
      value,
      configurable: true,
      writable: true,
    });
  };
  wrap(scope, "close");
  wrap(scope.Deno, "exit");
  wrap(builtin<Process>("node:process"), "exit");
}
