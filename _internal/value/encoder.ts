import type { Cargo } from "./cargo.ts";
import { Refusal } from "./refusal.ts";
import { ValueWriter, type WriteOptions } from "./writer.ts";

export type { Cargo };

/** Options for {@linkcode encodeValue}. */
export interface EncodeOptions extends WriteOptions {
  /** The action, for messages: "send task input". */
  what: string;
}

/** An encoded value, valid until the thread's next {@linkcode encodeValue}. */
export interface Encoded {
  /** The message, from index 0. */
  words: Int32Array;
  /** The number of words used. */
  length: number;
  /** What must go by `postMessage`, if anything. It is the caller's to keep. */
  cargo: Cargo | undefined;
}

/** Up to this many words, a loop is faster than making a view for `set`. */
const SHORT_COPY = 48;

/** Absent while in use, so that a getter which encodes gets a new writer. */
let idle: ValueWriter | undefined;
/** Reused for small messages only, since it keeps what it holds until the thread's next one. */
let result: Encoded | undefined;

/**
 * Encodes what `structuredClone` can clone, as a snapshot. Errors keep their
 * class and properties; views carry only the bytes that they can see.
 *
 * @throws {DOMException} `DataCloneError`, with the path, for what cannot be cloned.
 * @throws {TypeError} For shared memory or a platform object without `cargo`.
 * @throws {RangeError} Past 1,000 levels of nesting or 4 GiB of words.
 */
export function encodeValue(value: unknown, options: EncodeOptions): Encoded {
  const writer = idle ?? new ValueWriter();
  idle = undefined;
  try {
    const cargo = writer.message(value, options);
    const { words, length } = writer;
    if (cargo !== undefined || writer.isHuge) return { words, length, cargo };
    result ??= { words, length, cargo };
    result.words = words;
    result.length = length;
    return result;
  } catch (thrown) {
    throw thrown instanceof Refusal ? thrown.toError(options.what) : thrown;
  } finally {
    writer.reset();
    writer.shrink();
    idle = writer;
  }
}

/** Copies `length` words between ranges that do not overlap. */
export function copyWords(
  from: Int32Array,
  start: number,
  length: number,
  to: Int32Array,
  at: number,
): void {
  // V8 copies shared memory a byte at a time, five times slower than this loop, unless both ends
  // are equally far from a multiple of eight bytes.
  if (length > SHORT_COPY && ((start ^ at) & 1) === 0) {
    to.set(from.subarray(start, start + length), at);
  } else for (let i = 0; i < length; i++) to[at + i] = from[start + i]!;
}
