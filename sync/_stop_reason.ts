// The memory of a stop source, in words:
//
//   STOPPED   0 while running, NO_REASON, or WITH_REASON once the reason is whole
//   CLAIMED   1 once some thread has won the right to give the reason
//   SOURCE    PRIVATE while one object alone can request the stop, then either SHARED or GONE
//   ID        two words that name the source, since a buffer has no identity across threads
//   REASON..  the encoded reason

import { decodeValue } from "../_internal/value/decoder.ts";
import { encodeValue } from "../_internal/value/encoder.ts";
import { nextSerial, pause, threadId } from "../_internal/runtime.ts";

export const STOPPED = 0;
const CLAIMED = 1;
const SOURCE = 2;
const ID = 3;
const REASON = 5;
/** Leaves 4 KiB for the reason. */
export const SOURCE_WORDS = 1029;

const NO_REASON = 1;
const WITH_REASON = 2;

const PRIVATE = 0;
const SHARED = 1;
const GONE = 2;

/** Fills the memory of a new source. */
export function initializeSource(words: Int32Array): void {
  words[ID] = threadId();
  words[ID + 1] = nextSerial();
}

export function sourceIdOf(words: Int32Array): string {
  return `${words[ID]}.${words[ID + 1]}`;
}

/** Records that a handle of the source exists, so that a stop may come at any time. */
export function markSourceShared(words: Int32Array): void {
  Atomics.store(words, SOURCE, SHARED);
}

/** Records that the source object has been collected, and wakes those who watch for its stop. */
export function markSourceGone(words: Int32Array): void {
  if (Atomics.compareExchange(words, SOURCE, PRIVATE, GONE) !== PRIVATE) return;
  Atomics.notify(words, STOPPED);
}

export function isSourceGone(words: Int32Array): boolean {
  return Atomics.load(words, SOURCE) === GONE;
}

/** Requests the stop, and answers whether this request was the first. */
export function writeStop(words: Int32Array, reason: unknown): boolean {
  const encoded = Atomics.load(words, STOPPED) === 0 ? encodeReason(reason) : undefined;
  const first = Atomics.exchange(words, CLAIMED, 1) === 0;
  if (first && encoded !== undefined) words.set(encoded, REASON);
  // A later caller must also return with the stop in force. It gives the first a moment to finish
  // writing the reason, but cannot wait for it, because that thread may have been killed.
  for (let i = 0; !first && i < 10_000 && Atomics.load(words, STOPPED) === 0; i++) pause();
  Atomics.compareExchange(words, STOPPED, 0, first && encoded ? WITH_REASON : NO_REASON);
  Atomics.notify(words, STOPPED);
  return first;
}

/** The reason for the stop at `index`. Only a source's own word has one stored beside it. */
export function readReason(words: Int32Array, index: number): unknown {
  if (index === STOPPED && Atomics.load(words, STOPPED) === WITH_REASON) {
    return decodeValue(words.slice(REASON));
  }
  return new DOMException("A stop was requested", "AbortError");
}

function encodeReason(reason: unknown): Int32Array | undefined {
  if (reason === undefined) return undefined;
  try {
    const { words, length } = encodeValue(reason, { what: "share stop reason", rebuilds: false });
    return length <= SOURCE_WORDS - REASON ? words.subarray(0, length) : undefined;
  } catch {
    return undefined;
  }
}
