import { describe, isThenable, summarize } from "../_internal/arguments.ts";
import { isOther, utf8Encoder } from "../_internal/bytes.ts";
import { failure, type FilePath, node, pathOf } from "./_files.ts";
import { harmless } from "./_harmless.ts";
import { envHint, host } from "./_host.ts";
import { standardStreams, writeLine } from "./_terminal.ts";

export const CREATE = "create tracer";

/** How much a trace matters, from least to most. */
export type TraceLevel = "debug" | "info" | "warn" | "error";

/** One trace. */
export interface TraceRecord {
  /** When it was made. */
  readonly time: Date;
  /** How much it matters. */
  readonly level: TraceLevel;
  /**
   * A number that stands for the thread. It is random, and stays the same while the thread lives.
   */
  readonly thread: number;
  /** The name of the tracer, if it has one. */
  readonly name?: string;
  /** The text, with nothing escaped. */
  readonly message: string;
  /** Where it was made, as `function (file:line:column)`. */
  readonly caller?: string;
  /** Whether it starts or ends a scope. */
  readonly scope?: "enter" | "exit";
  /** At the end of a scope, how many milliseconds that took. */
  readonly duration?: number;
}

/**
 * Where traces go: `"console"` is standard error; `console` names a standard stream; `file` is
 * appended to; a function gets each record and its line of text. `"json"` is one object on each
 * line.
 */
export type TraceSink =
  | "console"
  | { console: "stdout" | "stderr"; format?: "text" | "json" }
  | { file: FilePath; format?: "text" | "json" }
  | ((record: TraceRecord, line: string) => void);

/** A sink that is ready for use. */
export interface OpenSink {
  write(record: TraceRecord, line: string): unknown;
  close?(): void;
}

const COLOURS = { debug: 90, info: 36, warn: 33, error: 31 };
const ARROWS = { enter: "-> ", exit: "<- " };

/** A record as one line of text. */
export function textLine(record: TraceRecord): string {
  const { time, level, thread, name, message, caller, scope, duration } = record;
  return harmless(
    `${time.toISOString()} ${level.toUpperCase().padEnd(5)} [${thread}] ` +
      (name === undefined ? "" : `${name}: `) + (scope === undefined ? "" : ARROWS[scope]) +
      message +
      (duration === undefined ? "" : ` (${duration.toFixed(3)} ms)`) +
      (caller === undefined ? "" : ` at ${caller}`),
  );
}

function jsonLine(record: TraceRecord): string {
  return harmless(JSON.stringify(record));
}

function consoleSink(to: "stdout" | "stderr", json: boolean): OpenSink {
  if (json) return { write: (record) => writeLine(to, jsonLine(record)) };
  const plain = !standardStreams()?.[to].isTTY || host().Deno?.noColor || envHint("NO_COLOR") ||
    envHint("TERM") === "dumb";
  if (plain) return { write: (_, line) => writeLine(to, line) };
  return {
    // The first reset undoes the red that Node and Bun give all of `console.error`.
    write: ({ level }, line) =>
      writeLine(to, `\x1b[0m${line.replace(/ ([A-Z]+)/, ` \x1b[${COLOURS[level]}m$1\x1b[0m`)}`),
  };
}

function fileSink(path: string, json: boolean): OpenSink {
  const fs = node("fs");
  let file: number;
  try {
    file = fs.openSync(path, "a");
  } catch (error) {
    throw failure("trace to", path, error);
  }
  return {
    // One write in append mode: lines of other threads and processes go before or after it, and
    // nothing is left in a buffer when the program crashes.
    write(record, line) {
      const bytes = utf8Encoder().encode(`${json ? jsonLine(record) : line}\n`);
      for (let at = 0; at < bytes.length;) at += fs.writeSync(file, bytes, at, bytes.length - at);
    },
    close: () => fs.closeSync(file),
  };
}

function open(sink: TraceSink): OpenSink {
  if (typeof sink === "function") return { write: (record, line) => sink(record, line) };
  if (sink === "console") return consoleSink("stderr", false);
  if (typeof sink !== "object" || sink === null || "file" in sink === "console" in sink) {
    const kinds = '"console", { console }, { file } or a function';
    throw new TypeError(`Cannot ${CREATE}: a sink must be ${kinds}, received ${describe(sink)}`);
  }
  const json = isOther(CREATE, "format", sink.format, "text", "json");
  if ("file" in sink) return fileSink(pathOf(CREATE, sink.file), json);
  const toOutput = isOther(CREATE, "console", sink.console, "stderr", "stdout");
  return consoleSink(toOutput ? "stdout" : "stderr", json);
}

/** Tracing must not break the program, nor fail unseen: a sink's first failure is reported. */
function guarded(sink: OpenSink): OpenSink {
  let busy = false;
  let reported = false;
  const report = (error: unknown) => {
    if (!reported) writeLine("stderr", harmless(`Cannot write trace: ${summarize(error)}`));
    reported = true;
  };
  return {
    close: sink.close,
    write(record, line) {
      // A sink that traces would otherwise hear itself for ever.
      if (busy) return;
      busy = true;
      try {
        const result = sink.write(record, line);
        if (isThenable(result)) result.then(undefined, report);
      } catch (error) {
        report(error);
      } finally {
        busy = false;
      }
    },
  };
}

/** Opens every sink, or none. */
export function openSinks(sinks: readonly TraceSink[]): OpenSink[] {
  if (!Array.isArray(sinks)) {
    throw new TypeError(`Cannot ${CREATE}: sinks must be an array, received ${describe(sinks)}`);
  }
  const opened: OpenSink[] = [];
  try {
    for (const sink of sinks) opened.push(guarded(open(sink)));
    return opened;
  } catch (error) {
    for (const sink of opened) sink.close?.();
    throw error;
  }
}
