// A buffered channel: a ring of cells, a power of two of them, between HEAD and TAIL. Senders take
// turns under a lock. Receivers race as the thieves of a work-stealing deque do: read the cell at
// HEAD, then claim it by moving HEAD with a compare-exchange.
//
// HEAD and TAIL count by fours, which leaves their two low bits for flags:
//
//   CLOSED_BIT   on TAIL. A send and a close change the same word, so one is clearly first.
//   AWAITED      on either. It asks whoever moves that end next to wake the other side. The mover
//                learns this from its own compare-exchange, and each atomic call that is saved is a
//                fifth of the cost of a send.
//
// Each side remembers where it last saw the other end, and reads that cache line again only when
// the remembered position says that the ring is full or empty.

import {
  CELL_WORDS,
  ChannelCore,
  type ChannelHandle,
  CLOSED,
  CURSOR,
  FLAVOUR,
  INLINE,
  LIMIT,
  LOCKED,
  LOCKED_WORDS,
  NO_ROOM,
  NOT_READY,
  type OfferOwner,
  type Refusal,
  SEND,
  TAIL,
} from "./_channel_core.ts";
import { chooseGap, type Run } from "./_ring_gaps.ts";
import type { Message } from "./_shared_memory.ts";

// What only the holder of the lock touches. The last four serve `findRoom` at `maxBytes`.
const HEAD_SEEN = LOCKED_WORDS; // HEAD, as a sender last saw it
const WIDENS = HEAD_SEEN + 1; // 1 if the free space at CURSOR ends at the oldest run of values
const RUN_FIRST = WIDENS + 1; // the position of that run's first value, when last looked for
const RUN_LAST = RUN_FIRST + 1; // the position of its last value
const SPARE = RUN_LAST + 1; // the length of the largest other gap

const HEAD = FLAVOUR;
const CELLS = 128;

