/**
 * Traces with levels, times, threads and callers.
 *
 * @module
 */
import { checkOptions, describe, summarize } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { threadId } from "../_internal/runtime.ts";
import { show } from "../_internal/show.ts";
import { callerFrame, formatFrame } from "../_internal/stack.ts";
import { checkString } from "../string/_conversion.ts";
import { rememberTraceLine } from "./_recent_trace.ts";
import {
  CREATE,
  type OpenSink,
  openSinks,
  textLine,
  type TraceLevel,
  type TraceRecord,
  type TraceSink,
} from "./_trace_sinks.ts";

export type { TraceLevel, TraceRecord, TraceSink } from "./_trace_sinks.ts";

const LEVELS = ["debug", "info", "warn", "error", "off"] as const;
const DEBUG = 0;
const INFO = 1;
const WARN = 2;
const ERROR = 3;
const OFF = 4;

/** What a {@linkcode Tracer} writes, and where. */
export interface TracerOptions {
  /** The least level that is written. The default is `"info"`. */
  level?: TraceLevel | "off";
  /** Where traces go. The default is `["console"]`. */
  sinks?: readonly TraceSink[];
  /** A name for each trace to carry. */
  name?: string;
  /**
   * Whether to note where each trace was made, which is most of its cost. The default is `true`.
   */
  caller?: boolean;
}

/** A stretch of work that has been traced as entered. */
export interface TraceScope extends Disposable {
  /** Traces its exit and duration. Only the first call does anything. */
  end(): void;
}

let idleScope: TraceScope | undefined;

/**
 * Writes traces to the console, files and functions. A message is any values, joined as by
 * `printLine`; if it is a lone function, that is called for the message only when the level is on.
 * A trace is always one line, in which control characters are escaped, and is written before the
 * call returns. Each thread makes its own tracer, and they can share a file.
 *
 * @example
 * ```ts
 * import { Tracer } from "@bobbin/kit/io/tracer";
 * import { assertEquals } from "@std/assert";
 *
 * const messages: string[] = [];
 * using tracer = new Tracer({ sinks: [(record) => messages.push(record.message)] });
 * {
 *   using _scope = tracer.scope("import");
 *   tracer.warn("skipped rows", [4, 9]);
 *   tracer.debug(() => "never built, since the level is info");
 * }
 * assertEquals(messages, ["import", "skipped rows [ 4, 9 ]", "import"]);
 * ```
 */
export class Tracer extends Opaque {
  #least: number;
  #closed = false;
  readonly #sinks: OpenSink[];
  readonly #name: string | undefined;
  readonly #withCaller: boolean;

  /** Opens its files at once, so that a wrong path fails here. */
  constructor(options?: TracerOptions) {
    super();
    checkOptions(CREATE, options);
    const { level = "info", sinks = ["console"], name, caller } = options ?? {};
    if (name !== undefined) checkString(CREATE, "name", name);
    this.#least = rankOf(CREATE, level);
    this.#name = name;
    this.#withCaller = !isOther(CREATE, "caller", caller, true, false);
    this.#sinks = openSinks(sinks);
  }

  /** The least level that is written. It can be changed until the tracer is closed. */
  get level(): TraceLevel | "off" {
    return LEVELS[this.#least]!;
  }

  set level(level: TraceLevel | "off") {
    const rank = rankOf("set trace level", level);
    if (!this.#closed) this.#least = rank;
  }

  /** Whether traces of this level are written. */
  isEnabled(level: TraceLevel): boolean {
    const rank = rankOf("check trace level", level);
    return rank >= this.#least && rank < OFF;
  }

  /** Traces a detail that matters only to the program's developers. */
  debug(...message: unknown[]): void {
    if (this.#least <= DEBUG) this.#trace("debug", textOf(message));
  }

  /** Traces something normal. */
  info(...message: unknown[]): void {
    if (this.#least <= INFO) this.#trace("info", textOf(message));
  }

  /** Traces something that may be wrong. */
  warn(...message: unknown[]): void {
    if (this.#least <= WARN) this.#trace("warn", textOf(message));
  }

  /** Traces a failure. */
  error(...message: unknown[]): void {
    if (this.#least <= ERROR) this.#trace("error", textOf(message));
  }

  /**
   * Traces an entry now, and an exit with its duration when the scope ends. The level is `"info"`.
   */
  scope(message: string | (() => string), options?: { level?: TraceLevel }): TraceScope {
    if (options !== undefined) checkOptions("trace scope", options);
    const level = options?.level ?? "info";
    if (options === undefined ? this.#least > INFO : !this.isEnabled(level)) {
      return idleScope ??= Object.freeze(scopeOf(() => {}));
    }
    const entry = this.#trace(level, textOf([message]), "enter");
    const start = performance.now();
    let ended = false;
    return scopeOf(() => {
      if (ended) return;
      ended = true;
      const duration = performance.now() - start;
      if (!this.#closed) this.#write({ ...entry, time: new Date(), scope: "exit", duration });
    });
  }

  /** Closes its files. Later traces are dropped. */
  close(): void {
    this.#closed = true;
    this.#least = OFF;
    for (const sink of this.#sinks.splice(0)) sink.close?.();
  }

  /** The same as {@linkcode close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Tracer, DISPOSE);

  /** Only public methods call this, and never as their last `return`: it counts frames. */
  #trace(level: TraceLevel, message: string, scope?: "enter"): TraceRecord {
    const frame = this.#withCaller ? callerFrame(1) : undefined;
    const record = {
      time: new Date(),
      level,
      thread: threadId(),
      ...(this.#name !== undefined && { name: this.#name }),
      message,
      ...(frame && { caller: formatFrame(frame) }),
      ...(scope && { scope }),
    };
    this.#write(record);
    return record;
  }

  #write(record: TraceRecord): void {
    const line = textLine(record);
    rememberTraceLine(line);
    for (const sink of this.#sinks) sink.write(record, line);
  }
}

function rankOf(action: string, level: TraceLevel | "off"): number {
  const rank = LEVELS.indexOf(level);
  if (rank >= 0) return rank;
  const names = LEVELS.join(", ");
  throw new TypeError(
    `Cannot ${action}: level must be one of ${names}, received ${describe(level)}`,
  );
}

function scopeOf(end: () => void): TraceScope {
  return { end, [DISPOSE]: end };
}

function textOf(message: unknown[]): string {
  const [first] = message;
  if (message.length !== 1 || typeof first !== "function") return message.map(show).join(" ");
  try {
    return show(first());
  } catch (error) {
    // Turning a level on must not break a program that works.
    return `Cannot make the message: ${summarize(error)}`;
  }
}
