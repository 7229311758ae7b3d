import { pause } from "../../../_internal/runtime.ts";
import { canSpin, holdThread, nextTurn, park, releaseThread } from "../../../sync/_park.ts";
import { HOST, HOST_BUSY, HOST_PARKED, HOST_SPINNING } from "../protocol/ring.ts";

// In milliseconds.
/** How long results may follow one another in microtasks before timers and I/O get a turn. */
const SLICE = 1;
const SPIN = 0.05;
/** After a spin in vain, up to this many waits go by without one. */
const MAX_SKIPS = 64;

/** What a pump serves. */
export interface Inbox {
  /** Whether tasks are under way, and whether the process must stay alive for them. */
  readonly expecting: boolean;
  readonly needed: boolean;
  hasMail(): boolean;
  /** Reads all mail and publishes what now fits. Answers whether anything happened. */
  collect(): boolean;
  /** Nothing has come for a while. */
  stalled(): void;
}

/**
 * The host's wait for results. A result that comes within microseconds is caught by spinning in a
 * microtask, which spares two trips through the kernel. Otherwise the host parks, at no cost.
 */
export class Pump {
  readonly #words: Int32Array;
  readonly #inbox: Inbox;
  readonly #resolved = Promise.resolve();
  #queued = false;
  #parked = false;
  #holding = false;
  /** When the slice ends, or 0 once the event loop has turned. */
  #sliceEnd = 0;
  #deferred = false;
  #penalty = 0;
  #skips = 0;

  constructor(words: Int32Array, inbox: Inbox) {
    this.#words = words;
    this.#inbox = inbox;
  }

  /**
   * Makes the pump run once the running code has returned. Call it after any change to the inbox.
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
    const inbox = this.#inbox;
    if (inbox.expecting) {
      const time = performance.now();
      if (this.#sliceEnd === 0) {
        this.#sliceEnd = time + SLICE;
        nextTurn(this.#turned);
      } else if (time > this.#sliceEnd) {
        this.#deferred = true;
        return;
      }
      if (inbox.collect() || (this.#spin(time) && inbox.collect()) || !this.#park()) {
        if (inbox.expecting) return void this.#resolved.then(this.#run);
      }
    }
    this.#queued = false;
    if (this.#holding === inbox.needed) return;
    this.#holding = !this.#holding;
    if (this.#holding) holdThread();
    else releaseThread();
  };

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
      for (let i = 0; i < 32 && !(found = this.#inbox.hasMail()); i++) pause();
    } while (!found && performance.now() - start < SPIN);
    Atomics.store(this.#words, HOST, HOST_BUSY);
    this.#skips = this.#penalty = found ? 0 : Math.min(this.#penalty * 2 + 1, MAX_SKIPS);
    return found;
  }

  /** Answers `false` if something came in the meantime. */
  #park(): boolean {
    Atomics.store(this.#words, HOST, HOST_PARKED);
    if (this.#inbox.collect()) {
      Atomics.store(this.#words, HOST, HOST_BUSY);
      return false;
    }
    this.#inbox.stalled();
    if (!this.#parked) return this.#parked = park(this.#words, HOST, HOST_PARKED, this.#woken);
    return true;
  }

  #woken = (): void => {
    this.#parked = false;
    this.schedule();
  };
}