const CLOSED_BIT = 1;
const AWAITED = 2;
const STEP = 4;
/** Masks the flags off, which leaves the position. */
const POSITION = -4;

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
      // If HEAD has not moved, the two positions were both true when TAIL was read.
      if (Atomics.load(this.words, HEAD) === head) {
        return ((tail & POSITION) - (head & POSITION)) >> 2;
      }
    }
  }

  send(message: Message, patience: number, owner?: OfferOwner): Refusal | undefined {
    if (!this.lock.acquire(SEND, patience)) return this.closed ? CLOSED : LOCKED;
    try {
      const refusal = this.#append(message, owner);
      if (refusal === undefined || refusal === CLOSED || owner === undefined) return refusal;
      // The caller is going to wait. Ask for a wake-up, then try again, in case a receiver made
      // room before it could see the request.
      Atomics.or(this.words, HEAD, AWAITED);
      return this.#append(message, owner);
    } finally {
      this.lock.release();
    }
  }

  #append(message: Message, owner: OfferOwner | undefined): Refusal | undefined {
    const { words } = this;
    // A plain read will do. Only the lock's holder moves TAIL, and if another thread has set one of
    // its flags, the compare-exchange below fails and shows that.
    let seen = words[TAIL]!;
    const tail = seen & POSITION;
    if ((seen & CLOSED_BIT) !== 0) return CLOSED;
    if (((tail - words[HEAD_SEEN]!) | 0) >= this.#span) {
      const head = words[HEAD_SEEN] = Atomics.load(words, HEAD) & POSITION;
      if (((tail - head) | 0) >= this.#span) return this.closed ? CLOSED : NOT_READY;
    }
    if (!this.write(this.#cell(tail), message)) return this.closed ? CLOSED : NO_ROOM;
    if (owner !== undefined && !owner.withdraw()) return NOT_READY;
    // Moving TAIL publishes the cell. It is tried again only because a flag was set meanwhile.
    for (;;) {
      const found = Atomics.compareExchange(words, TAIL, seen, (tail + STEP) | 0);
      if (found === seen) break;
      if (((seen = found) & CLOSED_BIT) !== 0) return CLOSED;
    }
    this.awaited = (seen & AWAITED) !== 0;
    return undefined;
  }

  receive(owner?: OfferOwner): unknown {
    const { words } = this;
    // The fast path makes no atomic read. If HEAD is where this object left it, and behind the TAIL
    // that it saw, the cell there is published. Should this plain read be stale, the
    // compare-exchange below fails, and the next round reads both ends properly.
    let seen = words[HEAD]!;
    let head = this.#head;
    let hasValue = head !== this.#tailSeen && head === (seen & POSITION);
    for (;; hasValue = false) {
      if (!hasValue) {
        seen = Atomics.load(words, HEAD);
        head = this.#head = seen & POSITION;
        let tail = Atomics.load(words, TAIL);
        // Empty, and the caller is going to wait: ask for a wake-up and read TAIL again in one
        // step.
        if (tail === head && owner !== undefined) tail = Atomics.or(words, TAIL, AWAITED);
        this.#tailSeen = tail & POSITION;
        if (head === this.#tailSeen) return (tail & CLOSED_BIT) === 0 ? NOT_READY : CLOSED;
      }
      // Copy before claiming, because a sender may reuse the cell as soon as HEAD has moved.
      const copy = this.read(this.#cell(head));
      if (copy === undefined) continue;
      if (owner !== undefined && !owner.withdraw()) return NOT_READY;
      const next = (head + STEP) | 0;
      // If HEAD is unchanged, nobody took the cell or reused it, so the copy is good.
      if (Atomics.compareExchange(words, HEAD, seen, next) !== seen) continue;
      this.#head = next;
      this.awaited = (seen & AWAITED) !== 0;
      return copy.read(0);
    }
  }

  protected eachLiveCell(visit: (cell: number, position: number) => void): void {
    const tail = this.words[TAIL]! & POSITION;
    for (let at = Atomics.load(this.words, HEAD) & POSITION; at !== tail; at = (at + STEP) | 0) {
      visit(this.#cell(at), at);
    }
  }

  /**
   * Once the buffer cannot grow, a sender looks for room after every receive. Scanning all cells
   * each time would be quadratic, so it follows the oldest run instead: see `_ring_gaps.ts`.
   */
  protected override findRoom(length: number): boolean {
    const { words, data } = this;
    if (data.refresh().length < data.maxLength && super.findRoom(length)) return true;
    const fits = () => words[CURSOR]! + length <= words[LIMIT]!;
    if (this.#widenGap() && (fits() || length > words[SPARE]!)) return fits();
    const runs = this.#liveRuns();
    const { gap, widens, spare } = chooseGap(runs, data.words.length, length);
    // WIDENS is cleared first and set last, so that a sender which dies in between misleads nobody.
    words[WIDENS] = 0;
    words[CURSOR] = gap.start;
    words[LIMIT] = gap.end;
    words[RUN_FIRST] = runs[0]?.first ?? 0;
    words[RUN_LAST] = runs[0]?.last ?? 0;
    words[SPARE] = spare;
    words[WIDENS] = Number(widens);
    return fits();
  }

  /** Moves LIMIT up to the oldest live value, or answers `false` if its run has been received. */
  #widenGap(): boolean {
    const { words } = this;
    if (words[WIDENS] === 0) return false;
    const head = Atomics.load(words, HEAD) & POSITION;
    const tail = words[TAIL]! & POSITION;
    // Positions wrap, so they are compared by their distance from HEAD.
    const ahead = (position: number) => (position - head) >>> 0;
    const last = ahead(words[RUN_LAST]!);
    if (last >= ahead(tail)) return false;
    // Values that fit in their cells take no part in a run.
    for (let at = ahead(words[RUN_FIRST]!) <= last ? words[RUN_FIRST]! : head; ahead(at) <= last;) {
      const cell = this.#cell(at);
      if (words[cell]! > INLINE) {
        words[RUN_FIRST] = at;
        words[LIMIT] = words[cell + 1]!;
        return true;
      }
      at = (at + STEP) | 0;
    }
    return false;
  }

  #liveRuns(): Run[] {
    const { words } = this;
    const runs: Run[] = [];
    this.eachLiveCell((cell, position) => {
      if (words[cell]! <= INLINE) return;
      const start = words[cell + 1]!;
      if (runs.at(-1)?.end !== start) {
        runs.push({ start, end: start, first: position, last: position });
      }
      const run = runs.at(-1)!;
      run.end += words[cell]!;
      run.last = position;
    });
    return runs;
  }

  #cell(position: number): number {
    return CELLS + ((position >> 2) & this.#mask) * CELL_WORDS;
  }
}
