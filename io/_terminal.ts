import { builtin } from "../_internal/runtime.ts";

/** The output side of a terminal, as `process.stderr` is. */
export interface TerminalOutput {
  /** Whether a person is looking. */
  readonly isTTY?: boolean;
  /** The width in characters, if it is known. */
  readonly columns?: number;
  /** Shows text. */
  write(text: string): unknown;
}

/** The parts of `process.stdin` that are used here. */
export interface StandardInput {
  readonly readableEnded: boolean;
  readonly destroyed: boolean;
  on(event: string, listener: (value: never) => void): unknown;
  off(event: string, listener: (value: never) => void): unknown;
  pause(): unknown;
  resume(): unknown;
}

interface StandardStreams {
  stdin: StandardInput;
  stdout: TerminalOutput;
  stderr: TerminalOutput;
}

/** The standard streams, which a browser lacks. */
export function standardStreams(): StandardStreams | undefined {
  return builtin<StandardStreams>("node:process");
}

/**
 * Writes `text` and a line end in one piece. The console is the only way out that every runtime
 * serializes between threads: direct writes to a pipe interleave beyond 4 KiB.
 */
export function writeLine(to: "stdout" | "stderr", text: string): void {
  // As an argument, so that no `%` in it is read as a format.
  console[to === "stdout" ? "log" : "error"]("%s", text);
}
