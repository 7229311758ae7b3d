// The request ring: one host publishes tasks, and whichever worker is free claims the next.
//
// It is a bounded single-producer, multi-consumer queue after Dmitry Vyukov's: a position counts up
// for ever (modulo 2^32), and each slot is stamped with the position last published in it, which
// tells a fresh task from one of the previous lap. It differs in what a claim is. There, a consumer
// claims by moving the head, and one that died just afterwards would take the task with it. Here a
// worker claims by writing its own id into the slot, and the head is only a hint that anyone may
// move on. All atomics in JavaScript are sequentially consistent, which the steps below rely on.
//
//   header   HEAD, SLOTS | SLEEPERS, BACKLOG | SPINNER, TINY | HOST   each on its own cache lines
//   slots    a power of two of them, SLOT_WORDS each; position p uses slot p mod their number
//   heap     task names, and inputs too long for a slot; only the host allocates
//
// A slot's STATE is the whole truth about its task, and each step is one atomic write. So a worker
// can die at any instant: the task is then either still queued, or marked as that worker's.
//
//   from        to                    by       when
//   FREE        a ticket (negative)   host     publishing
//   FREE        worker + OFFERED      host     publishing for one worker
//   ticket      worker + RUNNING      worker   claiming (also from OFFERED)
//   ticket      FREE                  host     cancelling in time (also from OFFERED)
//   ticket      a new ticket          host     fencing a worker off
//   RUNNING     CANCELLED, TIMED_OUT  host     asking the task to stop
//   RUNNING     INTERRUPTED           either   the same, but its outcome still counts
//   any owned   FINISHED              worker   its last record is on its way by message
//
// A ticket is a negative number that differs for each publication. It rules out the ABA problem: a
// worker that read a ticket and was then held up cannot claim a later task in the same slot.
//
// A task keeps its slot until the host has read its last record or given up its worker; the state
// is then left as it is, and counts as FREE. When the ring comes round to a slot in use, the host
// publishes that position empty and takes the next.

import { allocateShared } from "../../../_internal/shared.ts";
import { initHeap } from "../../../_internal/shared_heap.ts";

/** The first position that may still hold a queued task. Whoever finds it taken advances it. */
export const HEAD = 0;
/** How many slots there are. It never changes. */
const SLOTS = 1;
/**
 * 1 if some worker may be asleep. A flag and not a count, which a dying worker would leave wrong.
 */
export const SLEEPERS = 32;
/** 1 while the host holds tasks that did not fit. */
export const BACKLOG = 33;
/** The one worker that may spin, or 0. This and TINY only steer speed. */
export const SPINNER = 64;
/** 1 while the spinner's tasks take less time than waking a second worker would. */
export const TINY = 65;
/** HOST_BUSY, HOST_SPINNING or HOST_PARKED. */
export const HOST = 96;
const HEADER_WORDS = 128;

export const HOST_BUSY = 0;
export const HOST_SPINNING = 1;
export const HOST_PARKED = 2;

// A slot. The first sixteen words are one cache line, and all that a plain task touches.
const POSITION = 0; // the last position published here
export const STATE = 1;
export const INFO = 2; // the name's place in the heap << NAME_SHIFT | flags
export const INPUT = 3; // where the encoded input is: INLINE, or in the heap
export const INLINE = 4;
export const INLINE_WORDS = 12;
export const TIMEOUT = 16; // a double, if LIMITED
export const DEADLINE = 18; // a double, if LIMITED
export const SUBMITTED = 20; // a double, if TIMED
export const SERIAL = 22; // which parcel or offer this is
export const CREDIT = 23; // how many items a stream may have sent in all
const RETURNED = 24; // the SERIAL, once the handler of a LIMITED task has returned or thrown
const SLOT_WORDS = 32;

// Flags in INFO.
export const LIMITED = 1;
export const TIMED = 2;
export const WANTS_PROGRESS = 4;
export const STREAM = 8;
/** The input comes by message, when the worker asks for it. */
export const PARCEL = 16;
/** With PARCEL: it has been sent to every worker unasked. */
export const SENT = 32;
/** It runs even on an interrupted thread, and then starts as INTERRUPTED. */
export const INTERRUPTIBLE = 64;
/** A name of 0 means that the input is the pair of name and input. */
export const NAME_SHIFT = 8;

