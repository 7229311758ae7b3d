import type { StopToken } from "../../../sync/stop_token.ts";

/** The functions that a pool's own thread offers to its tasks, when their types are not given. */
export type HostFunctions = Record<string, (input: unknown) => unknown>;

/** The input of a task or host function. It is `void` for one that takes none. */
export type InputOf<F> = F extends (...args: infer Args) => unknown
  ? Args extends [] ? void : Args extends [infer Input, ...unknown[]] ? Input : Args[0] | void
  : Undeclared<F>;

/** The arguments after a task's or job's name. The input may be left out if there is none. */
export type InputAnd<F, Options> = undefined extends InputOf<F>
  ? [input?: InputOf<F>, options?: Options]
  : [input: InputOf<F>, options?: Options];

/** What a task or host function gives, once awaited. */
export type OutputOf<F> = F extends (...args: never) => infer Output ? Awaited<Output>
  : Undeclared<F>;

/**
 * Inside the options of an engine with no contract, the compiler knows only the names of the types.
 * What a handler leaves without an annotation there goes unchecked, as in JavaScript.
 */
// deno-lint-ignore no-explicit-any
export type Undeclared<F> = unknown extends F ? any : never;

/** What a generator task yields. */
export type ItemOf<F> = OutputOf<F> extends AsyncIterable<infer Item> | Iterable<infer Item>
  ? Awaited<Item>
  : never;

/**
 * A task's second argument. Give `Host`, the type of the pool's `functions`, and `Data`, the type
 * of its `data`, to have them checked.
 */
export interface TaskContext<Host = HostFunctions, Data = unknown> {
  /** Whether the task was cancelled or timed out. A loop that never yields can read it. */
  readonly stopRequested: boolean;
  /** Aborts when the task is cancelled or times out. */
  readonly signal: AbortSignal;
  /** The same as a token, which also ends blocking waits. Do not keep it past the task's end. */
  readonly token: StopToken;
  /** The pool's `data`, copied once for each worker. */
  readonly data: Data;
  /** Reports how far the task is, from 0 to 1. Only rises of a thousandth or more are passed on. */
  progress(fraction: number): void;
  /**
   * Marks a buffer, typed array or other transferable to be moved, not copied, with the result or
   * the next item yielded, and returns it.
   */
  transfer<T extends object>(item: T): T;
  /** Calls one of the pool's `functions`, on the thread that owns the pool. */
  call<Name extends keyof Host & string>(
    name: Name,
    ...rest: InputAnd<Host[Name], never>
  ): Promise<OutputOf<Host[Name]>>;
  /** The blocking form of `call`. Its result cannot hold shared memory. */
  callSync<Name extends keyof Host & string>(
    name: Name,
    ...rest: InputAnd<Host[Name], never>
  ): OutputOf<Host[Name]>;
}

/** A function that a worker can run: plain, async or a generator. */
export type TaskHandler = (input: never, context: TaskContext) => unknown;
