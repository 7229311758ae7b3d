// When a worker claims, spins and sleeps.
//
// Only sleeping matters for correctness: the worker sets SLEEP and SLEEPERS, looks at the ring once
// more, and parks; the host publishes, and wakes one sleeper if SLEEPERS is set. The rest is for
// speed. One worker at a time may spin, briefly, because a wake-up costs more than a hundred tiny
// tasks. While that worker alone keeps up with tiny tasks, the others nap and leave the cores to it
// and the host.

import { pause } from "../../../_internal/runtime.ts";
import { canSpin, nextTurn, park } from "../../../sync/_park.ts";
import {
  ASLEEP,
  ASLEEP_BUSY,
  AWAKE,
  FENCE,
  type Mailbox,
  NAPPING,
  SLEEP,
} from "../protocol/mailbox.ts";
import {
  BACKLOG,
  HEAD,
  HOST,
  HOST_BUSY,
  type Ring,
  SLEEPERS,
  SPINNER,
  TINY,
} from "../protocol/ring.ts";

// All in milliseconds.
/** How long the worker runs before its timers and messages get a turn. */
const SLICE = 2;
const SPIN = 0.1;
const NAP = 1;
/** A task shorter than this is tiny. */
const TINY_TASK = 0.005;

/** Reading the clock costs as much as a tiny task, so among those it is read once in this many. */
const MAX_STRIDE = 32;
/** How many pauses the spinner leaves between looks at the ring while the host is filling it. */
const PAUSES_PER_LOOK = 64;

/** Runs the tasks that the loop claims. */
export interface TaskRunner {
  /** Claims a task that was offered to this worker alone, or answers -1. */
  claimOffer(): number;
  /** Runs a claimed task. Gives a promise if it has not ended yet. */
  start(slot: number): Promise<void> | undefined;
  /** The worker is about to sleep. */
  beforeSleep(): void;
  /** It has slept for the whole idle time. */
  idle(): void;
  /** It has room for another task, but has claimed as many as it may. Called once. */
  spent(): void;
}

export interface LoopOptions {
  id: number;
  concurrency: number;
  idleTimeout: number;
  /** How many tasks it may claim from the ring in its life. */
  maxTasks: number;
}

export class WorkerLoop {
  readonly #ring: Ring;
  readonly #mailbox: Mailbox;
  readonly #runner: TaskRunner;
  readonly #options: LoopOptions;
  /** Tasks that have started and not ended. */
  #running = 0;
  #claimed = 0;
  #spent = false;
  #parked = false;
  #turnQueued = false;
  #spinner = false;
  #sliceEnd = 0;
  /**
   * The last reading of the clock, the tasks started since, and how many may be before the next.
   */
  #clock = 0;
  #tasks = 0;
  #stride = 1;
  /** The ring's head at the last nap. */
  #head = 0;

  constructor(ring: Ring, mailbox: Mailbox, runner: TaskRunner, options: LoopOptions) {
    this.#ring = ring;
    this.#mailbox = mailbox;
    this.#runner = runner;
    this.#options = options;
  }

  get isRunningTask(): boolean {
    return this.#running > 0;
  }

  /** Looks for work. Call it at the start of a turn of the event loop. */
  resume(): void {
    this.#clock = performance.now();
    this.#sliceEnd = this.#clock + SLICE;
    this.#tasks = 0;
    this.#drive();
  }

