// The state of a read-write lock, after its turnstile:
//
//   WRITER   the writing thread, or 0
//   LOST     READER_LOST and WRITER_LOST, set when a holder's thread has stopped
//   READERS  a slot for each reading thread, with its number of guards
//
// One count of readers would be simpler, but could not be mended after a thread died. With slots it
// works as Dekker's algorithm does: each side announces itself, then looks for the other side, and
// withdraws if that is there. At least one of two that race sees the other.
//
// Each side also looks before it announces itself. Withdrawing wakes the waiters, so without that
// first look a waiter would wake itself at every attempt.

import { threadId } from "../_internal/runtime.ts";
import { Guard, type Releasable } from "./_guard.ts";
import { SLOTS_WORDS, ThreadSlots } from "./_thread_slots.ts";
import { type Claim, Turnstile, TURNSTILE_WORDS } from "./_turnstile.ts";

const WRITER = TURNSTILE_WORDS;
const LOST = WRITER + 1;
const READERS = LOST + 1;

/** The size of a read-write lock's memory. */
export const READ_WRITE_WORDS = READERS + SLOTS_WORDS;

const READER_LOST = 1;
const WRITER_LOST = 2;

const TO_READ = 0;
const TO_WRITE = 1;

/** A lock with many readers or one writer. */
export class ReadWrite {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly turnstile: Turnstile;
  readonly readers: ThreadSlots;
  readonly reading: Claim<Guard> = new Reading(this);
  readonly writing: Claim<Guard> = new Writing(this);
  /** Whether the writer holds the lock through this object. */
  writtenHere = false;

  constructor(words: Int32Array<SharedArrayBuffer>) {
    this.words = words;
    this.turnstile = new Turnstile(words);
    this.readers = new ThreadSlots(words, READERS);
  }

  get writer(): number {
    return Atomics.load(this.words, WRITER);
  }

  available(need: number): boolean {
    return this.writer === 0 && (need === TO_READ || this.readers.count() === 0);
  }

  threadStopped(thread: number): void {
    this.readers.evict(thread, () => Atomics.or(this.words, LOST, READER_LOST));
    if (this.writer === thread) {
      Atomics.or(this.words, LOST, WRITER_LOST);
      Atomics.compareExchange(this.words, WRITER, thread, 0);
    }
    this.turnstile.threadStopped(thread);
  }
}

/** What the claims for reading and for writing have in common. */
abstract class Side {
  abstract readonly action: string;
  protected readonly lock: ReadWrite;

  constructor(lock: ReadWrite) {
    this.lock = lock;
  }

  available(need: number): boolean {
    return this.lock.available(need);
  }

  heldHere(): boolean {
    return this.lock.writtenHere;
  }

  checkDeadlock(): void {
    if (this.lock.writer !== threadId() && this.lock.readers.own() === 0) return;
    throw new Error(`Cannot ${this.action}: this thread holds it, so blocking would deadlock`);
  }
}

class Reading extends Side implements Claim<Guard>, Releasable {
  readonly action = "lock for reading";
  readonly need = TO_READ;

  take(): Guard | undefined {
    const { lock } = this;
    const { words, readers } = lock;
    let slot = readers.own();
    // A thread that already reads has kept writers out, and only counts one more guard.
    if (slot === 0) {
      if (lock.writer !== 0 || (slot = readers.claim()) === 0) return undefined;
      if (lock.writer !== 0) return void this.#leave(slot);
      words[slot + 1] = 0;
    }
    words[slot + 1]!++;
    // A reader cannot repair what a dead writer left, so that mark stays for the next writer.
    const lost = Atomics.load(words, LOST) !== 0 && Atomics.and(words, LOST, ~READER_LOST) !== 0;
    return new Guard(this, lost);
  }

  release(): void {
    const slot = this.lock.readers.own();
    if (--this.lock.words[slot + 1]! === 0) this.#leave(slot);
  }

  #leave(slot: number): void {
    this.lock.readers.free(slot);
    this.lock.turnstile.waiters.wakeSoon();
  }
}

class Writing extends Side implements Claim<Guard>, Releasable {
  readonly action = "lock for writing";
  readonly need = TO_WRITE;
  readonly urgent = true;

  take(): Guard | undefined {
    const { lock } = this;
    const { words, readers } = lock;
    if (readers.count() !== 0) return undefined;
    if (Atomics.compareExchange(words, WRITER, 0, threadId()) !== 0) return undefined;
    if (readers.count() !== 0) return void this.release();
    lock.writtenHere = true;
    const lost = Atomics.load(words, LOST) !== 0 && Atomics.exchange(words, LOST, 0) !== 0;
    return new Guard(this, lost);
  }

  release(): void {
    this.lock.writtenHere = false;
    Atomics.store(this.lock.words, WRITER, 0);
    this.lock.turnstile.waiters.wakeSoon();
  }
}
