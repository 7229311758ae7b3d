// What both flavours of channel share. The control words, each group on its own cache lines:
//
//   SENDERS, RECEIVERS    for each side: its wait list's word, WATCHED, and a rendezvous's INTEREST
//   LOCK, CURSOR, LIMIT   the senders' lock, and what only its holder touches
//   TAIL                  bit 0 says closed; a ring counts its sends above that
//   FLAVOUR...            the flavour's own
//
// A value sits in a cell: its length, then its words if there are at most three, or else where they
// start in the growable buffer. Senders write cells under their lock. Receivers have no lock: they
// copy a value out, then claim it with one compare-exchange, which fails if the copy could be
// stale. Each step that others can see is one atomic write, so a thread may die anywhere.

import { nextSerial, threadId, threadState } from "../_internal/runtime.ts";
import { allocateShared } from "../_internal/shared.ts";
import type { ValueReader } from "../_internal/value/decoder.ts";
import { copyWords, encodeValue } from "../_internal/value/encoder.ts";
import { WaitList } from "../sync/_wait_list.ts";
import { BriefLock } from "./_brief_lock.ts";
import { copyOut, type FullHandle, Growable, type Message, tooLarge } from "./_shared_memory.ts";

export const SEND = "send to channel";
export const RECEIVE = "receive from channel";
const ENCODING = { what: SEND };

/** The key under which a channel shows its core to `select`. */
export const CORE: unique symbol = Symbol("core");

const SENDERS = 0;
const RECEIVERS = 4;
const LOCK = 32;
/** The growable buffer is free from CURSOR up to LIMIT. */
export const CURSOR = 34;
export const LIMIT = 35;
/** From here up to TAIL, the flavour's words that only the holder of the lock touches. */
export const LOCKED_WORDS = 36;
export const TAIL = 64;
export const FLAVOUR = 96;

const WATCHED = 1; // 1 if a blocking select may be asleep on the select word
export const INTEREST = 2;

export const CELL_WORDS = 4;
/** The most words of a value that its cell holds itself. */
export const INLINE = 3;

/** Nothing can be done until the other side moves. */
export const NOT_READY: unique symbol = Symbol("not ready");
/**
 * There is no memory for the value, or no slot for an offer. Whoever frees some wakes this side.
 */
export const NO_ROOM: unique symbol = Symbol("no room");
/** Another sender has the lock, and will wake nobody. */
export const LOCKED: unique symbol = Symbol("locked");
export const CLOSED: unique symbol = Symbol("closed");
export type Refusal = typeof NOT_READY | typeof NO_ROOM | typeof LOCKED | typeof CLOSED;

/** Whether a result is a refusal. No symbol survives encoding, so no value looks like one. */
export function refused(result: unknown): result is Refusal {
  return typeof result === "symbol";
}

/**
 * A wait that may have an offer standing on some rendezvous. Another thread can accept that at any
 * time, so the wait must withdraw it before it completes in any other way.
 */
export interface OfferOwner {
  /** Called just before a commit. Answers `false`, which forbids it, if the offer was accepted. */
  withdraw(): boolean;
  /** Whether the offer in `slot` is its own. */
  owns(core: ChannelCore, slot: number): boolean;
}

export interface ChannelHandle extends FullHandle<"Channel", { capacity: number }> {
  /**
   * A wait list's word. A thread can sleep on one word only, so all the channels that a thread
   * creates share this one, for blocking selects.
   */
  readonly selectWord: SharedArrayBuffer;
  /** The thread that created the channel. Channels with one creator have one select word. */
  readonly creator: number;
  /** The same for all objects that stand for one channel, whose buffers may not be identical. */
  readonly id: string;
}

/** Completes the handle of a new channel. That of an opened one is complete already. */
export function toChannelHandle(
  handle: FullHandle<"Channel", { capacity: number }>,
): ChannelHandle {
  if ("selectWord" in handle) return handle as ChannelHandle;
  const selectWord = threadState().selectWord ??= allocateShared("Channel", 4);
  return { ...handle, selectWord, creator: threadId(), id: `${threadId()}.${nextSerial()}` };
}

/** The senders or the receivers of a channel. */
export class Side {
  readonly at: number;
  readonly waiters: WaitList;
  readonly #words: Int32Array;
  readonly #selects: WaitList;

  constructor(words: Int32Array, at: number, selects: WaitList) {
    this.at = at;
    this.waiters = new WaitList(words, at);
    this.#words = words;
    this.#selects = selects;
  }

