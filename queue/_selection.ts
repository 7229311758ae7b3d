// Every wait on a channel is a selection: a plain send or receive has one case.

import { nextSerial, threadId } from "../_internal/runtime.ts";
import { type Operation, PENDING } from "../sync/_wait_list.ts";
import { TRY_PATIENCE, WAIT_PATIENCE } from "./_brief_lock.ts";
import {
  type ChannelCore,
  CLOSED,
  LOCKED,
  NOT_READY,
  type OfferOwner,
  type Refusal,
  refused,
  SEND,
  type Side,
} from "./_channel_core.ts";
import { ANYONE, type Offer, Rendezvous } from "./_rendezvous.ts";
import type { Message } from "./_shared_memory.ts";
import { ClosedError } from "./closed_error.ts";

/** A send of `message`, or without one, a receive. */
export class Case {
  readonly core: ChannelCore;
  readonly message: Message | undefined;
  readonly side: Side;
  readonly otherSide: Side;
  /** Whether the last attempt lacked room, a slot or the lock, so that no partner would help. */
  lacksRoom = false;
  /**
   * Whether an earlier promise on this side of the same object goes first. The case is left alone
   * until then: no wake-up there would reach it, so it would not see an offer accepted.
   */
  queued = false;

  constructor(core: ChannelCore, message?: Message) {
    this.core = core;
    this.message = message;
    this.side = message ? core.senders : core.receivers;
    this.otherSide = message ? core.receivers : core.senders;
  }
}

/** The error of a send to a closed channel. */
export function closedToSends(): ClosedError {
  return new ClosedError(`Cannot ${SEND}: it is closed`);
}

/**
 * Carries out exactly one of its cases, preferring the earlier. Its result is a value or `CLOSED`.
 */
export class Selection implements Operation<unknown>, OfferOwner {
  readonly action: string;
  retryIn: number | undefined = undefined;
  yields = false;
  /** The case that was carried out. */
  chosen: Case | undefined = undefined;
  readonly #cases: readonly Case[];
  /**
   * Tells its own interest from that of others, for when it both sends and receives on a channel.
   */
  readonly #name = ((threadId() + nextSerial()) & 0x3fffffff) + 1;
  #offer: Offer | undefined = undefined;
  #offered: Case | undefined = undefined;
  /** Waking runs this thread's other waits, so it is put off until no lock is held. */
  readonly #toWake: Side[] = [];

  constructor(action: string, cases: readonly Case[]) {
    this.action = action;
    this.#cases = cases;
  }

  attempt(): unknown {
    try {
      const result = this.#poll(WAIT_PATIENCE);
      if (result !== PENDING) return result;
      this.#advertise();
      return this.#collect();
    } catch (error) {
      if (this.withdraw()) throw error;
      return this.#collect();
    } finally {
      this.#wake();
    }
  }

  /** The `try` form, which makes no offer. */
  attemptOnce(): unknown {
    try {
      const result = this.#poll(TRY_PATIENCE);
      if (result !== PENDING) return result;
      for (const each of this.#cases) this.#showInterest(each, ANYONE);
      // A select on this thread moves its offer here at once. One on another thread does so in
      // time for a later try.
      return this.#wake() ? this.#poll(TRY_PATIENCE) : PENDING;
    } finally {
      this.#wake();
    }
  }

  giveUp(): unknown {
    const result = this.withdraw() ? PENDING : this.#collect();
    this.#wake();
    return result;
  }

  reach(list: object): void {
    for (const each of this.#cases) if (each.side.waiters === list) each.queued = false;
  }

  withdraw(): boolean {
    const offer = this.#offer;
    if (offer === undefined) return true;
    if (!offer.core.withdraw(offer)) return false;
    this.#forgetOffer(offer);
    return true;
  }

  owns(core: ChannelCore, slot: number): boolean {
    return this.#offer?.slot === slot && this.#offer.core.handle.id === core.handle.id;
  }

  /** Carries out the first case that is ready. */
  #poll(patience: number): unknown {
    for (const each of this.#cases) {
      if (each.queued) continue;
      const { core, message } = each;
      const result = message ? core.send(message, patience, this) : core.receive(this);
      if (refused(result) && result !== CLOSED) {
        each.lacksRoom = false;
        this.#noteRefusal(each, result);
        continue;
      }
      if (!this.withdraw()) break;
      if (result !== CLOSED) this.#toWake.push(each.otherSide);
      else if (message) throw closedToSends();
      this.chosen = each;
      return result;
    }
    return this.#collect();
  }

  /**
   * Keeps one offer standing, by preference where the other side has shown interest, and shows
   * interest on the other channels.
   */
  #advertise(): void {
    const cases = this.#cases;
    if (cases.length > 1) {
      for (const each of cases) {
        const { core, otherSide } = each;
        if (!(core instanceof Rendezvous) || !core.hasInterest(otherSide, this.#name)) continue;
        if (each === this.#offered || this.#offerOn(each)) core.clearInterest(otherSide);
      }
    }
    for (const each of cases) if (this.#offer === undefined) this.#offerOn(each);
    for (const each of cases) if (each !== this.#offered) this.#showInterest(each, this.#name);
  }

  #offerOn(each: Case): boolean {
    if (!(each.core instanceof Rendezvous) || each.lacksRoom || each.queued) return false;
    const offer = each.core.offer(each.message, this);
    if (refused(offer)) {
      this.#noteRefusal(each, offer);
      return false;
    }
    this.#offer = offer;
    this.#offered = each;
    this.#toWake.push(each.otherSide);
    return true;
  }

  #showInterest({ core, side, otherSide, lacksRoom, queued }: Case, name: number): void {
    if (core instanceof Rendezvous && !lacksRoom && !queued && core.showInterest(side, name)) {
      this.#toWake.push(otherSide);
    }
  }

  #noteRefusal(each: Case, refusal: Refusal): void {
    if (refusal !== NOT_READY) each.lacksRoom = true;
    if (refusal === LOCKED) this.retryIn = each.core.lock.retryIn;
  }

  /** The result of the offer, if it has been accepted. */
  #collect(): unknown {
    const offer = this.#offer;
    if (offer === undefined || !offer.core.accepted(offer)) return PENDING;
    this.chosen = this.#offered;
    this.#forgetOffer(offer);
    return offer.core.collect(offer);
  }

  /** Wakes both sides: anyone may need the slot or the memory, or have to show interest again. */
  #forgetOffer({ core }: Offer): void {
    this.#offer = this.#offered = undefined;
    this.#toWake.push(core.senders, core.receivers);
  }

  /** Answers whether there was anyone to wake. */
  #wake(): boolean {
    const any = this.#toWake.length > 0;
    for (let side; (side = this.#toWake.pop()) !== undefined;) side.wake();
    return any;
  }
}
