import { isThenable } from "../_internal/arguments.ts";
import { threadId } from "../_internal/runtime.ts";
import { plain } from "./_disposal.ts";
import { type Operation, PENDING, type Pending, WaitList } from "./_wait_list.ts";
import type { SyncWaitOptions, WaitOptions } from "./_wait_options.ts";

const SIGNAL = 0; // the wait list's word
const STATE = 1; // IDLE, DONE, or the thread that is running
const IDLE = 0;
const DONE = -1;

/** The size of a {@linkcode FirstRun}'s memory. Its user's own words may follow. */
export const FIRST_RUN_WORDS = 2;

/** Lets callers run one at a time until one has succeeded. They have checked their options. */
export class FirstRun implements Operation<boolean> {
  readonly action: string;
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly #waiters: WaitList;

  constructor(action: string, words: Int32Array<SharedArrayBuffer>) {
    this.action = action;
    this.words = words;
    this.#waiters = new WaitList(words, SIGNAL);
  }

  get done(): boolean {
    return Atomics.load(this.words, STATE) === DONE;
  }

  /** Answers whether the caller is to run, and must then call `#finish`. */
  attempt(): boolean | Pending {
    const was = Atomics.compareExchange(this.words, STATE, IDLE, threadId());
    return was === IDLE ? true : was === DONE ? false : PENDING;
  }

  async run(body: () => unknown, options: WaitOptions | undefined): Promise<void> {
    // A free turn is taken without an await, so that a body which returns no promise is done before
    // the caller's next line. A `runSync` there would otherwise deadlock.
    const turn = this.#waiters.size === 0 ? this.attempt() : PENDING;
    if (!(turn === PENDING ? await this.#waiters.wait(this, options) : turn)) return;
    let state = IDLE;
    try {
      const result = body();
      if (isThenable(result)) await result;
      state = DONE;
    } finally {
      this.#finish(state);
    }
  }

  runSync(body: () => unknown, options: SyncWaitOptions | undefined): void {
    if (Atomics.load(this.words, STATE) === threadId()) {
      throw new Error(
        `Cannot ${this.action}: this thread is running it, so blocking would deadlock`,
      );
    }
    if (this.#waiters.waitSync(this, options)) this.#runNow(body);
  }

  /** Answers `false` if another caller is running. */
  tryRun(body: () => unknown): boolean {
    const turn = this.attempt();
    if (turn === true) this.#runNow(body);
    return turn !== PENDING;
  }

  threadStopped(thread: number): void {
    Atomics.compareExchange(this.words, STATE, thread, IDLE);
    this.#waiters.wakeAfterCrash();
  }

  #runNow(body: () => unknown): void {
    let state = IDLE;
    try {
      plain(this.action, body());
      state = DONE;
    } finally {
      this.#finish(state);
    }
  }

  #finish(state: number): void {
    Atomics.store(this.words, STATE, state);
    this.#waiters.wakeSoon();
  }
}
