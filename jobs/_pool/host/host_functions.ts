import { describe } from "../../../_internal/arguments.ts";
import type { SharedObject } from "../../../_internal/shared.ts";
import { type Encoded, encodeValue } from "../../../_internal/value/encoder.ts";
import { WaitList } from "../../../sync/_wait_list.ts";
import {
  MAX_BYTES,
  OUTCOME,
  PAGE_BYTES,
  RETURNED,
  SIGNAL,
  THREW,
  VALUE,
} from "../protocol/blocking_reply.ts";
import { type Call, encodeThrown, moved, toParcel, unpack } from "../protocol/messages.ts";
import type { WorkerThread } from "./thread.ts";

/** Runs the one of the pool's `functions` that a task has called, and replies. It never rejects. */
export async function answerCall(
  { call, name, parcel, reply }: Call,
  functions: object,
  thread: WorkerThread,
  found: (object: SharedObject) => void,
): Promise<void> {
  const cargo = reply === undefined;
  const send = (failed: boolean, encoded: Encoded) => {
    if (reply !== undefined) return writeBlockingReply(reply, failed ? THREW : RETURNED, encoded);
    encoded.cargo?.shared.forEach(found);
    const parcel = toParcel(encoded);
    thread.post({ bobbin: "reply", call, failed, parcel }, moved(parcel));
  };
  try {
    const offered = Object.hasOwn(functions, name) ? Reflect.get(functions, name) : undefined;
    if (typeof offered !== "function") {
      throw new TypeError(`Cannot call host: the pool offers no function ${describe(name)}`);
    }
    const value: unknown = await offered.call(functions, unpack(parcel, found));
    const what = `send the result of host function ${describe(name)}`;
    send(false, encodeValue(value, { what, cargo }));
  } catch (error) {
    send(true, encodeThrown(error, cargo));
  }
}

function writeBlockingReply(
  reply: SharedArrayBuffer,
  outcome: number,
  { words, length }: Encoded,
): void {
  const bytes = (VALUE + length) * 4;
  if (bytes > MAX_BYTES) {
    throw new RangeError(
      `Cannot reply to a blocking call: the limit is 1 GiB, received ${bytes} bytes`,
    );
  }
  // In whole pages, which keeps every kind of view aligned.
  if (bytes > reply.byteLength) reply.grow(Math.ceil(bytes / PAGE_BYTES) * PAGE_BYTES);
  const target = new Int32Array(reply, 0, VALUE + length);
  target.set(words.subarray(0, length), VALUE);
  Atomics.store(target, OUTCOME, outcome);
  new WaitList(target, SIGNAL).wake();
}
