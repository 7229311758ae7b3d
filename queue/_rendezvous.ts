// An unbuffered channel. Whoever has to wait takes a seat and makes an offer there, which the other
// side accepts with one compare-exchange. Giving up is another on the same word, so exactly one of
// them wins.
//
// A seat is OWNER, STATE and a cell. STATE is a ticket, new for each offer, plus a phase:
//
//   from                 to          by
//   IDLE                 SENDING     the owner, with the lock, having written the cell
//   IDLE                 RECEIVING   the owner
//   SENDING              TAKEN       a receiver, having copied the cell
//   RECEIVING            FILLED      a sender, with the lock, having written the cell
//   SENDING, RECEIVING   IDLE        the owner, withdrawing
//   TAKEN, FILLED        IDLE        the owner, collecting
//
// A select can stand behind one offer only. On its other channels it knocks, which binds it to
// nothing: a select on the other side that hears a knock moves its own offer there.

import { threadId } from "../_internal/runtime.ts";
import { IMPATIENT } from "./_brief_lock.ts";
import {
  type Bidder,
  ChannelCore,
  CLOSED,
  FLAVOUR,
  KNOCK,
  LOCKED,
  NO_ROOM,
  NOT_READY,
  type Refusal,
  SEND,
  type Side,
} from "./_channel_core.ts";
import type { Message } from "./_shared_memory.ts";

const TICKETS = FLAVOUR;
const LAST_SEAT = 97; // no seat past this one has ever been used
const SEATS = 112;
const SEAT_WORDS = 8;
/** Room for 64 seats. A wait that finds none can still accept an offer, and is woken for a seat. */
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

/** Stands for several knockers, or one without a name. */
export const ANYONE = -1;

/** An offer, as its owner knows it. */
export interface Offer {
  readonly core: Rendezvous;
  readonly seat: number;
  readonly state: number;
}

export class Rendezvous extends ChannelCore {
  get size(): number {
    return 0;
  }

  send(message: Message, patience: number, bidder?: Bidder): Refusal | undefined {
    const { words } = this;
    if (this.#oldest(RECEIVING, bidder) === undefined) return this.closed ? CLOSED : NOT_READY;
    if (!this.lock.acquire(SEND, patience)) return this.closed ? CLOSED : LOCKED;
    try {
      for (;;) {
        const offer = this.#oldest(RECEIVING, bidder);
        // After the offer was seen: both sides were then here before any close.
        if (this.closed) return CLOSED;
        if (offer === undefined) return NOT_READY;
        if (!this.write(offer.seat + CELL, message)) return NO_ROOM;
        if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
        if (move(words, offer, FILLED)) return undefined;
      }
    } finally {
      this.lock.release();
    }
  }

  receive(bidder?: Bidder): unknown {
    for (;;) {
      const offer = this.#oldest(SENDING, bidder);
      if (this.closed) return CLOSED;
      if (offer === undefined) return NOT_READY;
      const copy = this.read(offer.seat + CELL);
      if (copy === undefined) continue;
      if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
      if (move(this.words, offer, TAKEN)) return copy.read(0);
    }
  }

  /** Offers to send `message`, or without one to receive, in place of the bidder's last offer. */
  offer(message: Message | undefined, bidder: Bidder): Offer | Refusal {
    if (message === undefined) return this.#sit(undefined, bidder);
    if (!this.lock.acquire(SEND, IMPATIENT)) return LOCKED;
    try {
      return this.#sit(message, bidder);
    } finally {
      this.lock.release();
    }
  }

  accepted({ seat, state }: Offer): boolean {
    return Atomics.load(this.words, seat + STATE) !== state;
  }

  /** Ends an offer, unless it has been accepted. */
  withdraw(offer: Offer): boolean {
    if (!move(this.words, offer, IDLE)) return false;
    Atomics.store(this.words, offer.seat + OWNER, 0);
    return true;
  }

  /** Ends an accepted offer, and gives the value if it was to receive. */
  collect({ seat, state }: Offer): unknown {
    const copy = (state & PHASE) === RECEIVING ? this.read(seat + CELL) : undefined;
    this.#vacate(seat);
    return copy?.read(0);
  }

  /** Records that `knocker` waits on `side`. Answers whether that is news to the other side. */
  knock(side: Side, knocker: number): boolean {
    const was = Atomics.compareExchange(this.words, side.at + KNOCK, 0, knocker);
    if (was === knocker || was === ANYONE) return false;
    if (was !== 0) Atomics.store(this.words, side.at + KNOCK, ANYONE);
    return true;
  }

  /** Whether anyone but `listener` has knocked on `side`. They may have left since. */
  knocked(side: Side, listener: number): boolean {
    const knocker = Atomics.load(this.words, side.at + KNOCK);
    return knocker !== 0 && knocker !== listener;
  }

  /**
   * For one who has an offer here. Its end will wake `side`, where all who still wait knock again.
   */
  answer(side: Side): void {
    Atomics.store(this.words, side.at + KNOCK, 0);
  }

  override threadStopped(thread: number): void {
    for (let seat = SEATS; seat < RENDEZVOUS_WORDS; seat += SEAT_WORDS) {
      if (Atomics.load(this.words, seat + OWNER) === thread) this.#vacate(seat);
    }
    super.threadStopped(thread);
  }

  protected eachLiveCell(visit: (cell: number) => void): void {
    const last = Atomics.load(this.words, LAST_SEAT);
    for (let seat = SEATS; seat <= last; seat += SEAT_WORDS) {
      const phase = Atomics.load(this.words, seat + STATE) & PHASE;
      if (phase === SENDING || phase === FILLED) visit(seat + CELL);
    }
  }

  /** The offer in `phase` that has stood longest, other than the bidder's own. */
  #oldest(phase: number, bidder: Bidder | undefined): Offer | undefined {
    let oldest: Offer | undefined;
    const last = Atomics.load(this.words, LAST_SEAT);
    for (let seat = SEATS; seat <= last; seat += SEAT_WORDS) {
      const state = Atomics.load(this.words, seat + STATE);
      if ((state & PHASE) !== phase || bidder?.owns(this, seat)) continue;
      if (oldest === undefined || ((state - oldest.state) | 0) < 0) {
        oldest = { core: this, seat, state };
      }
    }
    return oldest;
  }

  #sit(message: Message | undefined, bidder: Bidder): Offer | Refusal {
    const { words } = this;
    let seat = SEATS;
    while (Atomics.compareExchange(words, seat + OWNER, 0, threadId()) !== 0) {
      if ((seat += SEAT_WORDS) === RENDEZVOUS_WORDS) return NO_ROOM;
    }
    let seated = false;
    try {
      if (message !== undefined && !this.write(seat + CELL, message)) return NO_ROOM;
      if (!bidder.withdraw()) return NOT_READY;
      for (let last; (last = Atomics.load(words, LAST_SEAT)) < seat;) {
        Atomics.compareExchange(words, LAST_SEAT, last, seat);
      }
      const state = Atomics.add(words, TICKETS, PHASE + 1) | (message ? SENDING : RECEIVING);
      Atomics.store(words, seat + STATE, state);
      seated = true;
      return { core: this, seat, state };
    } finally {
      if (!seated) this.#vacate(seat);
    }
  }

  #vacate(seat: number): void {
    Atomics.store(this.words, seat + STATE, IDLE);
    Atomics.store(this.words, seat + OWNER, 0);
  }
}

/** Takes an offer to another phase, if it still stands. */
function move(words: Int32Array, { seat, state }: Offer, phase: number): boolean {
  return Atomics.compareExchange(words, seat + STATE, state, state & ~PHASE | phase) === state;
}
