// A buffered channel: a power of two of cells, between HEAD and TAIL. Both count by twos, leaving TAIL's
// lowest bit for "closed", so that a send and a close cannot both come first.
//
// Each side remembers where it last saw the other, and only looks again when that says full or empty.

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
    this.#span = handle.options.capacity * 2;
    this.#mask = (this.words.length - CELLS) / CELL_WORDS - 1;
  }

  get size(): number {
    for (;;) {
      const head = Atomics.load(this.words, HEAD);
      const tail = Atomics.load(this.words, TAIL);
      if (Atomics.load(this.words, HEAD) === head) return (tail - head) >> 1;
    }
  }

  send(message: Message, patience: number, bidder?: Bidder): Refusal | undefined {
    if (!this.lock.acquire(SEND, patience)) return this.closed ? CLOSED : LOCKED;
    try {
      return this.#append(message, bidder);
    } finally {
      this.lock.release();
    }
  }

  #append(message: Message, bidder: Bidder | undefined): Refusal | undefined {
    const { words } = this;
    // Only a close can change it under the lock, and the exchange below notices that.
    const tail = words[TAIL]!;
    if ((tail & 1) === 1) return CLOSED;
    if (((tail - words[HEAD_SEEN]!) | 0) >= this.#span) {
      const head = words[HEAD_SEEN] = Atomics.load(words, HEAD);
      if (((tail - head) | 0) >= this.#span) return this.closed ? CLOSED : NOT_READY;
    }
    if (!this.write(this.#cell(tail), message)) return this.closed ? CLOSED : NO_ROOM;
    if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
    return Atomics.compareExchange(words, TAIL, tail, (tail + 2) | 0) === tail ? undefined : CLOSED;
  }

  receive(bidder?: Bidder): unknown {
    const { words } = this;
    // A guess, which the exchange checks.
    let head = this.#head;
    let known = head !== this.#tailSeen;
    for (;; known = false) {
      if (!known) {
        head = this.#head = Atomics.load(words, HEAD);
        const tail = Atomics.load(words, TAIL);
        this.#tailSeen = tail & ~1;
        if (head === this.#tailSeen) return tail === head ? NOT_READY : CLOSED;
      } else if (words[HEAD] !== head) continue;
      const copy = this.read(this.#cell(head));
      if (copy === undefined) continue;
      if (bidder !== undefined && !bidder.withdraw()) return NOT_READY;
      const next = (head + 2) | 0;
      if (Atomics.compareExchange(words, HEAD, head, next) !== head) continue;
      this.#head = next;
      return copy.read(0);
    }
  }

  protected eachLiveCell(visit: (cell: number) => void): void {
    const tail = this.words[TAIL]! & ~1;
    for (let at = Atomics.load(this.words, HEAD); at !== tail; at = (at + 2) | 0) {
      visit(this.#cell(at));
    }
  }

  #cell(position: number): number {
    return CELLS + ((position >> 1) & this.#mask) * CELL_WORDS;
  }
}
