// An unbuffered channel. Whoever has to wait takes a slot and posts an offer there, which the other
// side accepts with one compare-exchange. Withdrawing is another on the same word, so exactly one
// of them wins.
//
// A slot is OWNER, STATE and a cell. STATE is a ticket, new for each offer, plus a phase:
//
//   from                 to          by
//   IDLE                 SENDING     the owner, with the lock, having written the cell
//   IDLE                 RECEIVING   the owner
//   SENDING              TAKEN       a receiver, having copied the cell
//   RECEIVING            FILLED      a sender, with the lock, having written the cell
//   SENDING, RECEIVING   IDLE        the owner, withdrawing
//   TAKEN, FILLED        IDLE        the owner, collecting
//
// A select can have only one offer standing, or two partners could accept at once. On its other
// channels it shows interest, which commits it to nothing: a select on the other side that sees the
// interest moves its own offer there, and the first can then accept that.

import { threadId } from "../_internal/runtime.ts";
import { WAIT_PATIENCE } from "./_brief_lock.ts";
import {
  ChannelCore,
  CLOSED,
  FLAVOUR,
  INTEREST,
  LOCKED,
  NO_ROOM,
  NOT_READY,
  type OfferOwner,
  type Refusal,
  SEND,
  type Side,
} from "./_channel_core.ts";
import type { Message } from "./_shared_memory.ts";

const TICKETS = FLAVOUR;
const LAST_SLOT = 97; // no slot past this one has ever been used
const SLOTS = 112;
const SLOT_WORDS = 8;
/** Room for 64 slots. A wait that finds none can still accept an offer, and is woken for a slot. */
export const RENDEZVOUS_WORDS = 624;

const OWNER = 0;
const STATE = 1;
const CELL = 2;

const IDLE = 0;
const SENDING = 1;
const RECEIVING = 2;
const TAKEN = 3;
const FILLED = 4;
const PHASE = 7;

/** In a side's INTEREST word: several waiters, or a `try` form, which has no name. */
export const ANYONE = -1;

/** An offer, as its owner knows it. */
export interface Offer {
  readonly core: Rendezvous;
  readonly slot: number;
  readonly state: number;
}

export class Rendezvous extends ChannelCore {
  get size(): number {
    return 0;
  }

