import { describe } from "../../../_internal/arguments.ts";
import { allocateShared } from "../../../_internal/shared.ts";
import { ValueReader } from "../../../_internal/value/decoder.ts";
import { rebuild } from "../../../queue/_carried_kinds.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import {
  MAX_BYTES,
  OUTCOME,
  PAGE_BYTES,
  SIGNAL,
  THREW,
  VALUE,
} from "../protocol/blocking_reply.ts";
import { moved, pack, type Parcel, unpack } from "../protocol/messages.ts";
import type { HostPort } from "./host_port.ts";

/** Calls the pool's `functions` on the host, and waits for their replies. */
export class HostCaller {
  readonly #port: HostPort;
  readonly #waiting = new Map<number, (failed: boolean, parcel: Parcel) => void>();
  #calls = 0;
  #spare: SharedArrayBuffer | undefined;

  constructor(port: HostPort) {
    this.#port = port;
  }

  async call(slot: number, name: string, input: unknown): Promise<unknown> {
    const call = this.#send(slot, name, input);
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

  callSync(slot: number, name: string, input: unknown): unknown {
    const reply = this.#spare ?? allocateShared("host call", PAGE_BYTES, MAX_BYTES);
    // If the wait below is interrupted, the host may still write to this buffer later. So it is
    // kept for reuse only after the reply has been read.
    this.#spare = undefined;
    const words = new Int32Array(reply, 0, VALUE);
    Atomics.store(words, OUTCOME, 0);
    this.#send(slot, name, input, reply);
    const outcome = new WaitList(words, SIGNAL).waitSync({
      action: "call host",
      attempt: () => Atomics.load(words, OUTCOME) || PENDING,
    });
    const value = new ValueReader(reply, rebuild).read(VALUE);
    if (reply.byteLength === PAGE_BYTES) this.#spare = reply;
    if (outcome === THREW) throw value;
    return value;
  }

  #send(slot: number, name: string, input: unknown, reply?: SharedArrayBuffer): number {
    const parcel = pack(`send the input of host function ${describe(name)}`, input);
    const call = ++this.#calls;
    this.#port.post(
      { bobbin: "call", call, slot, name: String(name), parcel, reply },
      moved(parcel),
    );
    return call;
  }
}