  /** Makes the next wake-up reach blocking selects too. */
  watch(): void {
    Atomics.store(this.#words, this.at + WATCHED, 1);
  }

  wake(): void {
    this.waiters.wake();
    if (Atomics.load(this.#words, this.at + WATCHED) === 0) return;
    Atomics.store(this.#words, this.at + WATCHED, 0);
    this.#selects.wake();
  }
}

/** A channel's memory. It never waits, and its callers do the waking. */
export abstract class ChannelCore {
  readonly handle: ChannelHandle;
  readonly words: Int32Array;
  readonly data: Growable;
  readonly lock: BriefLock;
  readonly senders: Side;
  readonly receivers: Side;
  readonly selects: WaitList;
  /** After a send or receive: whether anyone on the other side may need waking. */
  awaited = true;

  constructor(handle: ChannelHandle) {
    const words = this.words = new Int32Array(handle.buffer);
    this.handle = handle;
    this.data = new Growable(handle.data);
    this.lock = new BriefLock(words, LOCK, () => words[LIMIT] = 0);
    this.selects = new WaitList(new Int32Array(handle.selectWord), 0);
    this.senders = new Side(words, SENDERS, this.selects);
    this.receivers = new Side(words, RECEIVERS, this.selects);
  }

  abstract get size(): number;
  /** Sends now, or says why not. */
  abstract send(message: Message, patience: number, owner?: OfferOwner): Refusal | undefined;
  /** Gives the next value, or a refusal. */
  abstract receive(owner?: OfferOwner): unknown;
  /** Visits every cell whose value may still be read. Needs the lock. */
  protected abstract eachLiveCell(visit: (cell: number) => void): void;

  get closed(): boolean {
    return (Atomics.load(this.words, TAIL) & 1) === 1;
  }

  /** Encodes a value to send. The message is valid until the thread's next encoding. */
  encode(value: unknown): Message {
    const message = encodeValue(value, ENCODING);
    if (message.length <= this.data.maxLength) return message;
    throw tooLarge(SEND, message.length, this.data.maxLength);
  }

  close(): void {
    Atomics.or(this.words, TAIL, 1);
    this.#wakeAll();
  }

  threadStopped(thread: number): void {
    this.lock.recover(thread);
    this.#wakeAll();
  }

  /** Notifies unconditionally, because a thread that died may have left a wake-up half made. */
  #wakeAll(): void {
    this.senders.waiters.wakeAfterCrash();
    this.receivers.waiters.wakeAfterCrash();
    this.senders.wake();
    this.receivers.wake();
    this.selects.wakeAfterCrash();
  }

  /** Puts a message in a cell, if there is room for it. Needs the lock. */
  protected write(cell: number, message: Message): boolean {
    const { words } = this;
    const { words: source, length } = message;
    if (length <= INLINE) {
      for (let i = 0; i < length; i++) words[cell + 1 + i] = source[i]!;
    } else {
      if (words[CURSOR]! + length > words[LIMIT]! && !this.findRoom(length)) return false;
      const start = words[CURSOR]!;
      const data = start + length > this.data.words.length ? this.data.refresh() : this.data.words;
      copyWords(source, 0, length, data, start);
      words[CURSOR] = start + length;
      words[cell + 1] = start;
    }
    words[cell] = length;
    return true;
  }

  /**
   * Copies a cell's message. If a sender is reusing the cell, the result is wrong or
   * missing, and the caller's compare-exchange will fail.
   */
  protected read(cell: number): ValueReader | undefined {
    const { words } = this;
    const length = words[cell]!;
    if (length <= INLINE) return copyOut(words, cell + 1, length);
    const start = words[cell + 1]!;
    const data = start + length > this.data.words.length ? this.data.refresh() : this.data.words;
    return start < 0 || start + length > data.length ? undefined : copyOut(data, start, length);
  }

  /**
   * Moves the cursor below or above all live values, growing the buffer if need be, and answers
   * whether `length` words fit there. Free space is worked out from the cells, so receivers have
   * nothing to free, and a sender that dies leaves no allocator to repair.
   */
  protected findRoom(length: number): boolean {
    const { words, data } = this;
    let end = data.refresh().length;
    let lowest = end;
    let highest = 0;
    // Ask for as much room as is live, so that the next scan is as far off as this one is long.
    let wanted = length;
    this.eachLiveCell((cell) => {
      const size = words[cell]!;
      wanted += size;
      if (size <= INLINE) return;
      lowest = Math.min(lowest, words[cell + 1]!);
      highest = Math.max(highest, words[cell + 1]! + size);
    });
    if (Math.max(lowest, end - highest) < wanted && end < data.maxLength) {
      end = data.grow(highest + wanted).length;
    }
    const below = lowest > end - highest;
    words[CURSOR] = below ? 0 : highest;
    words[LIMIT] = below ? lowest : end;
    return words[CURSOR]! + length <= words[LIMIT]!;
  }
}
