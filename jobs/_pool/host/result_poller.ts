import { runInNoContext } from "../../../_internal/async_context.ts";
import { pause } from "../../../_internal/runtime.ts";
import { canSpin, holdThread, nextTurn, park, releaseThread } from "../../../sync/_park.ts";
import { HOST, HOST_BUSY, HOST_PARKED, HOST_SPINNING } from "../protocol/ring.ts";

// In milliseconds.
/** How long results may follow one another in microtasks before timers and I/O get a turn. */
const SLICE = 1;
const SPIN = 0.05;
/** After a spin that found nothing, up to this many waits park at once, without spinning. */
const MAX_SKIPS = 64;

/** Where a poller gets results from. */
export interface ResultSource {
  readonly hasPendingTasks: boolean;
  /** Whether the process must stay alive for them. */
  readonly keepsAlive: boolean;
  hasMail(): boolean;
  /** Reads all mail and publishes what now fits. Answers whether anything happened. */
  collect(): boolean;
  /** Called before the host parks, because no result has come for a while. */
  onStall(): void;
}

/**
 * The host's wait for results. A result that comes within microseconds is caught by spinning in a
 * microtask, which spares two trips through the kernel. Otherwise the host parks, at no cost.
 */
export class ResultPoller {
  readonly #words: Int32Array;
  readonly #source: ResultSource;
  readonly #resolved = Promise.resolve();
  #queued = false;
  #parked = false;
  #holding = false;
  /** When the slice ends, or 0 once the event loop has turned. */
  #sliceEnd = 0;
  #deferred = false;
  #penalty = 0;
  #skips = 0;

  constructor(words: Int32Array, source: ResultSource) {
    this.#words = words;
    this.#source = source;
  }

  /**
   * Makes the poller run once the running code has returned. Call it after any change to the source.
   */
  schedule(): void {
    if (this.#queued) return;
    this.#queued = true;
    this.#resolved.then(this.#run);
  }

  /** Ends a pending wait, which would otherwise pin the pool for ever. */
  close(): void {
    Atomics.notify(this.#words, HOST);
  }

  #run = (): void => {
    const source = this.#source;
    if (source.hasPendingTasks) {
      const time = performance.now();
      if (this.#sliceEnd === 0) {
        this.#sliceEnd = time + SLICE;
        // Under steady load the poller never ends, and would keep the context of whoever woke it.
        runInNoContext(this.#awaitTurn);
      } else if (time > this.#sliceEnd) {
        this.#deferred = true;
        return;
      }
      if (source.collect() || (this.#spin(time) && source.collect()) || !this.#park()) {
        if (source.hasPendingTasks) return void this.#resolved.then(this.#run);
      }
    }
    this.#queued = false;
    if (this.#holding === source.keepsAlive) return;
    this.#holding = !this.#holding;
    if (this.#holding) holdThread();
    else releaseThread();
  };

  #awaitTurn = (): void => nextTurn(this.#turned);

  #turned = (): void => {
    this.#sliceEnd = 0;
    if (!this.#deferred) return;
    this.#deferred = false;
    this.#run();
  };

  #spin(start: number): boolean {
    if (!canSpin() || this.#skips-- > 0) return false;
    Atomics.store(this.#words, HOST, HOST_SPINNING);
    let found = false;
    do {
      for (let i = 0; i < 32 && !(found = this.#source.hasMail()); i++) pause();
    } while (!found && performance.now() - start < SPIN);
    Atomics.store(this.#words, HOST, HOST_BUSY);
    this.#skips = this.#penalty = found ? 0 : Math.min(this.#penalty * 2 + 1, MAX_SKIPS);
    return found;
  }

  /** Waits for a worker's wake-up, or answers `false` if a record came in the meantime. */
  #park(): boolean {
    Atomics.store(this.#words, HOST, HOST_PARKED);
    if (this.#source.collect()) {
      Atomics.store(this.#words, HOST, HOST_BUSY);
      return false;
    }
    this.#source.onStall();
    if (!this.#parked) return this.#parked = park(this.#words, HOST, HOST_PARKED, this.#woken);
    return true;
  }

  #woken = (): void => {
    this.#parked = false;
    this.schedule();
  };
}
