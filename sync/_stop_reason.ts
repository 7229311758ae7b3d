// The memory of a stop source, in words:
//
//   STOPPED   0 while running, NO_REASON, or WITH_REASON once the reason is whole
//   CLAIMED   1 once some thread has won the right to give the reason
//   REASON..  the encoded reason

import { decodeValue } from "../_internal/value/decoder.ts";
import { encodeValue } from "../_internal/value/encoder.ts";
import { pause } from "../_internal/runtime.ts";

export const STOPPED = 0;
const CLAIMED = 1;
const REASON = 2;
export const SOURCE_WORDS = REASON + 1024;

const NO_REASON = 1;
const WITH_REASON = 2;

/** Requests the stop, and answers whether this request was the first. */
export function writeStop(words: Int32Array, reason: unknown): boolean {
  const encoded = Atomics.load(words, STOPPED) === 0 ? encodeReason(reason) : undefined;
  const first = Atomics.exchange(words, CLAIMED, 1) === 0;
  if (first && encoded !== undefined) words.set(encoded, REASON);
  // A later caller must also return with the stop in force. It gives the winner a moment to finish
  // the reason, but cannot depend on it: that thread may have been killed.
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
