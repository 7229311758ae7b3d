/** A small program for two or three threads, to be run under many schedules. */
// deno-lint-ignore no-explicit-any
export interface Scenario<Shared = any> {
  /** Makes what the threads share: plain data and handles. Its memory is reset before each run. */
  setup(): Shared;
  /** Each may block or give a promise. A throw is a failure. */
  threads: ((shared: Shared) => unknown)[];
  /** Throws if the run left a wrong state. */
  verify?(shared: Shared): void;
  /** Threads whose timeouts may run out at any step. Others' do only when no thread can go on. */
  impatient?: number[];
  /** Threads that may be stopped by force at any step. */
  mortal?: number[];
  /** Threads that may still be waiting at the end. */
  daemons?: number[];
  /** Whether the code is to believe that spinning helps, which makes runs much longer. */
  spins?: boolean;
}

/**
 * A bug to plant under the code that is checked.
 *
 * - `"torn exchange"`: `compareExchange` reads and writes in two steps.
 * - `"blind wait"`: a wait sleeps without checking that its word is unchanged.
 */
export type Bug = "torn exchange" | "blind wait";

/** The first message to a checked thread. */
export interface Briefing {
  module: string;
  name: string;
  thread: number;
  board: SharedArrayBuffer;
  shared: unknown;
  /** Every buffer in `shared`. Its place here names it on all threads. */
  buffers: SharedArrayBuffer[];
  bug: Bug | undefined;
}
