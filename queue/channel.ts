/**
 * Carries values between threads, as a channel does in Go.
 *
 * @module
 */
import { checkInteger, checkOptions } from "../_internal/arguments.ts";
import { DISPOSE, keyDisposer } from "../_internal/dispose.ts";
import { Opaque } from "../_internal/opaque.ts";
import { SHARED, type SharedHandle, THREAD_STOPPED } from "../_internal/shared.ts";
import { checkCanBlock } from "../sync/_park.ts";
import { PENDING } from "../sync/_wait_list.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "../sync/_wait_options.ts";
import type { TakeResult } from "./_base_queue.ts";
import { TRY_PATIENCE, WAIT_PATIENCE } from "./_brief_lock.ts";
import {
  type ChannelCore,
  CLOSED,
  CORE,
  NOT_READY,
  RECEIVE,
  refused,
  SEND,
  toChannelHandle,
} from "./_channel_core.ts";
import { ChannelRing, ringWords } from "./_channel_ring.ts";
import { readableOf, writableOf } from "./_channel_streams.ts";
import { BackOff } from "./_back_off.ts";
import { Rendezvous, RENDEZVOUS_WORDS } from "./_rendezvous.ts";
import { Case, closedToSends, Selection } from "./_selection.ts";
import {
  type ByteLimitOptions,
  handleFor,
  keep,
  maxBytesOf,
  type Message,
  open,
} from "./_shared_memory.ts";
import { valuesOf } from "./_values.ts";
import { ClosedError } from "./closed_error.ts";

const CREATE = "create channel";

/** Options for {@linkcode Channel}. */
export interface ChannelOptions extends ByteLimitOptions {
  /**
   * How many values it holds, up to 2^24. With 0, the default, each send waits for its receiver.
   */
  capacity?: number;
}

/**
 * Carries copies of values between threads, as a channel does in Go. Any number of threads may send
 * and receive. Each value is received once, in the order sent, and a send that gave up or threw was
 * not received.
 *
 * Promises that wait on one `Channel` object are served in the order they asked. Between threads a
 * rendezvous serves the longest waiter, and a buffered channel whoever comes first.
 *
 * @example
 * ```ts
 * import { Channel } from "@bobbin/kit/queue/channel";
 * import { assertEquals } from "@std/assert";
 *
 * const channel = new Channel<{ id: number }>({ capacity: 16 });
 * // In another thread, given the handle; a pool task takes the channel itself.
 * const there = Channel.from<{ id: number }>(channel.handle);
 * await there.send({ id: 1 });
 * there.close();
 *
 * assertEquals(await Array.fromAsync(channel), [{ id: 1 }]);
 * ```
 */
export class Channel<T> extends Opaque implements AsyncIterable<T>, Disposable {
  readonly #core: ChannelCore;
  readonly #sendBackOff: BackOff;
  readonly #receiveBackOff: BackOff;

  /** Creates an open, empty channel. */
  constructor(options: ChannelOptions = {}) {
    super();
    checkOptions(CREATE, options);
    const capacity = checkInteger(CREATE, "capacity", options.capacity ?? 0, 0, 2 ** 24);
    const settings = { capacity, maxBytes: maxBytesOf(CREATE, options) };
    const words = capacity === 0 ? RENDEZVOUS_WORDS : ringWords(capacity);
    const handle = toChannelHandle(handleFor("Channel", settings, words));
    this.#core = capacity === 0 ? new Rendezvous(handle) : new ChannelRing(handle);
    this.#sendBackOff = new BackOff(capacity);
    this.#receiveBackOff = new BackOff(capacity);
  }

  /** Opens, in this thread, the channel that `handle` stands for. */
  static from<T>(handle: SharedHandle<"Channel">): Channel<T> {
    return open("Channel", handle, (options: ChannelOptions) => new Channel<T>(options));
  }

