// What the channel and the shared queues have in common: a fixed buffer of control words, and a
// growable one for encoded values.

import { checkInteger } from "../_internal/arguments.ts";
import {
  adopt,
  allocateShared,
  checkLayout,
  checkMemory,
  handleOf,
  type SharedHandle,
} from "../_internal/shared.ts";
import { ValueReader } from "../_internal/value/decoder.ts";
import { copyWords } from "../_internal/value/encoder.ts";
import { rebuild } from "./_carried_kinds.ts";

/** The limit on the shared memory that holds values. */
export interface ByteLimitOptions {
  /**
   * How far the memory for encoded values may grow, from 1 KiB to 2 GiB; the default is 256 MiB. At
   * the limit a producer waits for room. A value that could never fit is a `RangeError`.
   */
  maxBytes?: number;
}

/** All that a handle carries. Its public type leaves out `data` and `options`. */
export interface FullHandle<Kind extends string, Options> extends SharedHandle<Kind> {
  readonly data: SharedArrayBuffer;
  /** The checked options that the object was created with. */
  readonly options: Options;
}

/** An encoded value: the first `length` of `words`. */
export interface Message {
  readonly words: Int32Array;
  readonly length: number;
}

/** The checked byte limit, in whole words. */
export function maxBytesOf(action: string, options: ByteLimitOptions): number {
  const bytes = checkInteger(action, "maxBytes", options.maxBytes ?? 2 ** 28, 1024, 2 ** 31);
  return bytes - bytes % 4;
}

/** The error for values that would not fit even in empty memory. */
export function tooLarge(action: string, words: number, maxWords: number): RangeError {
  return new RangeError(
    `Cannot ${action}: it takes ${words * 4} bytes, and maxBytes is ${maxWords * 4}`,
  );
}

let opening: FullHandle<string, unknown> | undefined;

/** Implements `from(handle)`: the {@linkcode handleFor} inside `construct` yields this handle. */
export function open<T, Options>(
  kind: string,
  handle: SharedHandle<string>,
  construct: (options: Options) => T,
): T {
  const full = adopt(kind, handle, () => handle as FullHandle<string, Options>);
  if (full.data?.growable !== true || typeof full.options !== "object") {
    throw new TypeError(`Cannot open ${kind}: expected the whole handle, received a part of it`);
  }
  // No program can have put these parts together, so a handle without a version is from 0.1.0.
  checkLayout(kind, full.layout ?? 1);
  opening = full;
  try {
    return construct(full.options);
  } finally {
    opening = undefined;
  }
}

/** The handle being opened, or else that of new, zeroed memory with `words` control words. */
export function handleFor<Kind extends string, Options extends { maxBytes: number }>(
  kind: Kind,
  options: Options,
  words: number,
): FullHandle<Kind, Options> {
  if (opening !== undefined) {
    checkMemory(kind, opening.buffer, opening.buffer.byteLength === words * 4);
    return opening as FullHandle<Kind, Options>;
  }
  const buffer = allocateShared(kind, words * 4);
  return { ...handleOf(kind, buffer), data: allocateShared(kind, 0, options.maxBytes), options };
}

/** This thread's view of a buffer that any thread may grow. */
export class Growable {
  /** Of fixed length, because each access to a view that tracks its buffer's length is slow. */
  words: Int32Array;
  readonly maxLength: number;
  readonly #buffer: SharedArrayBuffer;

  constructor(buffer: SharedArrayBuffer) {
    this.#buffer = buffer;
    this.maxLength = buffer.maxByteLength / 4;
    this.words = new Int32Array(buffer, 0, buffer.byteLength / 4);
  }

  /** Catches up with what other threads have grown. */
  refresh(): Int32Array {
    const length = this.#buffer.byteLength / 4;
    if (length !== this.words.length) this.words = new Int32Array(this.#buffer, 0, length);
    return this.words;
  }

  /** Grows to `least` words, at least doubling, as far as the limit allows. Needs the lock. */
  grow(least: number): Int32Array {
    const length = Math.max(least, this.refresh().length * 2, 1024);
    this.#buffer.grow(Math.min(length, this.maxLength) * 4);
    return this.refresh();
  }
}

/** A copy of a message that outlives the thread's next encoding. */
export function keep({ words, length }: Message): Message {
  return { words: words.slice(0, length), length };
}

const SCRATCH_WORDS = 4096;
let scratch: ValueReader | undefined;

/** A reader of `length` words or more, for this thread until its next call. */
function readerFor(length: number): ValueReader {
  return length > SCRATCH_WORDS
    ? new ValueReader(new ArrayBuffer(length * 4), rebuild)
    : scratch ??= new ValueReader(new ArrayBuffer(SCRATCH_WORDS * 4), rebuild);
}

/** Copies a message out of shared memory. `read(0)` decodes it, until the thread's next copy. */
export function copyOut(from: Int32Array, at: number, length: number): ValueReader {
  const reader = readerFor(length);
  copyWords(from, at, length, reader.words, 0);
  return reader;
}

/** Collects messages under a lock, to be decoded after it and before the thread's next copy. */
export class CopiedMessages {
  #reader = readerFor(0);
  #end = 0;
  readonly #starts: number[] = [];

  get count(): number {
    return this.#starts.length;
  }

  add(from: Int32Array, at: number, length: number): void {
    const end = this.#end;
    const { words } = this.#reader;
    if (end + length > words.length) {
      this.#reader = readerFor(end * 2 + length);
      copyWords(words, 0, end, this.#reader.words, 0);
    }
    copyWords(from, at, length, this.#reader.words, end);
    this.#starts.push(end);
    this.#end = end + length;
  }

  decode(): unknown[] {
    return this.#starts.map((start) => this.#reader.read(start));
  }
}
