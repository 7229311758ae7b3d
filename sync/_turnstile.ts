// Fair waiting for locks of every kind.
//
// Whoever finds a lock free may take it. That is fast, because a running thread need not wait for a
// sleeping one to wake, but it could starve the sleeper for ever. So, as in the starvation mode of
// Go's mutex, a waiter that has lost for a millisecond reserves the next turn, and newcomers then
// leave the lock alone even when it is free. Each waiter draws a ticket, and only an older ticket
// may pass or replace a reservation, so every waiter is served in the end.
//
// A reservation is a lease, because its owner may be dead, or may be a promise on a busy thread.
// Once the lock has been free for the whole lease, anyone may cancel the reservation. An owner that
// lost one in this way asks for twice as long the next time.
//
// Exclusion never depends on these words, only fairness does. So they need not change together: a
// race among them costs at most one turn or one lease.

import { threadId } from "../_internal/runtime.ts";
import { systemDateNow } from "./_clock.ts";
import { checkCanBlock } from "./_park.ts";
import { type Operation, PENDING, type Pending, WaitList } from "./_wait_list.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "./_wait_options.ts";

const SIGNAL = 0; // the wait list's word
const TICKETS = 1; // counts waiters by twos; a ticket is odd, so never 0
const RESERVED = 2; // the ticket that has the next turn, or 0
const RESERVER = 3; // that ticket's thread
const LEASE = 4; // its lease in milliseconds
const FREE_SINCE = 5; // when the lock was first seen free under this reservation, or 0
const NEED = 6; // what the reserver's claim needs

/** A turnstile takes the first words of its lock's memory. The lock's own state starts here. */
export const TURNSTILE_WORDS = 7;

/** Milliseconds of losing before a waiter reserves a turn. */
const PATIENCE = 1;
const FIRST_LEASE = 10;
const MAX_LEASE = 1280;

/** One way to take a lock, such as "for reading" or "three permits". */
export interface Claim<T> {
  /** For error messages, as in "lock mutex". */
  readonly action: string;
  /**
   * Reserve a turn at once, not after a millisecond. For claims that smaller ones would keep out.
   */
  readonly urgent?: boolean;
  /** Tells this claim from the lock's other kinds, for `available`. */
  readonly need?: number;
  /** Takes the lock if it can, whatever is reserved. */
  take(): T | undefined;
  /** Whether a claim with this `need` could take the lock now. */
  available(need: number): boolean;
  /** Whether the lock is held through this very object, whose release will wake this turnstile. */
  heldHere?(): boolean;
  /** Throws if blocking this thread could only deadlock. */
  checkDeadlock?(): void;
}

/** The waiters of one lock. */
export class Turnstile {
  readonly #words: Int32Array;
  /** Call its `wakeSoon` after every release. */
  readonly waiters: WaitList;

  constructor(words: Int32Array) {
    this.#words = words;
    this.waiters = new WaitList(words, SIGNAL);
  }

  /** Whether no turn is reserved. A stale answer costs one turn, so the read need not be atomic. */
  get open(): boolean {
    return this.#words[RESERVED] === 0;
  }

