// Which call of `expose` a worker serves. A task file may import other task files: before or after
// its own call, at the top level or inside a task, and with their own copies of the library.
//
//   1. A call that stands in the worker's entry file is served at once.
//   2. Without one, the last call is served once the entry file has finished loading. That covers an
//      entry that only imports its tasks, one that calls a helper, and a bundle.
//   3. Later calls are ignored, unless the entry file's own top level makes them.

import { builtin, runtime } from "../../../_internal/runtime.ts";
import type { StackFrame } from "../../../_internal/stack.ts";
import { type ThreadLineage, threadLineage } from "../protocol/ancestry.ts";
import type { Start, ToWorker } from "../protocol/messages.ts";
import { connect, type HostPort } from "./host_port.ts";
import { type Exposed, PoolWorker } from "./pool_worker.ts";

/** One call of `expose`. Other copies of the library read it, so it must keep this shape. */
interface ExposeCall {
  exposed: Exposed;
  /** Whether it is known, without a look at its stack, to be the entry file's own. */
  isOwn: boolean;
  /** The files in its stack: the library's, its caller's, and so on outwards. */
  files: string[];
  /** Starts a worker with the code of the copy that was called. */
  serve(start: Start, port: HostPort): Pick<PoolWorker, "receive" | "replace">;
}

/**
 * Offers tasks to the pool that started this thread, if one did. `stack` starts in `expose`.
 * Without one, they are served at once.
 */
export function offerTasks(exposed: Exposed, stack?: StackFrame[]): void {
  const lineage = threadLineage();
  if (lineage === undefined) return;
  const scope = globalThis as Record<
    symbol,
    Pick<TaskFileChooser, "add"> | undefined
  >;
  // One chooser serves all copies, since two listeners would each start a worker on one mailbox.
  const chooser = scope[Symbol.for("bobbin.taskFile")] ??= new TaskFileChooser(
    lineage,
  );
  chooser.add({
    exposed,
    isOwn: stack === undefined,
    files: stack?.map(({ file }) => file) ?? [],
    serve: (start, port) => new PoolWorker(start, port, exposed),
  });
}

class TaskFileChooser {
  readonly #lineage: ThreadLineage;
  readonly #port: HostPort | undefined;
  readonly #calls: ExposeCall[] = [];
  /** Messages that came after the start message, while no call was chosen. */
  readonly #held: ToWorker[] = [];
  #start: Start | undefined;
  #entry: string | undefined;
  #bundled = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #worker: ReturnType<ExposeCall["serve"]> | undefined;

