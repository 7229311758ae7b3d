// A table in shared memory that says which threads take part in something, so that a dead thread's
// part can be undone exactly. From its base, in words:
//
//   0             how many slots have ever been in use; a scan stops there
//   1 + 2n        slot n: its thread, or 0 while it is free
//   1 + 2n + 1    slot n: one word for its user
//
// A slot is named by the index of its first word, which is never 0.

import { threadId } from "../_internal/runtime.ts";

/** How many slots a table has. */
export const MAX_SLOTS = 128;
/** The size of a table. */
export const SLOTS_WORDS = 1 + MAX_SLOTS * 2;

/** One object's view of such a table. */
export class ThreadSlots {
  readonly #words: Int32Array;
  readonly #base: number;

  constructor(words: Int32Array, base: number) {
    this.#words = words;
    this.#base = base;
  }

  /** How many slots a scan must visit. It covers every slot claimed before this call. */
  get length(): number {
    return Atomics.load(this.#words, this.#base);
  }

  /** The slot at `position`, counted from 0. */
  at(position: number): number {
    return this.#base + 1 + position * 2;
  }

  /** Takes a free slot for this thread, or answers 0 if there is none. */
  claim(): number {
    const words = this.#words;
    for (let position = 0; position < MAX_SLOTS; position++) {
      // Raise the length before claiming, so that scans cover this slot. A plain read will do: the
      // length only grows, so a stale one at worst causes a compare-exchange that fails.
      if (words[this.#base]! <= position) {
        Atomics.compareExchange(words, this.#base, position, position + 1);
      }
      const slot = this.at(position);
      if (Atomics.compareExchange(words, slot, 0, threadId()) === 0) return slot;
    }
    return 0;
  }

  /** A slot that this thread has claimed, or 0. Plain reads suffice for its own writes. */
  own(): number {
    const words = this.#words;
    const thread = threadId();
    for (let position = words[this.#base]! - 1; position >= 0; position--) {
      if (words[this.at(position)] === thread) return this.at(position);
    }
    return 0;
  }

  free(slot: number): void {
    Atomics.store(this.#words, slot, 0);
  }

  /** How many slots are claimed. */
  count(): number {
    let count = 0;
    for (let position = this.length - 1; position >= 0; position--) {
      if (Atomics.load(this.#words, this.at(position)) !== 0) count++;
    }
    return count;
  }

  /** Frees a dead thread's slots, calling `before` for each while it is still claimed. */
  evict(thread: number, before: (slot: number) => void): void {
    for (let position = this.length - 1; position >= 0; position--) {
      const slot = this.at(position);
      if (Atomics.load(this.#words, slot) !== thread) continue;
      before(slot);
      Atomics.compareExchange(this.#words, slot, thread, 0);
    }
  }
}