  /** Takes the lock if it is free and no waiter has reserved it. */
  tryEnter<T>(claim: Claim<T>): T | undefined {
    return this.open || new LockWait(this, this.#words, claim, false).admitted()
      ? claim.take()
      : undefined;
  }

  /** The whole of a lock's promise form: checks the options, tries the lock, then waits. */
  acquire<T>(claim: Claim<T>, options: WaitOptions | undefined): Promise<T> {
    try {
      checkWait(claim.action, options);
    } catch (error) {
      return Promise.reject(error);
    }
    const result = this.waiters.size === 0 ? this.tryEnter(claim) : undefined;
    return result ? Promise.resolve(result) : this.enter(claim, options);
  }

  /** The whole of a lock's blocking form. */
  acquireSync<T>(claim: Claim<T>, options: SyncWaitOptions | undefined): T {
    checkCanBlock(claim.action);
    checkWaitSync(claim.action, options);
    return (this.open && claim.take()) || this.enterSync(claim, options);
  }

  enter<T>(claim: Claim<T>, options: WaitOptions | undefined): Promise<T> {
    return this.waiters.wait(new LockWait(this, this.#words, claim, false), options);
  }

  enterSync<T>(claim: Claim<T>, options: SyncWaitOptions | undefined): T {
    claim.checkDeadlock?.();
    return this.waiters.waitSync(new LockWait(this, this.#words, claim, true), options);
  }

  /** Ends a dead thread's reservation, and wakes everyone. */
  threadStopped(thread: number): void {
    if (Atomics.load(this.#words, RESERVER) === thread) Atomics.store(this.#words, RESERVED, 0);
    this.waiters.wakeAfterCrash();
  }
}

/** One caller's wait for a lock, with its ticket and its reservation. */
class LockWait<T> implements Operation<T> {
  readonly action: string;
  retryIn: number | undefined = undefined;
  local = false;
  readonly #turnstile: Turnstile;
  readonly #words: Int32Array;
  readonly #claim: Claim<T>;
  readonly #blocking: boolean;
  #ticket = 0;
  #since = 0;
  #lease = 0;

  constructor(turnstile: Turnstile, words: Int32Array, claim: Claim<T>, blocking: boolean) {
    this.action = claim.action;
    this.#turnstile = turnstile;
    this.#words = words;
    this.#claim = claim;
    this.#blocking = blocking;
  }

  attempt(): T | Pending {
    this.local = this.#claim.heldHere?.() ?? false;
    if (this.local) return PENDING;
    const result = this.admitted() ? this.#claim.take() : undefined;
    if (result === undefined) this.#reserve();
    // With the lock taken, any reservation of ours has served its purpose.
    else this.giveUp();
    return result ?? PENDING;
  }

  giveUp(): Pending {
    if (this.#lease !== 0) this.#cancel(this.#ticket);
    return PENDING;
  }

  /**
   * Whether reservations let this waiter try the lock. If only a lease is in the way, sets
   * `retryIn`.
   */
  admitted(): boolean {
    const words = this.#words;
    const reserved = Atomics.load(words, RESERVED);
    // Tickets wrap, so age is the sign of their difference. The reserver and older waiters pass.
    if (reserved === 0 || (this.#ticket !== 0 && ((this.#ticket - reserved) | 0) <= 0)) return true;
    // A promise on this thread cannot use its turn while we block.
    if (this.#blocking && Atomics.load(words, RESERVER) === threadId()) return true;
    // The lease only runs while the reserver could have the lock.
    if (!this.#claim.available(Atomics.load(words, NEED))) return false;
    // The wall clock is the only one that all threads agree on. Setting it ends one lease early.
    // The low bit keeps the time from being 0, which means "not yet seen free".
    const time = systemDateNow() | 1;
    const since = Atomics.compareExchange(words, FREE_SINCE, 0, time) || time;
    const left = Atomics.load(words, LEASE) - Math.abs((time - since) | 0);
    if (left > 0) this.retryIn = left;
    else this.#cancel(reserved);
    return left <= 0;
  }

  #reserve(): void {
    const words = this.#words;
    if (this.#ticket === 0) {
      this.#ticket = Atomics.add(words, TICKETS, 2) | 1;
      this.#since = performance.now();
    }
    if (!this.#claim.urgent && performance.now() - this.#since < PATIENCE) return;
    for (;;) {
      const reserved = Atomics.load(words, RESERVED);
      // This waiter, or an older one, has the reservation already.
      if (reserved !== 0 && ((this.#ticket - reserved) | 0) >= 0) return;
      if (Atomics.compareExchange(words, RESERVED, reserved, this.#ticket) === reserved) break;
    }
    this.#lease = Math.min(this.#lease * 2 || FIRST_LEASE, MAX_LEASE);
    Atomics.store(words, NEED, this.#claim.need ?? 0);
    Atomics.store(words, FREE_SINCE, 0);
    Atomics.store(words, LEASE, this.#lease);
    Atomics.store(words, RESERVER, threadId());
  }

  #cancel(ticket: number): void {
    if (Atomics.compareExchange(this.#words, RESERVED, ticket, 0) !== ticket) return;
    this.#turnstile.waiters.wakeSoon();
  }
}