// STATE, when positive, is a worker's number << PHASE_BITS | a phase.
export const FREE = 0;
export const RUNNING = 0;
export const CANCELLED = 1;
export const TIMED_OUT = 2;
export const FINISHED = 3;
export const OFFERED = 4;
export const INTERRUPTED = 5;
export const PHASE_BITS = 3;
export const PHASE = (1 << PHASE_BITS) - 1;

/** 16 MiB, of which the system provides only the pages that have been used. */
export const HEAP_WORDS = 1 << 22;

/**
 * Views of the ring, and the steps that need more than one access. Slots are named by their index.
 */
export class Ring {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly doubles: Float64Array;
  readonly slots: number;
  readonly heap: number;
  // The host's own state.
  #tail = 1;
  #head = 1;
  #ticket = 0;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.slots = this.words[SLOTS]!;
    this.heap = this.at(this.slots);
  }

  /** A ring with `slots` slots, a power of two. */
  static create(slots: number, heapWords: number = HEAP_WORDS): Ring {
    const length = HEADER_WORDS + slots * SLOT_WORDS + heapWords;
    const buffer = allocateShared("worker pool", length * 4);
    new Int32Array(buffer)[SLOTS] = slots;
    const ring = new Ring(buffer);
    // Positions start at 1, so that zeroed memory is not a published position 0.
    ring.words[HEAD] = 1;
    initHeap(ring.words, ring.heap, length);
    return ring;
  }

  /** Where a slot's words start. */
  at(slot: number): number {
    return HEADER_WORDS + slot * SLOT_WORDS;
  }

  /**
   * Host: the slot that the next task goes in, or -1 if full. `inUse` has an entry for each slot.
   */
  reserve(inUse: readonly unknown[]): number {
    for (let skipped = 0; skipped < this.slots; skipped++) {
      // The cached head can only be behind, so the shared one is read only when the ring looks full.
      if (((this.#tail - this.#head) | 0) >= this.slots && this.#advance() >= this.slots) break;
      const slot = this.#tail & (this.slots - 1);
      if (inUse[slot] === undefined) return slot;
      // A task of an earlier lap still runs here. Its STATE is no ticket, so workers will step over
      // this position.
      this.#publishPosition(slot);
    }
    return -1;
  }

  /**
   * Host: makes the reserved slot, now filled in, visible: to all, or as an offer to one worker.
   */
  publish(slot: number, worker: number): void {
    const state = worker === 0 ? this.#newTicket() : worker << PHASE_BITS | OFFERED;
    // The slot's other words were written before this store, so whoever reads the state sees them.
    Atomics.store(this.words, this.at(slot) + STATE, state);
    this.#publishPosition(slot);
  }

  /** Host: whether any published task is still unclaimed. */
  hasQueued(): boolean {
    return this.#advance() > 0;
  }

  /**
   * Host: after setting a worker's fence, makes sure that it claims nothing more. It may have
   * checked the fence already, but the ticket it read before that is now out of date.
   */
  renewTickets(): void {
    for (let slot = 0; slot < this.slots; slot++) {
      const index = this.at(slot) + STATE;
      const state = Atomics.load(this.words, index);
      // If the exchange fails, the task was claimed just now, and the caller will see by whom.
      if (state < 0) Atomics.compareExchange(this.words, index, state, this.#newTicket());
    }
  }

  /**
   * Host: frees a slot if its task has not started. Otherwise asks it to stop. Answers the id of
   * the worker that has it, or 0 if it was freed.
   */
  cancel(slot: number, phase: number): number {
    const index = this.at(slot) + STATE;
    for (;;) {
      const state = Atomics.load(this.words, index);
      const started = state > 0 && (state & PHASE) !== OFFERED;
      // It has been asked to stop already, or has finished. The first reason stands.
      if (started && (state & PHASE) !== RUNNING) return state >> PHASE_BITS;
      const next = started ? state | phase : FREE;
      // This races with the worker's claim or finish. If the worker won, decide again.
      if (Atomics.compareExchange(this.words, index, state, next) !== state) continue;
      if (!started) return 0;
      Atomics.notify(this.words, index);
      return state >> PHASE_BITS;
    }
  }

  /** Marks a task as interrupted, if that worker is running it. */
  interrupt(slot: number, worker: number): void {
    const index = this.at(slot) + STATE;
    const running = worker << PHASE_BITS;
    Atomics.compareExchange(this.words, index, running, running | INTERRUPTED);
    Atomics.notify(this.words, index);
  }

  /** Worker: says that the handler of the task with this serial has returned or thrown. */
  markReturned(slot: number, serial: number): void {
    Atomics.store(this.words, this.at(slot) + RETURNED, serial);
  }

  /** Host: whether {@linkcode markReturned} was called. A stale mark has another serial. */
  hasReturned(slot: number, serial: number): boolean {
    return Atomics.load(this.words, this.at(slot) + RETURNED) === serial;
  }

  /** The STATE of a slot. */
  state(slot: number): number {
    return Atomics.load(this.words, this.at(slot) + STATE);
  }

  /**
   * Worker: claims the oldest queued task. Answers -1 if there is none, or `control[fence]` is set.
   */
  claim(worker: number, control: Int32Array, fence: number): number {
    const words = this.words;
    for (;;) {
      const head = Atomics.load(words, HEAD);
      const slot = head & (this.slots - 1);
      const at = this.at(slot);
      if (Atomics.load(words, at + POSITION) !== head) {
        // Either the host has not published this position, and the ring is empty, or this thread
        // was held up while the ring went round. In the second case the head has moved.
        if (Atomics.load(words, HEAD) === head) return -1;
        continue;
      }
      const state = Atomics.load(words, at + STATE);
      if (state < 0) {
        // The fence is read after the ticket, and the host renews all tickets after setting the
        // fence. So either the fence is seen here, or the exchange below comes before the renewal
        // and the host sees the claim, or it comes after and fails.
        if (Atomics.load(control, fence) !== 0) return -1;
        // This exchange is the claim. If it fails, the task may be taken, cancelled, or still queued
        // under a renewed ticket, so look again without moving the head.
        if (Atomics.compareExchange(words, at + STATE, state, worker << PHASE_BITS) !== state) {
          continue;
        }
      }
      // The position holds no queued task any more, whoever took it. Advancing the head for others
      // means that nobody waits for a worker that died after its claim. A failure means that
      // another thread has advanced it.
      Atomics.compareExchange(words, HEAD, head, (head + 1) | 0);
      if (state < 0) return slot;
    }
  }

  /** Worker: whether {@linkcode claim} is worth calling. */
  looksReady(): boolean {
    const head = Atomics.load(this.words, HEAD);
    const published = Atomics.load(this.words, this.at(head & (this.slots - 1)) + POSITION);
    return ((published - head) | 0) >= 0;
  }

  /** Worker: wakes the host if it is parked. */
  wakeHost(): void {
    // The host stores HOST_PARKED and then reads the mailboxes once more, and a worker writes its
    // record and then reads HOST. So at least one of the two sees the other's write.
    if (Atomics.load(this.words, HOST) !== HOST_PARKED) return;
    Atomics.compareExchange(this.words, HOST, HOST_PARKED, HOST_BUSY);
    Atomics.notify(this.words, HOST);
  }

  #publishPosition(slot: number): void {
    Atomics.store(this.words, this.at(slot) + POSITION, this.#tail);
    this.#tail = (this.#tail + 1) | 0;
  }

  #newTicket(): number {
    return this.#ticket = this.#ticket === -0x3fffffff ? -1 : this.#ticket - 1;
  }

  /** Moves the head past cancelled and claimed tasks, and gives its distance from the tail. */
  #advance(): number {
    for (;;) {
      const head = this.#head = Atomics.load(this.words, HEAD);
      if (head === this.#tail || this.state(head & (this.slots - 1)) < 0) {
        return (this.#tail - head) | 0;
      }
      Atomics.compareExchange(this.words, HEAD, head, (head + 1) | 0);
    }
  }
}
