// Starting and stopping a thread, on the host's side. Each difference between runtimes is here.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import { type Ancestry, threadLineage, withAncestry, WORKER_NAME } from "../protocol/ancestry.ts";
import { warnOfNoLimit } from "./memory_limit.ts";
import {
  isOurs,
  type OutputRoute,
  type Start,
  type ToHost,
  type ToWorker,
  type WebLocks,
} from "../protocol/messages.ts";

/** The part of a Web Worker, or of a Node worker, that a pool needs. */
export interface WorkerLike {
  /** Sends the worker a message. */
  postMessage(message: unknown, transfer: never): void;
  /** Stops the worker. */
  terminate(): unknown;
}

/** The URL or absolute path of a task file, or a function that starts a worker on one. */
export type WorkerSource = URL | string | (() => WorkerLike);

interface AnyWorker extends WorkerLike {
  on?(type: string, listener: (value: never) => void): void;
  prependListener?(type: string, listener: () => void): void;
  addEventListener?(type: string, listener: (event: never) => void): void;
  unref?(): void;
  stdout?: { _readableState?: { pipes?: unknown[] } };
  stderr?: { _readableState?: { pipes?: unknown[] } };
}

interface NodeProcess {
  execArgv: string[];
  env: Record<string, string | undefined>;
  stdout: { fd?: number };
  stderr: { fd?: number };
}

/** How a pool's threads are started. */
export interface ThreadSettings {
  source: URL | (() => WorkerLike);
  memoryLimit: number | undefined;
}

/** What a thread tells its owner. */
export interface ThreadEvents {
  message(message: ToHost): void;
  /** It failed to load, or threw outside a task. It may still be running. */
  error(error: unknown): void;
  /** It runs no more code. Not every runtime can tell. */
  exit(code: number | undefined): void;
}

/** A browser does not say why a worker's script failed to load. This is the usual reason. */
const UNLOADED =
  "its script could not be loaded; a bundler builds a task file only if the source " +
  'is written as () => new Worker(new URL("./tasks.ts", import.meta.url), { type: "module" })';

/** A Web Worker or a Node worker, behind one interface. */
export class WorkerThread {
  readonly output: Start["output"];
  readonly #worker: AnyWorker;
  readonly #events: ThreadEvents;
  #terminated = false;

