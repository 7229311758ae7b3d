/**
 * A summary of some times, in milliseconds. All are 0 before the first. The percentiles come from a
 * histogram, and are right to within 3%, or a microsecond if that is more.
 */
export interface TimeStats {
  /** The mean. */
  mean: number;
  /** The median. */
  p50: number;
  /** The time that 90% took at most. */
  p90: number;
  /** The time that 99% took at most. */
  p99: number;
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
  readonly #wait = new Histogram();
  readonly #run = new Histogram();

  /** How many tasks the next one stands for if it is to be timed, and otherwise 0. */
  sample(): number {
    if (++this.#untimed < this.#stride) return 0;
    const weight = this.#untimed;
    this.#untimed = 0;
    return weight;
  }

  add(weight: number, wait: number, run: number): void {
    this.#stride = run < SHORT ? STRIDE : 1;
    this.#wait.add(wait, weight);
    this.#run.add(run, weight);
  }

  summary(): Pick<PoolStats, "waitTime" | "runTime"> {
    return { waitTime: this.#wait.summary(), runTime: this.#run.summary() };
  }
}

/** The upper end of the first bucket, in milliseconds. */
const SHORTEST = 0.001;
const BUCKETS_PER_DOUBLING = 16;
/** The last bucket starts at twelve days. */
const BUCKETS = 40 * BUCKETS_PER_DOUBLING;

/** Counts times in buckets that grow by a fixed ratio, so its size does not depend on their number. */
class Histogram {
  readonly #counts = new Float64Array(BUCKETS);
  #count = 0;
  #sum = 0;
  #max = 0;

  add(time: number, weight: number): void {
    const bucket = Math.ceil(Math.log2(Math.max(time / SHORTEST, 1)) * BUCKETS_PER_DOUBLING);
    this.#counts[Math.min(bucket, BUCKETS - 1)]! += weight;
    this.#count += weight;
    this.#sum += time * weight;
    this.#max = Math.max(this.#max, time);
  }

  summary(): TimeStats {
    return {
      mean: this.#sum / (this.#count || 1),
      p50: this.#percentile(50),
      p90: this.#percentile(90),
      p99: this.#percentile(99),
      max: this.#max,
    };
  }

  /** The middle of the bucket that holds the time of that rank. */
  #percentile(percent: number): number {
    const rank = this.#count * percent / 100;
    let bucket = 0;
    for (let seen = this.#counts[0]!; seen < rank; seen += this.#counts[bucket]!) bucket++;
    return Math.min(SHORTEST * 2 ** ((bucket - 0.5) / BUCKETS_PER_DOUBLING), this.#max);
  }
}
