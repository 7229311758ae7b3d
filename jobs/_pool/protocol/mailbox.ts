// One worker's private memory: its control words, and a ring of records for the host.
//
//   TAIL | HEAD | SLEEP, FENCE, INTERRUPT, STAGE, THREAD      each group on its own cache lines
//   records: [length << KIND_BITS | kind] [slot] [encoded value ...]
//
// The records are a single-producer, single-consumer ring (Lamport's), in which each side caches
// the other's index. A record never wraps: a SKIP record fills the gap at the end.
//
// Only the worker writes records, and TAIL moves once one is whole. A worker that dies half way, or
// runs on after it was replaced, therefore harms nothing but its own mailbox.

import { allocateShared } from "../../../_internal/shared.ts";
import { copyWords } from "../../../_internal/value/encoder.ts";

const TAIL = 0;
const HEAD = 32;
/** AWAKE, NAPPING, ASLEEP or ASLEEP_BUSY. The worker parks on it. */
export const SLEEP = 64;
/** 1 when the worker may claim no more tasks. */
export const FENCE = 65;
/** 1 when every wait on the worker's thread must end. */
export const INTERRUPT = 66;
/** LOADING, SETTING_UP, READY or USED. */
export const STAGE = 67;
/** The worker's `threadId()`, which names it in the locks it holds. */
export const THREAD = 68;
const RECORDS = 96;

export const AWAKE = 0;
/** Will look at the ring again within a millisecond, so publishing need not wake it. */
export const NAPPING = 1;
export const ASLEEP = 2;
/** Asleep with room for more, but with tasks under way that may hold up its thread. */
export const ASLEEP_BUSY = 3;

export const LOADING = 0;
export const SETTING_UP = 1;
export const READY = 2;
/** It has started at least one task. */
export const USED = 3;

// Kinds of record. RESULT and FAILURE are a task's last.
const SKIP = 0;
export const RESULT = 1;
export const FAILURE = 2;
export const ITEM = 3;
export const PROGRESS = 4;
/** A task with a timeout has begun. */
export const STARTED = 5;
/** Asks for the task's parcel. */
export const FETCH = 6;
/** Milliseconds waited and run. */
export const TIMES = 7;
/** The task's code was cut off for running past its limit, so the thread cannot be trusted. */
export const OVERRAN = 8;
const KIND_BITS = 4;

const ROOM = 1 << 19;
/** Longer values go by message, which moves them without a copy. */
export const MAX_VALUE = ROOM >> 3;

/** Who reads a mailbox. The value at `at` is only valid during the call. */
export interface RecordReader {
  record(kind: number, slot: number, at: number): void;
}

export class Mailbox {
  readonly words: Int32Array<SharedArrayBuffer>;
  /** The worker owns the tail and the host the head. Each keeps its last reading of the other. */
  #tail = 0;
  #head = 0;

  constructor(buffer: SharedArrayBuffer = allocateShared("worker pool", (RECORDS + ROOM) * 4)) {
    this.words = new Int32Array(buffer);
  }

  /** Worker: appends a record, or answers `false` if it does not fit. */
  write(kind: number, slot: number, value: Int32Array, length: number): boolean {
    if (length > MAX_VALUE) return false;
    const words = this.words;
    // An even size keeps each value at a multiple of eight bytes, where it is copied fastest.
    const size = (length + 3) & ~1;
    let offset = this.#tail & (ROOM - 1);
    const gap = offset + size > ROOM ? ROOM - offset : 0;
    const tail = (this.#tail + gap + size) | 0;
    if (((tail - this.#head) | 0) > ROOM) {
      this.#head = Atomics.load(words, HEAD);
      if (((tail - this.#head) | 0) > ROOM) return false;
    }
    if (gap > 0) {
      words[RECORDS + offset] = gap << KIND_BITS | SKIP;
      offset = 0;
    }
    words[RECORDS + offset] = size << KIND_BITS | kind;
    words[RECORDS + offset + 1] = slot;
    copyWords(value, 0, length, words, RECORDS + offset + 2);
    Atomics.store(words, TAIL, this.#tail = tail);
    return true;
  }

  /** Host: whether there are records to read. */
  get hasMail(): boolean {
    return Atomics.load(this.words, TAIL) !== this.#head;
  }

  /** Host: reads the records that are there now, and answers whether there were any. */
  read(reader: RecordReader): boolean {
    const words = this.words;
    const tail = Atomics.load(words, TAIL);
    if (tail === this.#head) return false;
    while (((tail - this.#head) | 0) > 0) {
      const at = RECORDS + (this.#head & (ROOM - 1));
      const header = words[at]!;
      const kind = header & ((1 << KIND_BITS) - 1);
      this.#head = (this.#head + (header >> KIND_BITS)) | 0;
      if (kind !== SKIP) reader.record(kind, words[at + 1]!, at + 2);
    }
    // Publish the head only after an eighth of the ring, which spares the worker's cache. Only this
    // side writes HEAD, so a plain read of it is safe.
    if (((this.#head - words[HEAD]!) | 0) > ROOM >> 3) Atomics.store(words, HEAD, this.#head);
    return true;
  }

  /** Ends the worker's sleep or nap. */
  wake(): void {
    if (Atomics.exchange(this.words, SLEEP, AWAKE) !== AWAKE) Atomics.notify(this.words, SLEEP);
  }
}
