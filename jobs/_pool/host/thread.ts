// Starting and stopping a thread, on the host's side. Each difference between runtimes is here.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import { isOurs, type ToHost, type ToWorker, type WebLocks } from "../protocol/messages.ts";

/** The part of a Web Worker, or of a Node worker, that a pool needs. */
export interface WorkerLike {
  /** Sends the worker a message. */
  postMessage(message: unknown, transfer: never): void;
  /** Stops the worker. */
  terminate(): unknown;
}

/** The URL of a task file, or a function that starts a worker on one. */
export type WorkerSource = URL | string | (() => WorkerLike);

interface AnyWorker extends WorkerLike {
  on?(type: string, listener: (value: never) => void): void;
  addEventListener?(type: string, listener: (event: never) => void): void;
  unref?(): void;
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
  readonly #worker: AnyWorker;
  readonly #events: ThreadEvents;
  #terminated = false;

  constructor(source: URL | (() => WorkerLike), memory: number | undefined, events: ThreadEvents) {
    const worker: AnyWorker = typeof source === "function" ? source() : start(source, memory);
    if (typeof worker?.postMessage !== "function") {
      throw new TypeError("Cannot start worker: the factory must return a Worker");
    }
    this.#worker = worker;
    this.#events = events;
    const unreadable = () => events.error(new Error("Cannot read a message from the worker"));
    if (worker.on !== undefined) {
      worker.on("message", (message: unknown) => this.#receive(message));
      worker.on("messageerror", unreadable);
      worker.on("error", (error: unknown) => events.error(explain(error)));
      worker.on("exit", (code: number) => this.#exited(code));
    } else {
      worker.addEventListener!("message", (event: MessageEvent) => this.#receive(event.data));
      worker.addEventListener!("messageerror", unreadable);
      worker.addEventListener!("error", (event: ErrorEvent) => {
        // Deno would otherwise throw it again in this thread.
        event.preventDefault();
        events.error(event.error ?? new Error(event.message || UNLOADED));
      });
      // Only Bun sends this.
      worker.addEventListener!("close", (event: CloseEvent) => this.#exited(event.code));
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

function start(url: URL, memory: number | undefined): AnyWorker {
  // Node has no Web Worker. Deno's reports no exit and has no unref, so it would hide a crash and
  // keep an idle program alive; but its Node worker only takes local entries.
  const local = url.protocol === "file:" || url.protocol === "data:";
  if (runtime() === "node" || (runtime() === "deno" && local)) {
    const threads = builtin<{ Worker: new (url: URL, options: object) => AnyWorker }>(
      "node:worker_threads",
    )!;
    const limits = memory === undefined
      ? {}
      : { resourceLimits: { maxOldGenerationSizeMb: memory } };
    return new threads.Worker(url, { ...limits, ...inheritedFlags() });
  }
  return new Worker(url, { type: "module" }) as WorkerLike;
}

/**
 * Node passes its flags on, and a worker with a file entry refuses the one that `node -e` needs.
 */
function inheritedFlags(): { execArgv?: string[] } {
  const flags = builtin<{ execArgv: string[] }>("node:process")!.execArgv;
  const at = flags.findIndex((flag) => flag.startsWith("--input-type"));
  if (at < 0) return {};
  return { execArgv: flags.toSpliced(at, flags[at] === "--input-type" ? 2 : 1) };
}

function explain(error: unknown): unknown {
  const { code, message } = (error ?? {}) as { code?: string; message?: string };
  const unloadable = code === "ERR_UNKNOWN_FILE_EXTENSION" && /"\.[cm]?ts"/.test(message ?? "");
  if (!unloadable) return error;
  return new TypeError(
    "this Node cannot load TypeScript: give the URL of the compiled .js file, or use Node 22.18 or " +
      `later, Deno or Bun (${message})`,
    { cause: error },
  );
}
