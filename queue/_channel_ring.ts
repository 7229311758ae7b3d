// A buffered channel: a power of two of cells, between HEAD and TAIL. Both count by fours, above
// two flags. TAIL's SHUT means that a send and a close cannot both come first. AWAITED, on either,
// asks whoever moves it next to wake the other side: the exchange that moves it then says all, and
// each atomic call saved is a fifth of the cost of a send.
//
// Each side remembers where it last saw the other, and only looks again when that says full or
// empty.

import {
  type Bidder,
  CELL_WORDS,
  ChannelCore,
  type ChannelHandle,
  CLOSED,
  FLAVOUR,
  LOCKED,
  NO_ROOM,
  NOT_READY,
  type Refusal,
  SEND,
  SENDERS_OWN,
  TAIL,
} from "./_channel_core.ts";
import type { Message } from "./_shared_memory.ts";

const HEAD_SEEN = SENDERS_OWN;
const HEAD = FLAVOUR;
const CELLS = 128;

const SHUT = 1;
const AWAITED = 2;
const STEP = 4;
const COUNT = -STEP;

/** The number of control words for a capacity. */
export function ringWords(capacity: number): number {
  return CELLS + 2 ** (32 - Math.clz32(capacity - 1)) * CELL_WORDS;
}

export class ChannelRing extends ChannelCore {
  /** How far TAIL is ahead of HEAD when full. */
  readonly #span: number;
  readonly #mask: number;
  /** Where this object's last receive left HEAD, and the TAIL that it knew of. */
  #head = 0;
  #tailSeen = 0;

  constructor(handle: ChannelHandle) {
    super(handle);
    this.#span = handle.options.capacity * STEP;
    this.#mask = (this.words.length - CELLS) / CELL_WORDS - 1;
  }

  get size(): number {
    for (;;) {
      const head = Atomics.load(this.words, HEAD);
      const tail = Atomics.load(this.words, TAIL);
      if (Atomics.load(this.words, HEAD) === head) return ((tail & COUNT) - (head & COUNT)) >> 2;
    }
  }

  send(message: Message, patience: number, bidder?: Bidder): Refusal | undefined {
    if (!this.lock.acquire(SEND, patience)) return this.closed ? CLOSED : LOCKED;
    try {
      const refusal = this.#append(message, bidder);
      if (refusal === undefined || refusal === CLOSED || bidder === undefined) return refusal;
      Atomics.or(this.words, HEAD, AWAITED);
      return this.#append(message, bidder);
    } finally {
      this.lock.release();
    }
  }

  #append(message: Message, bidder: Bidder | undefined): Refusal | undefined {
    const { words } = this;
    // Only its flags can change under the lock, and the exchange below notices that.
    let seen = words[TAIL]!;
    const tail = seen & COUNT;
    if ((seen & SHUT) !== 0) return CLOSED;
    if (((tail - words[HEAD_SEEN]!) | 0) >= this.#span) {
      const head = words[HEAD_SEEN] = Atomics.load(words, HEAD) & COUNT;
      if (((tail - head) | 0) >= this.#span) return this.closed ? CLOSED : NOT_READY;
    }
    if (!this.write(this.#cell(tail), message)) return this.closed ? CLOSED : NO_ROOM;
    if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
    for (;;) {
      const found = Atomics.compareExchange(words, TAIL, seen, (tail + STEP) | 0);
      if (found === seen) break;
      if (((seen = found) & SHUT) !== 0) return CLOSED;
    }
    this.awaited = (seen & AWAITED) !== 0;
    return undefined;
  }

  receive(bidder?: Bidder): unknown {
    const { words } = this;
    // A guess, which the exchange checks.
    let seen = words[HEAD]!;
    let head = this.#head;
    let known = head !== this.#tailSeen && head === (seen & COUNT);
    for (;; known = false) {
      if (!known) {
        seen = Atomics.load(words, HEAD);
        head = this.#head = seen & COUNT;
        let tail = Atomics.load(words, TAIL);
        if (tail === head && bidder !== undefined) tail = Atomics.or(words, TAIL, AWAITED);
        this.#tailSeen = tail & COUNT;
        if (head === this.#tailSeen) return (tail & SHUT) === 0 ? NOT_READY : CLOSED;
      }
      const copy = this.read(this.#cell(head));
      if (copy === undefined) continue;
      if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
      const next = (head + STEP) | 0;
      if (Atomics.compareExchange(words, HEAD, seen, next) !== seen) continue;
      this.#head = next;
      this.awaited = (seen & AWAITED) !== 0;
      return copy.read(0);
    }
  }

  protected eachLiveCell(visit: (cell: number) => void): void {
    const tail = this.words[TAIL]! & COUNT;
    for (let at = Atomics.load(this.words, HEAD) & COUNT; at !== tail; at = (at + STEP) | 0) {
      visit(this.#cell(at));
    }
  }

  #cell(position: number): number {
    return CELLS + ((position >> 2) & this.#mask) * CELL_WORDS;
  }
}
