import { Alarm } from "../../../sync/_alarm.ts";
import type { JobRecord } from "./record.ts";
import { unobservedFailure } from "../outcomes.ts";

/** How long a failure waits for someone to ask for its result, in milliseconds. */
const PATIENCE = 1000;
const MAX_WAITING = 10_000;

/**
 * Reports failed jobs that nobody took up. It waits a little first, because a program that awaits
 * its jobs one after another gets to each only in its turn.
 */
export class UnobservedFailures {
  readonly #report: (error: unknown) => void;
  #jobs: JobRecord[] = [];
  #alarm: Alarm | undefined;
  #hurried = false;

  constructor(report: (error: unknown) => void) {
    this.#report = report;
  }

  add(job: JobRecord): void {
    if (this.#jobs.push(job) >= MAX_WAITING) this.flush();
    else this.#alarm ??= new Alarm(PATIENCE, () => this.flush());
  }

  /** No job is left, so there is little more to wait for. */
  hurry(): void {
    if (this.#alarm === undefined || this.#hurried) return;
    this.#hurried = true;
    this.#alarm.cancel();
    this.#alarm = new Alarm(0, () => this.flush());
  }

  flush(): void {
    const jobs = this.#jobs;
    this.#jobs = [];
    this.#alarm?.cancel();
    this.#alarm = undefined;
    this.#hurried = false;
    for (const { isObserved, outcome } of jobs) {
      if (!isObserved && outcome.state !== "completed") this.#report(unobservedFailure(outcome));
    }
  }
}
