// Who waits on a condition variable, and who has been notified. In words:
//
//   SIGNAL  the wait list's word
//   SENT    counts notifications
//   SEATS   a slot for each object that has waiters, with how many of them are not yet notified
//
// A notifier takes one from a slot's count. The slot's object keeps its waiters in a line, so the
// difference between the line's length and the count says how many at its front were notified. One
// count of notices for everybody would let a late waiter take the notice of an earlier one.
//
// A waiter that finds no free slot watches SENT, and so wakes at every notification.

import { Chain, type Link } from "../_internal/chain.ts";
import { SLOTS_WORDS, ThreadSlots } from "./_thread_slots.ts";
import { type Operation, PENDING, WaitList } from "./_wait_list.ts";

const SIGNAL = 0;
const SENT = 1;
const SEATS = 2;

/** The size of a condition variable's memory. */
export const NOTICES_WORDS = SEATS + SLOTS_WORDS;

interface Sleeper extends Link<Sleeper> {
  notified: boolean;
}

/** One object's view of a condition variable. */
export class Notices {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly waiters: WaitList;
  readonly #seats: ThreadSlots;
  readonly #line = new Chain<Sleeper>();
  /** This object's slot, which it has exactly while its line is not empty. */
  #slot = 0;

  constructor(words: Int32Array<SharedArrayBuffer>) {
    this.words = words;
    this.waiters = new WaitList(words, SIGNAL);
    this.#seats = new ThreadSlots(words, SEATS);
  }

  /** Counts the caller as waiting from now on. It must wait for the operation that this returns. */
  join(action: string): Operation<void> {
    const { words } = this;
    if ((this.#slot ||= this.#seats.claim()) === 0) {
      const sent = Atomics.load(words, SENT);
      return { action, attempt: () => Atomics.load(words, SENT) === sent ? PENDING : undefined };
    }
    const sleeper: Sleeper = { notified: false, previous: undefined, next: undefined };
    this.#line.push(sleeper);
    Atomics.add(words, this.#slot + 1, 1);
    return {
      action,
      attempt: () => {
        if (!sleeper.notified) this.#collect();
        return sleeper.notified ? undefined : PENDING;
      },
      giveUp: () => this.#withdraw(sleeper) ? PENDING : undefined,
    };
  }

  notifyOne(): void {
    const { words } = this;
    // Starting one slot further each time keeps a busy thread from taking every notice.
    const turn = Atomics.add(words, SENT, 1) >>> 0;
    const { length } = this.#seats;
    for (let i = 0; i < length; i++) {
      if (takeOne(words, this.#seats.at((turn + i) % length) + 1)) break;
    }
    this.waiters.wake();
  }

  notifyAll(): void {
    Atomics.add(this.words, SENT, 1);
    for (let position = this.#seats.length - 1; position >= 0; position--) {
      Atomics.store(this.words, this.#seats.at(position) + 1, 0);
    }
    this.waiters.wake();
  }

  threadStopped(thread: number): void {
    // The dead thread may have been given a notice that another waiter now needs.
    this.#seats.evict(thread, () => this.notifyAll());
    this.waiters.wakeAfterCrash();
  }

  /** Marks those who have been notified, and answers how many have not. */
  #collect(): number {
    const left = Atomics.load(this.words, this.#slot + 1);
    while (this.#line.size > left) {
      this.#line.first!.notified = true;
      this.#remove(this.#line.first!);
    }
    return left;
  }

  /** Answers `false` if a notice came first. */
  #withdraw(sleeper: Sleeper): boolean {
    while (!sleeper.notified) {
      const left = this.#collect();
      if (sleeper.notified) break;
      if (Atomics.compareExchange(this.words, this.#slot + 1, left, left - 1) !== left) continue;
      this.#remove(sleeper);
      return true;
    }
    return false;
  }

  #remove(sleeper: Sleeper): void {
    this.#line.remove(sleeper);
    if (this.#line.size > 0) return;
    this.#seats.free(this.#slot);
    this.#slot = 0;
  }
}

function takeOne(words: Int32Array, index: number): boolean {
  for (;;) {
    const count = Atomics.load(words, index);
    if (count === 0) return false;
    if (Atomics.compareExchange(words, index, count, count - 1) === count) return true;
  }
}
