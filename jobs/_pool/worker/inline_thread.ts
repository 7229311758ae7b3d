// Running a function on another thread from its source text. Both sides are here, because the
// thread loads this very module by its URL.

import { runtime } from "../../../_internal/runtime.ts";
import type { Duration } from "../../../sync/duration.ts";
import { sleep, sleepSync } from "../../../sync/sleep.ts";
import type { TaskContext } from "../protocol/task_types.ts";
import { offerTasks } from "./task_file.ts";

/** An inline function's second argument. It has the sleeps, which such a function cannot name. */
export interface InlineContext extends TaskContext {
  /** Waits for a `Duration` or a number of milliseconds. An interruption ends it with an `AbortError`. */
  sleep(time: number | Duration): Promise<void>;
  /** The blocking form of `sleep`. */
  sleepSync(time: number | Duration): void;
}

/** The name of the one task that such a thread has. */
export const INLINE_TASK = "inline function";

type Inline = (input: unknown, context: InlineContext) => unknown;

let entry: string | undefined;

/** The URL of a task file that runs the function whose source comes with the input. */
export function inlineEntry(): string {
  if (entry !== undefined) return entry;
  // In a bundle this URL is the program's own, and the thread would run the whole program again.
  if (!/\/inline_thread\.[jt]s(\?|$)/.test(import.meta.url)) {
    throw new TypeError(
      "Cannot spawn thread: an inline function does not work in a bundle, since its thread could " +
        "not load Bobbin; put it in a task file",
    );
  }
  const code = `import { serveInline } from ${JSON.stringify(import.meta.url)}; serveInline();`;
  // A browser gives a data: worker no shared memory, and Node takes no blob.
  return entry = runtime() === "node" || runtime() === "deno"
    ? `data:text/javascript,${encodeURIComponent(code)}`
    : URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

/** The text of a function that can be rebuilt from it. */
export function sourceOf(inline: CallableFunction): string {
  const source = Function.prototype.toString.call(inline);
  if (!/^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(source)) {
    return source;
  }
  throw new TypeError(
    "Cannot spawn thread: a bound or built-in function has no source to send",
  );
}

/** The thread's side. */
export function serveInline(): void {
  const tasks = {
    async [INLINE_TASK](
      [source, input]: [string, unknown],
      context: TaskContext,
    ) {
      try {
        return await compile(source)(
          input,
          Object.assign(context, { sleep, sleepSync }),
        );
      } catch (error) {
        throw explain(error);
      }
    },
  };
  offerTasks({ tasks });
}

function compile(source: string): Inline {
  // Strict, so that assigning to a captured variable fails too.
  const evaluate = (expression: string) =>
    new Function("__name", `"use strict"; return (${expression});`)(setName);
  try {
    return evaluate(source);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    try {
      // A method's text is no expression by itself.
      return Object.values<Inline>(evaluate(`{ ${source} }`))[0]!;
    } catch {
      throw error;
    }
  }
}

/** Under tsx, or esbuild's `keepNames`, a function's text calls this to name its inner functions. */
function setName(target: object, value: string): object {
  return Object.defineProperty(target, "name", { value, configurable: true });
}

function explain(error: unknown): unknown {
  if (!(error instanceof ReferenceError)) return error;
  const match = /^(\S+) is not defined|^Can't find variable: (\S+)/.exec(
    error.message,
  );
  if (match === null) return error;
  return new ReferenceError(
    `Cannot run inline function: ${
      match[1] ?? match[2]
    } is not defined on its thread, which gets ` +
      "only the function's text and none of the variables or imports around it; pass the value as " +
      "input, or use a task file",
    { cause: error },
  );
}
