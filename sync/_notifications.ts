// Who waits on a condition variable, and who has been notified. In words:
//
//   SIGNAL  the wait list's word
//   SENT    counts notifications
//   SLOTS   a slot for each object that has waiters, with how many of them are not yet notified
//
// A notifier takes one from a slot's count. The slot's object keeps its waiters in a queue, so the
// queue's length less the count is how many at its front have been notified. One shared count of
// notifications would be simpler, but a late waiter could then take one meant for an earlier one.
//
// A waiter that finds no free slot watches SENT, and so wakes at every notification.

import { Chain, type Link } from "../_internal/chain.ts";
import { SLOTS_WORDS, ThreadSlots } from "./_thread_slots.ts";
import { type Operation, PENDING, WaitList } from "./_wait_list.ts";

const SIGNAL = 0;
const SENT = 1;
const SLOTS = 2;

/** The size of a condition variable's memory. */
export const NOTIFICATIONS_WORDS = SLOTS + SLOTS_WORDS;

interface Waiter extends Link<Waiter> {
  notified: boolean;
}

/** One object's view of a condition variable. */
export class Notifications {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly waiters: WaitList;
  readonly #slots: ThreadSlots;
  readonly #queue = new Chain<Waiter>();
  /** This object's slot, which it has exactly while its queue is not empty. */
  #slot = 0;

  constructor(words: Int32Array<SharedArrayBuffer>) {
    this.words = words;
    this.waiters = new WaitList(words, SIGNAL);
    this.#slots = new ThreadSlots(words, SLOTS);
  }

  /** Counts the caller as waiting from now on. It must wait for the operation that this returns. */
  join(action: string): Operation<void> {
    const { words } = this;
    if ((this.#slot ||= this.#slots.claim()) === 0) {
      const sent = Atomics.load(words, SENT);
      return { action, attempt: () => Atomics.load(words, SENT) === sent ? PENDING : undefined };
    }
    const waiter: Waiter = { notified: false, previous: undefined, next: undefined };
    this.#queue.push(waiter);
    Atomics.add(words, this.#slot + 1, 1);
    return {
      action,
      attempt: () => {
        if (!waiter.notified) this.#markNotified();
        return waiter.notified ? undefined : PENDING;
      },
      giveUp: () => this.#withdraw(waiter) ? PENDING : undefined,
    };
  }

  notifyOne(): void {
    const { words } = this;
    // Starting one slot further each time keeps a busy thread from taking every notification.
    const turn = Atomics.add(words, SENT, 1) >>> 0;
    const { length } = this.#slots;
    for (let i = 0; i < length; i++) {
      if (takeOne(words, this.#slots.at((turn + i) % length) + 1)) break;
    }
    this.waiters.wake();
  }

  notifyAll(): void {
    Atomics.add(this.words, SENT, 1);
    for (let position = this.#slots.length - 1; position >= 0; position--) {
      Atomics.store(this.words, this.#slots.at(position) + 1, 0);
    }
    this.waiters.wake();
  }

  threadStopped(thread: number): void {
    // The dead thread may have been given a notification that another waiter needs.
    this.#slots.evict(thread, () => this.notifyAll());
    this.waiters.wakeAfterCrash();
  }

  /** Marks those who have been notified, and answers how many have not. */
  #markNotified(): number {
    const left = Atomics.load(this.words, this.#slot + 1);
    while (this.#queue.size > left) {
      this.#queue.first!.notified = true;
      this.#remove(this.#queue.first!);
    }
    return left;
  }

  /** Stops counting `waiter`. Answers `false` if a notification came first. */
  #withdraw(waiter: Waiter): boolean {
    while (!waiter.notified) {
      const left = this.#markNotified();
      if (waiter.notified) break;
      // The exchange fails if a notifier changed the count, which may have been for this waiter.
      if (Atomics.compareExchange(this.words, this.#slot + 1, left, left - 1) !== left) continue;
      this.#remove(waiter);
      return true;
    }
    return false;
  }

  #remove(waiter: Waiter): void {
    this.#queue.remove(waiter);
    if (this.#queue.size > 0) return;
    this.#slots.free(this.#slot);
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
