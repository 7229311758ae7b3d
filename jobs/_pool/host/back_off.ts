import { Alarm, now } from "../../../sync/_alarm.ts";
import type { WorkerExitError } from "../../worker_exit_error.ts";

// In milliseconds.
const FIRST_DELAY = 100;
const MAX_DELAY = 5000;
/** Failures that are further apart than this do not count as in a row. */
const FORGET_AFTER = 60_000;

/**
 * After this many workers in a row have ended without running a task, the pool stops keeping its
 * minimum size, and starts a worker only when a task needs one.
 */
const MAX_FAILURES = 3;

/** Spaces out the starts of workers that keep failing, by a delay that doubles each time. */
export class StartBackOff {
  /** How many failures there have ever been. A worker notes it when it starts. */
  generation = 0;
  /** Set during the delay. `error` is there if the last worker failed before it was ready. */
  delay: { alarm: Alarm; error: WorkerExitError | undefined } | undefined;
  readonly #onEnd: () => void;
  #failuresInARow = 0;
  #failedAt = 0;

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd;
  }

  /** Whether workers should still be started that no task is waiting for. */
  get keepsMinimum(): boolean {
    return this.#failuresInARow < MAX_FAILURES;
  }

  /** A worker has ended without running a task. */
  fail(error: WorkerExitError | undefined): void {
    if (now() - this.#failedAt > FORGET_AFTER) this.reset();
    this.#failedAt = now();
    this.generation++;
    this.delay?.alarm.cancel();
    const alarm = new Alarm(Math.min(FIRST_DELAY * 2 ** this.#failuresInARow++, MAX_DELAY), () => {
      this.delay = undefined;
      this.#onEnd();
    }).unref();
    this.delay = { alarm, error };
  }

  /** A worker has proved that starting works, so the next failure counts as the first. */
  reset(): void {
    this.#failuresInARow = 0;
  }
}
