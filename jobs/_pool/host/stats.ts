/** The mean and the greatest of some times, in milliseconds. Both are 0 before the first. */
export interface TimeStats {
  /** The mean. */
  mean: number;
  /** The greatest. */
  max: number;
}

/**
 * A pool at one instant, and its totals so far. While tasks take under 20 µs, only one in 64 is
 * timed, since reading the clock would cost as much as running them.
 */
export interface PoolStats {
  /** Workers that are serving or starting. */
  threads: number;
  /** Tasks that no worker has taken yet. */
  queued: number;
  /** Tasks that a worker has taken, cancelled ones that have not stopped included. */
  running: number;
  /** Tasks that gave a result. */
  completed: number;
  /** Tasks that threw, timed out, were cancelled or lost their worker. */
  failed: number;
  /** From the call to the start of the handler. */
  waitTime: TimeStats;
  /** From the start of the handler to its end. */
  runTime: TimeStats;
}

const SHORT = 0.02;
const STRIDE = 64;

/** Picks the tasks to time, and sums their times. */
export class Timings {
  #stride = 1;
  #untimed = 0;
  #weight = 0;
  readonly #wait = { sum: 0, max: 0 };
  readonly #run = { sum: 0, max: 0 };

  /** How many tasks the next one stands for if it is to be timed, and otherwise 0. */
  sample(): number {
    if (++this.#untimed < this.#stride) return 0;
    const weight = this.#untimed;
    this.#untimed = 0;
    return weight;
  }

  add(weight: number, wait: number, run: number): void {
    this.#stride = run < SHORT ? STRIDE : 1;
    this.#weight += weight;
    this.#wait.sum += wait * weight;
    this.#wait.max = Math.max(this.#wait.max, wait);
    this.#run.sum += run * weight;
    this.#run.max = Math.max(this.#run.max, run);
  }

  summary(): Pick<PoolStats, "waitTime" | "runTime"> {
    const weight = this.#weight || 1;
    return {
      waitTime: { mean: this.#wait.sum / weight, max: this.#wait.max },
      runTime: { mean: this.#run.sum / weight, max: this.#run.max },
    };
  }
}