  constructor(lineage: ThreadLineage) {
    this.#lineage = lineage;
    this.#port = connect(
      (message) => this.#receive(message),
      lineage.ancestry !== undefined,
    );
  }

  add(call: ExposeCall): void {
    if (this.#worker !== undefined) {
      if (this.#supersedes(call)) this.#worker.replace(call.exposed);
      return;
    }
    this.#calls.push(call);
    // In a turn of its own, so that no task runs before the rest of the file has.
    if (this.#start !== undefined && this.#isOwn(call)) {
      setTimeout(() => this.#serve());
    }
  }

  #receive(message: ToWorker): void {
    if (this.#worker !== undefined) return this.#worker.receive(message);
    // Layout version 1 calls it "start". The worker then reports the difference of versions.
    if (message.bobbin !== "open" && message.bobbin as string !== "start") {
      return void this.#held.push(message);
    }
    if (this.#start !== undefined) return;
    const start = this.#start = message as Start;
    this.#port!.accept();
    const entry = this.#entry = findEntry(start.entry);
    this.#bundled = entry !== undefined && isBundle(entry);
    if (
      entry === undefined || this.#calls.some((call) => this.#isOwn(call)) ||
      !canAwait()
    ) {
      return this.#serve();
    }
    // If the file throws, the runtime reports that as the worker's error.
    whenLoaded(entry).then(() => this.#serve(), () => {});
    this.#timer = setTimeout(() => {
      if (this.#mayNeverFinish()) this.#serve();
    }, Math.min(start.startTimeout / 2, MAX_WAIT));
  }

  #serve(): void {
    if (this.#worker !== undefined) return;
    clearTimeout(this.#timer);
    const calls = this.#calls.splice(0);
    const call = calls.findLast((call) => this.#isOwn(call)) ?? calls.at(-1)!;
    this.#worker = call.serve(this.#start!, this.#port!);
    for (const message of this.#held.splice(0)) this.#worker.receive(message);
  }

  /** In a bundle every call stands in the entry file, so that says nothing about it. */
  #isOwn({ isOwn, files }: ExposeCall): boolean {
    return isOwn || (this.#isEntry(files[1]) && !this.#isEntry(files[0]) && !this.#bundled);
  }

  #supersedes({ files }: ExposeCall): boolean {
    if (this.#entry === undefined) {
      return this.#lineage.activity() !== "running";
    }
    // A bundler wraps a file that is imported lazily in functions, which add frames.
    return this.#isEntry(files[1]) &&
      !files.slice(2).some((file) => this.#isEntry(file));
  }

  /**
   * Whether to stop waiting for an entry file that has offered tasks and then awaits something for
   * good. One that has yet to reach its own `expose` must fail to start instead.
   */
  #mayNeverFinish(): boolean {
    if (
      this.#calls.some(({ files }) => files.some((file) => this.#isEntry(file)))
    ) return true;
    return !/\bexpose\b/.test(readSource(this.#entry!));
  }

  #isEntry(file: string | undefined): boolean {
    if (file === undefined || this.#entry === undefined) return false;
    return withoutQuery(toHref(file)) === withoutQuery(this.#entry);
  }
}

/** The longest that an entry file which never finishes loading holds up its worker, in milliseconds. */
const MAX_WAIT = 5000;

/** The URL under which this thread loaded its entry file, if that can be found out. */
function findEntry(given: string | undefined): string | undefined {
  if (runtime() === "deno" || runtime() === "browser") {
    return (globalThis as { location?: { href: string } }).location?.href ??
      given;
  }
  if (given !== undefined && !given.startsWith("file:")) return given;
  // Node and Bun follow links, and drop the query.
  const { argv } = builtin<{ argv: string[] }>("node:process")!;
  const fs = builtin<{ realpathSync(path: string | URL): string }>("node:fs")!;
  try {
    return toHref(
      fs.realpathSync(given === undefined ? argv[1]! : new URL(given)),
    );
  } catch {
    return undefined;
  }
}

/**
 * Whether a file seems to be several task files joined into one. A wrong yes only makes the worker
 * wait until the file has loaded. A bundle that holds the library too is known by its stack.
 */
function isBundle(entry: string): boolean {
  const source = readSource(entry);
  // A bundler numbers the names that clash, and a minifier leaves only the imports.
  return [/\bexpose[$\d]*\(/g, /\bexpose as\b/g].some((each) =>
    (source.match(each)?.length ?? 0) > 1
  );
}

/** The text of a local file, or `""`. */
function readSource(url: string): string {
  if (!url.startsWith("file:")) return "";
  try {
    const fs = builtin<{ readFileSync(url: URL, encoding: string): string }>("node:fs")!;
    return fs.readFileSync(new URL(url), "utf8");
  } catch {
    return "";
  }
}

/** Importing a module that is still loading does not run it again, and resolves when it is done. */
function whenLoaded(entry: string): Promise<unknown> {
  // Deno resolves a dynamic import of such a module at once, but a static one does wait.
  const url = runtime() === "deno"
    ? `data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(entry)};`)}`
    : entry;
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}

/** Only a module can await at its top level. Importing any other script could run it again. */
function canAwait(): boolean {
  if (runtime() !== "browser") {
    return !builtin<{ mainModule?: object }>("node:process")?.mainModule;
  }
  try {
    // With no argument this loads nothing, and it throws in a module.
    (globalThis as unknown as { importScripts(): void }).importScripts();
    return false;
  } catch {
    return true;
  }
}

/** Stack traces give a URL for some modules and a path for others. */
function toHref(file: string): string {
  if (!/^([a-z]:)?[\\/]/i.test(file)) return file;
  return builtin<{ pathToFileURL(path: string): URL }>("node:url")
    ?.pathToFileURL(file).href ??
    file;
}

function withoutQuery(href: string): string {
  return href.replace(/[?#].*/s, "");
}
