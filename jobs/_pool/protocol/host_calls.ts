// A task's call of a function on the host. The reply comes by message, or, for a caller that is
// blocked and can receive none, in growable shared memory:  SIGNAL | OUTCOME | encoded value ...

import { describe } from "../../../_internal/arguments.ts";
import { allocateShared, type SharedObject } from "../../../_internal/shared.ts";
import { ValueReader } from "../../../_internal/value/decoder.ts";
import { type Encoded, encodeValue } from "../../../_internal/value/encoder.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { type Call, encodeThrown, moved, pack, type Parcel, toParcel, unpack } from "./messages.ts";
import type { Parent } from "../worker/parent.ts";
import type { Thread } from "../host/thread.ts";

const SIGNAL = 0;
const OUTCOME = 1;
const VALUE = 2;
const RETURNED = 1;
const THREW = 2;
const FIRST_BYTES = 1 << 16;
const MAX_BYTES = 1 << 30;

/** The worker's side. */
export class HostCaller {
  readonly #parent: Parent;
  readonly #waiting = new Map<number, (failed: boolean, parcel: Parcel) => void>();
  #calls = 0;
  #spare: SharedArrayBuffer | undefined;

  constructor(parent: Parent) {
    this.#parent = parent;
  }

  async call(name: string, input: unknown): Promise<unknown> {
    const call = this.#send(name, input);
    const [failed, parcel] = await new Promise<[boolean, Parcel]>((resolve) => {
      this.#waiting.set(call, (...reply) => resolve(reply));
    });
    if (failed) throw unpack(parcel);
    return unpack(parcel);
  }

  replied(call: number, failed: boolean, parcel: Parcel): void {
    this.#waiting.get(call)?.(failed, parcel);
    this.#waiting.delete(call);
  }

  callSync(name: string, input: unknown): unknown {
    const reply = this.#spare ?? allocateShared("host call", FIRST_BYTES, MAX_BYTES);
    // Not spare while a reply may still be written to it, which an interrupted wait leaves for
    // good.
    this.#spare = undefined;
    const words = new Int32Array(reply, 0, VALUE);
    Atomics.store(words, OUTCOME, 0);
    this.#send(name, input, reply);
    const outcome = new WaitList(words, SIGNAL).waitSync({
      action: "call host",
      attempt: () => Atomics.load(words, OUTCOME) || PENDING,
    });
    const value = new ValueReader(reply).read(VALUE);
    if (reply.byteLength === FIRST_BYTES) this.#spare = reply;
    if (outcome === THREW) throw value;
    return value;
  }

  #send(name: string, input: unknown, reply?: SharedArrayBuffer): number {
    const parcel = pack(`send the input of host function ${describe(name)}`, input);
    const call = ++this.#calls;
    this.#parent.post({ bobbin: "call", call, name: String(name), parcel, reply }, moved(parcel));
    return call;
  }
}

/** The host's side: runs the function and replies. It never rejects. */
export async function answer(
  { call, name, parcel, reply }: Call,
  functions: object,
  thread: Thread,
  found: (object: SharedObject) => void,
): Promise<void> {
  const cargo = reply === undefined;
  const send = (failed: boolean, encoded: Encoded) => {
    if (reply !== undefined) return write(reply, failed ? THREW : RETURNED, encoded);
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

function write(reply: SharedArrayBuffer, outcome: number, { words, length }: Encoded): void {
  const bytes = (VALUE + length) * 4;
  if (bytes > MAX_BYTES) {
    throw new RangeError(
      `Cannot reply to a blocking call: the limit is 1 GiB, received ${bytes} bytes`,
    );
  }
  // In whole pages, which keeps every kind of view aligned.
  if (bytes > reply.byteLength) reply.grow(Math.ceil(bytes / FIRST_BYTES) * FIRST_BYTES);
  const target = new Int32Array(reply, 0, VALUE + length);
  target.set(words.subarray(0, length), VALUE);
  Atomics.store(target, OUTCOME, outcome);
  new WaitList(target, SIGNAL).wake();
}