  /** Plain data for {@linkcode Channel.from}, which any `postMessage` carries. */
  get handle(): SharedHandle<"Channel"> {
    return { ...this.#core.handle };
  }

  /** How many values it can hold; 0 for a rendezvous. */
  get capacity(): number {
    return this.#core.handle.options.capacity;
  }

  /** How many values it holds at this instant. Those of waiting senders do not count. */
  get size(): number {
    return this.#core.size;
  }

  /** Whether it refuses sends. It may still hold values. */
  get closed(): boolean {
    return this.#core.closed;
  }

  /**
   * Sends a copy, made during the call, waiting for room or a receiver. Giving up sends nothing.
   */
  send(value: T, options?: WaitOptions): Promise<void> {
    try {
      checkWait(SEND, options);
      const message = this.#core.encode(value);
      const { waiters } = this.#core.senders;
      if (waiters.size === 0 && this.#putSoon(message)) return Promise.resolve();
      return waiters.wait(this.#operation(keep(message)), options) as Promise<void>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The blocking form of {@linkcode Channel.send}. */
  sendSync(value: T, options?: SyncWaitOptions): void {
    checkCanBlock(SEND);
    checkWaitSync(SEND, options);
    const message = this.#core.encode(value);
    if (this.#putSoon(message)) return;
    this.#core.senders.waiters.waitSync(this.#operation(keep(message)), options);
  }

  /** Sends if there is room, or a receiver is waiting. Throws `ClosedError` if closed. */
  trySend(value: T): boolean {
    const core = this.#core;
    const message = core.encode(value);
    if (core.senders.waiters.size > 0 && !core.closed) return false;
    if (core instanceof ChannelRing) return this.#put(message, TRY_PATIENCE);
    return this.#operation(keep(message)).attemptOnce() !== PENDING;
  }

  /**
   * Waits for the next value. Throws `ClosedError` once closed and empty. Giving up takes nothing.
   */
  receive(options?: WaitOptions): Promise<T> {
    try {
      checkWait(RECEIVE, options);
      const { waiters } = this.#core.receivers;
      if (waiters.size === 0) {
        const value = this.#takeSoon();
        if (!refused(value)) return Promise.resolve(value as T);
      }
      return waiters.wait(this.#operation(), options).then(received<T>);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The blocking form of {@linkcode Channel.receive}. */
  receiveSync(options?: SyncWaitOptions): T {
    checkCanBlock(RECEIVE);
    checkWaitSync(RECEIVE, options);
    const value = this.#takeSoon();
    if (!refused(value)) return value as T;
    return received(this.#core.receivers.waiters.waitSync(this.#operation(), options));
  }

  /** Takes the next value if it holds one, or a sender is waiting. */
  tryReceive(): TakeResult<T> {
    const value = this.#core instanceof ChannelRing
      ? this.#take()
      : this.#operation().attemptOnce();
    if (!refused(value)) return { state: "ok", value: value as T };
    return { state: value === CLOSED ? "closed" : "empty" };
  }

  /** Refuses further sends, waiting ones too, on every thread. What was sent is still received. */
  close(): void {
    this.#core.close();
  }

  /** The same as {@linkcode Channel.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  private static readonly disposer: void = /* @__PURE__ */ keyDisposer(Channel, DISPOSE);

  /** Receives until it is closed and empty. Leaving the loop early does not close it. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return valuesOf((options) => this.receive(options), (value) => value);
  }

  /** A stream that receives one value for each read. Cancelling it does not close the channel. */
  toReadableStream(): ReadableStream<T> {
    return readableOf(this);
  }

  /** A stream that sends each chunk. Closing or aborting it closes the channel. */
  toWritableStream(): WritableStream<T> {
    return writableOf(this);
  }

  #put(message: Message, patience: number): boolean {
    const refusal = this.#core.send(message, patience);
    if (refusal === CLOSED) throw closedToSends();
    if (refusal === undefined && this.#core.awaited) this.#core.receivers.wake();
    return refusal === undefined;
  }

  #take(): unknown {
    const value = this.#core.receive();
    if (!refused(value) && this.#core.awaited) this.#core.senders.wake();
    return value;
  }

  #putSoon(message: Message): boolean {
    if (this.#put(message, WAIT_PATIENCE)) return true;
    for (let round = 0; this.#sendBackOff.spin(round); round++) {
      if (!this.#put(message, WAIT_PATIENCE)) continue;
      this.#sendBackOff.succeeded();
      return true;
    }
    return false;
  }

  #takeSoon(): unknown {
    let value = this.#take();
    for (let round = 0; value === NOT_READY && this.#receiveBackOff.spin(round); round++) {
      if ((value = this.#take()) !== NOT_READY) this.#receiveBackOff.succeeded();
    }
    return value;
  }

  #operation(message?: Message): Selection {
    return new Selection(message ? SEND : RECEIVE, [new Case(this.#core, message)]);
  }

  /** @ignore */
  get [CORE](): unknown {
    return this.#core;
  }

  /** @ignore */
  get [SHARED](): true {
    return true;
  }

  /** @ignore */
  [THREAD_STOPPED](thread: number): void {
    this.#core.threadStopped(thread);
  }
}

function received<T>(result: unknown): T {
  if (result === CLOSED) throw new ClosedError(`Cannot ${RECEIVE}: it is closed and empty`);
  return result as T;
}