  send(message: Message, patience: number, owner?: OfferOwner): Refusal | undefined {
    const { words } = this;
    if (this.#oldest(RECEIVING, owner) === undefined) return this.closed ? CLOSED : NOT_READY;
    if (!this.lock.acquire(SEND, patience)) return this.closed ? CLOSED : LOCKED;
    try {
      for (;;) {
        const offer = this.#oldest(RECEIVING, owner);
        // Checked after finding the offer. If it is still open, both sides were here before a
        // close.
        if (this.closed) return CLOSED;
        if (offer === undefined) return NOT_READY;
        if (!this.write(offer.slot + CELL, message)) return NO_ROOM;
        if (owner !== undefined && !owner.withdraw()) return NOT_READY;
        // If the receiver has withdrawn, nobody reads the cell, and the next offer is tried.
        if (move(words, offer, FILLED)) return undefined;
      }
    } finally {
      this.lock.release();
    }
  }

  receive(owner?: OfferOwner): unknown {
    for (;;) {
      const offer = this.#oldest(SENDING, owner);
      if (this.closed) return CLOSED;
      if (offer === undefined) return NOT_READY;
      const copy = this.read(offer.slot + CELL);
      if (copy === undefined) continue;
      if (owner !== undefined && !owner.withdraw()) return NOT_READY;
      // The ticket is unchanged only if the sender has not withdrawn, so the copy is then good.
      if (move(this.words, offer, TAKEN)) return copy.read(0);
    }
  }

  /** Offers to send `message`, or without one to receive, in place of the owner's last offer. */
  offer(message: Message | undefined, owner: OfferOwner): Offer | Refusal {
    if (message === undefined) return this.#post(undefined, owner);
    if (!this.lock.acquire(SEND, WAIT_PATIENCE)) return LOCKED;
    try {
      return this.#post(message, owner);
    } finally {
      this.lock.release();
    }
  }

  accepted({ slot, state }: Offer): boolean {
    return Atomics.load(this.words, slot + STATE) !== state;
  }

  /** Ends an offer, unless it has been accepted. */
  withdraw(offer: Offer): boolean {
    if (!move(this.words, offer, IDLE)) return false;
    Atomics.store(this.words, offer.slot + OWNER, 0);
    return true;
  }

  /** Ends an accepted offer, and gives the value if it was to receive. */
  collect({ slot, state }: Offer): unknown {
    const copy = (state & PHASE) === RECEIVING ? this.read(slot + CELL) : undefined;
    this.#freeSlot(slot);
    return copy?.read(0);
  }

  /** Records that `waiter` waits on `side`. Answers whether that is news to the other side. */
  showInterest(side: Side, waiter: number): boolean {
    const was = Atomics.compareExchange(this.words, side.at + INTEREST, 0, waiter);
    if (was === waiter || was === ANYONE) return false;
    if (was !== 0) Atomics.store(this.words, side.at + INTEREST, ANYONE);
    return true;
  }

  /** Whether anyone but `asker` has shown interest on `side`. They may have left since. */
  hasInterest(side: Side, asker: number): boolean {
    const waiter = Atomics.load(this.words, side.at + INTEREST);
    return waiter !== 0 && waiter !== asker;
  }

  /**
   * Forgets the interest on `side`, for a caller that has an offer here. No interest is lost: the
   * end of that offer wakes `side`, where all who still wait show theirs again.
   */
  clearInterest(side: Side): void {
    Atomics.store(this.words, side.at + INTEREST, 0);
  }

  override threadStopped(thread: number): void {
    for (let slot = SLOTS; slot < RENDEZVOUS_WORDS; slot += SLOT_WORDS) {
      if (Atomics.load(this.words, slot + OWNER) === thread) this.#freeSlot(slot);
    }
    super.threadStopped(thread);
  }

  protected eachLiveCell(visit: (cell: number) => void): void {
    const last = Atomics.load(this.words, LAST_SLOT);
    for (let slot = SLOTS; slot <= last; slot += SLOT_WORDS) {
      const phase = Atomics.load(this.words, slot + STATE) & PHASE;
      if (phase === SENDING || phase === FILLED) visit(slot + CELL);
    }
  }

  /** The offer in `phase` that has stood longest, other than the owner's own. */
  #oldest(phase: number, owner: OfferOwner | undefined): Offer | undefined {
    let oldest: Offer | undefined;
    const last = Atomics.load(this.words, LAST_SLOT);
    for (let slot = SLOTS; slot <= last; slot += SLOT_WORDS) {
      const state = Atomics.load(this.words, slot + STATE);
      if ((state & PHASE) !== phase || owner?.owns(this, slot)) continue;
      if (oldest === undefined || ((state - oldest.state) | 0) < 0) {
        oldest = { core: this, slot, state };
      }
    }
    return oldest;
  }

  #post(message: Message | undefined, owner: OfferOwner): Offer | Refusal {
    const { words } = this;
    let slot = SLOTS;
    while (Atomics.compareExchange(words, slot + OWNER, 0, threadId()) !== 0) {
      if ((slot += SLOT_WORDS) === RENDEZVOUS_WORDS) return NO_ROOM;
    }
    let posted = false;
    try {
      if (message !== undefined && !this.write(slot + CELL, message)) return NO_ROOM;
      if (!owner.withdraw()) return NOT_READY;
      // Raise LAST_SLOT first, so that every scan which follows the offer reaches it.
      for (let last; (last = Atomics.load(words, LAST_SLOT)) < slot;) {
        Atomics.compareExchange(words, LAST_SLOT, last, slot);
      }
      const state = Atomics.add(words, TICKETS, PHASE + 1) | (message ? SENDING : RECEIVING);
      Atomics.store(words, slot + STATE, state);
      posted = true;
      return { core: this, slot, state };
    } finally {
      if (!posted) this.#freeSlot(slot);
    }
  }

  #freeSlot(slot: number): void {
    Atomics.store(this.words, slot + STATE, IDLE);
    Atomics.store(this.words, slot + OWNER, 0);
  }
}

/** Takes an offer to another phase, if it still stands. */
function move(words: Int32Array, { slot, state }: Offer, phase: number): boolean {
  return Atomics.compareExchange(words, slot + STATE, state, state & ~PHASE | phase) === state;
}