  /**
   * For a runner whose task has ended, and which is still inside `start`: claims a task for it to run
   * in that one's place. Answers -1 if it should return to the loop.
   */
  claimAnother(): number {
    const { id, maxTasks } = this.#options;
    if (this.#claimed >= maxTasks || (this.#tasks >= this.#stride && !this.#measure())) return -1;
    const control = this.#mailbox.words;
    let slot = this.#ring.claim(id, control, FENCE);
    if (slot < 0 && this.#running === 1 && this.#spin()) {
      slot = this.#ring.claim(id, control, FENCE);
    }
    if (slot < 0) return slot;
    this.#claimed++;
    this.#tasks++;
    return slot;
  }

  #drive(): void {
    const { id, concurrency, maxTasks } = this.#options;
    const control = this.#mailbox.words;
    if (this.#turnQueued) return;
    if (this.#parked) this.#mailbox.wake();
    while (this.#running < concurrency) {
      if (this.#tasks >= this.#stride && !this.#measure()) return this.#yield();
      let slot = this.#runner.claimOffer();
      if (slot < 0) {
        if (this.#claimed >= maxTasks) return this.#leave();
        slot = this.#ring.claim(id, control, FENCE);
        if (slot >= 0) this.#claimed++;
      }
      if (slot < 0) {
        if (Atomics.load(this.#ring.words, BACKLOG) !== 0) this.#ring.wakeHost();
        if (this.#running === 0 && this.#spin()) continue;
        if (this.#spinner && this.#clock > this.#sliceEnd) return this.#yield();
        if (this.#sleep()) return;
        continue;
      }
      this.#tasks++;
      this.#running++;
      const rest = this.#runner.start(slot);
      if (rest === undefined) {
        this.#running--;
        continue;
      }
      rest.then(this.#finished);
      // Yielding lets that task get going, and gives an idle worker the chance to take the next.
      if (this.#running < concurrency) return this.#yield();
    }
  }

  /** Stops looking for work. Only an offer, which comes by message, resumes the loop. */
  #leave(): void {
    if (this.#spent) return;
    this.#spent = true;
    if (this.#spinner) Atomics.store(this.#ring.words, SPINNER, 0);
    this.#spinner = false;
    this.#runner.spent();
  }

  #finished = (): void => {
    this.#running--;
    this.#drive();
  };

  /** Times the last tasks, and answers whether the slice has time left. */
  #measure(): boolean {
    const time = performance.now();
    const tiny = time - this.#clock < this.#tasks * TINY_TASK;
    this.#stride = tiny ? Math.min(this.#stride * 2, MAX_STRIDE) : Math.max(this.#stride >> 2, 1);
    const flag = this.#stride > 1 ? 1 : 0;
    if (this.#spinner && this.#ring.words[TINY] !== flag) {
      Atomics.store(this.#ring.words, TINY, flag);
    }
    this.#clock = time;
    this.#tasks = 0;
    return time < this.#sliceEnd;
  }

  #yield(): void {
    this.#turnQueued = true;
    nextTurn(() => {
      this.#turnQueued = false;
      this.resume();
    });
  }

  /** Answers whether a task turned up within the time for spinning. */
  #spin(): boolean {
    const ring = this.#ring;
    if (!canSpin() || this.#mailbox.words[FENCE] !== 0) return false;
    this.#spinner ||= Atomics.compareExchange(ring.words, SPINNER, 0, this.#options.id) === 0;
    if (!this.#spinner) return false;
    const start = performance.now();
    let time = start;
    let found = false;
    while (!found && time - start < SPIN && time <= this.#sliceEnd) {
      // Each look takes from the host the cache line it is writing, which slows it several times
      // over.
      for (let i = 0; i < PAUSES_PER_LOOK && !found; i++) {
        found = Atomics.load(ring.words, HOST) !== HOST_BUSY && ring.looksReady();
        if (!found) pause();
      }
      if (found) break;
      found = ring.looksReady();
      time = performance.now();
    }
    // Leave the time spent spinning out of the measure of how long tasks take.
    this.#clock = found ? this.#clock + time - start : time;
    return found;
  }

  /** Parks, unless a task has turned up. */
  #sleep(): boolean {
    const { words } = this.#ring;
    const control = this.#mailbox.words;
    if (this.#spinner) Atomics.store(words, SPINNER, 0);
    this.#spinner = false;
    const head = Atomics.load(words, HEAD);
    const nap = this.#running === 0 && head !== this.#head && Atomics.load(words, SPINNER) !== 0 &&
      Atomics.load(words, TINY) !== 0;
    this.#head = head;
    // The last wait has been ended, and its callback will bring us back here.
    if (this.#parked) return true;
    const state = nap ? NAPPING : this.#running > 0 ? ASLEEP_BUSY : ASLEEP;
    Atomics.store(control, SLEEP, state);
    if (!nap) {
      Atomics.store(words, SLEEPERS, 1);
      if (Atomics.load(control, FENCE) === 0 && this.#ring.looksReady()) {
        Atomics.store(control, SLEEP, AWAKE);
        return false;
      }
      this.#runner.beforeSleep();
    }
    const limit = nap ? NAP : state === ASLEEP ? this.#options.idleTimeout : Infinity;
    return this.#parked = park(control, SLEEP, state, this.#woken, limit);
  }

  #woken = (): void => {
    this.#parked = false;
    if (Atomics.exchange(this.#mailbox.words, SLEEP, AWAKE) === ASLEEP) this.#runner.idle();
    this.resume();
  };
}