  constructor(
    settings: ThreadSettings,
    ancestry: Ancestry,
    events: ThreadEvents,
  ) {
    const worker = withAncestry(ancestry, () => start(settings));
    if (typeof worker?.postMessage !== "function") {
      throw new TypeError(
        "Cannot start worker: the factory must return a Worker",
      );
    }
    this.output = worker.on === undefined || runtime() === "deno" ? undefined : {
      stdout: outputRoute(worker, "stdout"),
      stderr: outputRoute(worker, "stderr"),
    };
    this.#worker = worker;
    this.#events = events;
    const unreadable = () => events.error(new Error("Cannot read a message from the worker"));
    if (worker.on !== undefined) {
      worker.on("message", (message: unknown) => this.#receive(message));
      worker.on("messageerror", unreadable);
      worker.on("error", (error: unknown) => {
        const report = () => events.error(explain(error));
        // Node 20.16 aborts the process if a worker ends at the same moment as a worker of its own,
        // as it would by leaving this error uncaught. So a worker reports it only after the exit.
        if (runtime() === "node" && threadLineage() !== undefined) {
          worker.prependListener!("exit", report);
        } else report();
      });
      worker.on("exit", (code: number) => this.#exited(code));
    } else {
      worker.addEventListener!(
        "message",
        (event: MessageEvent) => this.#receive(event.data),
      );
      worker.addEventListener!("messageerror", unreadable);
      worker.addEventListener!("error", (event: ErrorEvent) => {
        // Deno would otherwise throw it again in this thread.
        event.preventDefault();
        events.error(event.error ?? new Error(event.message || UNLOADED));
      });
      // Only Bun sends this.
      worker.addEventListener!(
        "close",
        (event: CloseEvent) => this.#exited(event.code),
      );
    }
    // After the listeners, since adding one on Node undoes it. Pending tasks hold the process
    // instead.
    worker.unref?.();
  }

  post(message: ToWorker, transfer: object[] = []): void {
    if (!this.#terminated) this.#worker.postMessage(message, transfer as never);
  }

  /**
   * Stops the thread if the runtime can. `listening` says whether it has got as far as `expose`.
   */
  stop(listening: boolean): void {
    // Deno's terminate() stops no running code, yet reports an exit at once. A worker that is asked
    // to quit does so as soon as it could have been terminated, and its exit can be believed.
    if (listening && runtime() === "deno") return this.post({ bobbin: "quit" });
    this.#terminate();
  }

  #terminate(): void {
    if (this.#terminated) return;
    this.#terminated = true;
    this.#worker.terminate();
  }

  #exited(code: number | undefined): void {
    this.#events.exit(code);
  }

  #receive(data: unknown): void {
    if (!isOurs(data)) return;
    const message = data as ToHost;
    if (message.bobbin === "lifeline") {
      // A browser reports no exit, but it does free a Web Lock when its holder is gone.
      const { locks } = navigator as unknown as { locks: WebLocks };
      locks.request(message.name, () => this.#exited(undefined));
    } else if (message.bobbin === "exit") {
      this.#terminate();
      this.#exited(message.code);
    } else {
      this.#events.message(message);
    }
  }
}

function start({ source, memoryLimit }: ThreadSettings): AnyWorker {
  if (!isNodeWorker(source)) {
    if (memoryLimit !== undefined) warnOfNoLimit();
    if (typeof source === "function") return source();
    return new Worker(source, { type: "module", name: WORKER_NAME }) as WorkerLike;
  }
  const threads = builtin<
    { Worker: new (url: URL, options: object) => AnyWorker }
  >(
    "node:worker_threads",
  )!;
  const options = memoryLimit === undefined
    ? {}
    : { resourceLimits: { maxOldGenerationSizeMb: memoryLimit } };
  return new threads.Worker(
    runtime() === "node" ? nodeEntry(source as URL) : source as URL,
    options,
  );
}

/**
 * Whether the pool starts this source with `node:worker_threads`. Node has no Web Worker. Deno's
 * reports no exit and has no unref, so it would hide a crash and keep an idle program alive; but
 * its Node worker only takes local entries.
 */
export function isNodeWorker(source: ThreadSettings["source"]): boolean {
  if (typeof source === "function") return false;
  const local = source.protocol === "file:" || source.protocol === "data:";
  return runtime() === "node" || (runtime() === "deno" && local);
}

/**
 * A worker inherits Node's flags, and with `--input-type`, which `node -e` needs, it refuses a file
 * as its entry. Passing the other flags by hand fails if one is V8's, so the file is imported.
 */
function nodeEntry(url: URL): URL {
  const { execArgv, env } = builtin<NodeProcess>("node:process")!;
  const flags = `${execArgv.join(" ")} ${env.NODE_OPTIONS}`;
  if (url.protocol !== "file:" || !flags.includes("--input-type")) return url;
  return new URL(
    `data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(url)};`)}`,
  );
}

/**
 * A worker on Node may write straight to the file descriptor if that is all that the host would do
 * with its output: not if a factory has asked for the stream, or somebody intercepts the host's.
 */
function outputRoute(
  worker: AnyWorker,
  name: "stdout" | "stderr",
): OutputRoute {
  // Bun gives no sign of which it is.
  if (runtime() !== "node") return "host";
  const own = builtin<NodeProcess>("node:process")![name];
  const pipes = worker[name]?._readableState?.pipes ?? [];
  const plain = pipes.length === 1 && pipes[0] === own &&
    !Object.hasOwn(own, "write");
  // The streams of a host that is itself a worker have no descriptor.
  return plain && own.fd !== undefined ? "descriptor" : "host";
}

function explain(error: unknown): unknown {
  const { code, message } = (error ?? {}) as {
    code?: string;
    message?: string;
  };
  const unloadable = code === "ERR_UNKNOWN_FILE_EXTENSION" &&
    /"\.[cm]?ts"/.test(message ?? "");
  if (!unloadable) return error;
  return new TypeError(
    "this Node cannot load TypeScript: give the URL of the compiled .js file, or use Node 22.18 or " +
      `later, Deno or Bun; for tsx, see docs/runtimes.md (${message})`,
    { cause: error },
  );
}
