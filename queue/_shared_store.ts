// A queue's items in shared memory: encoded values in a heap that grows, behind one brief lock.
// Values are encoded before the lock is taken and decoded after it is released. The control words:
//
//   CONSUMERS, PRODUCERS, DRAINERS   wait lists
//   STATE                            twice the size, plus 1 once closed
//   ABORTED                          1 once aborted; written before the closed bit
//   LOCK                             two words
//   HEAP_END, USED                   the heap's words, and how many its records need
//   ORDER...                         the order's own
//
// Closing takes no lock. A push counts its items in STATE before it adds them, with an exchange
// that fails after a close, so the size of a closed queue only falls.

import {
  allocate,
  blockSize,
  free,
  growHeap,
  HEAP_OVERHEAD,
  initHeap,
  rebuildHeap,
} from "../_internal/shared_heap.ts";
import { copyWords, encodeValue } from "../_internal/value/encoder.ts";
import { WaitList } from "../sync/_wait_list.ts";
import { capacityOf, CREATE, POP, PUSH, type QueueOptions } from "./_base_queue.ts";
import { BriefLock, TRY_PATIENCE, WAIT_PATIENCE } from "./_brief_lock.ts";
import {
  type ByteLimitOptions,
  CopiedMessages,
  type FullHandle,
  Growable,
  handleFor,
  keep,
  maxBytesOf,
  type Message,
  tooLarge,
} from "./_shared_memory.ts";
import { LENGTH, NONE, type Order } from "./_shared_order.ts";
import type { Rank, Store } from "./_store.ts";

const CONSUMERS = 0;
const PRODUCERS = 1;
const DRAINERS = 2;
const STATE = 16;
const ABORTED = 17;
const LOCK = 32;
const HEAP_END = 34;
const USED = 35;
const ORDER = 36;

const ENCODING = { what: PUSH };
/** The heap's own words. */
const RESERVED = HEAP_OVERHEAD - 1;

/** How one kind of shared queue is put together. */
export interface Plan<Placement> {
  readonly kind: string;
  /** Checked options that `from` needs, beside the limits. */
  readonly settings?: object;
  /** How many control words the order has. */
  readonly words: number;
  order(control: Int32Array): Order<Placement>;
}

export class SharedStore<T, Placement> implements Store<T, Placement> {
  readonly capacity: number;
  readonly consumers: WaitList;
  readonly producers: WaitList;
  readonly drainers: WaitList;
  retryIn: number | undefined = undefined;
  retryAt: number | undefined = undefined;
  readonly #handle: FullHandle<string, unknown>;
  readonly #control: Int32Array;
  readonly #data: Growable;
  readonly #lock: BriefLock;
  readonly #order: Order<Placement>;
  /** A batch that waits for room is tried after every pop, and must not be summed each time. */
  readonly #batchWords = new WeakMap<readonly Message[], number>();

  constructor(options: QueueOptions & ByteLimitOptions, plan: Plan<Placement>) {
    this.capacity = capacityOf(options);
    const limits = { capacity: this.capacity, maxBytes: maxBytesOf(CREATE, options) };
    this.#handle = handleFor(plan.kind, { ...plan.settings, ...limits }, ORDER + plan.words);
    const control = this.#control = new Int32Array(this.#handle.buffer);
    this.consumers = new WaitList(control, CONSUMERS);
    this.producers = new WaitList(control, PRODUCERS);
    this.drainers = new WaitList(control, DRAINERS);
    this.#data = new Growable(this.#handle.data);
    this.#lock = new BriefLock(control, LOCK, () => this.#repair());
    this.#order = plan.order(control.subarray(ORDER));
  }

  get handle(): FullHandle<string, unknown> {
    this.#order.beforeSharing?.();
    return this.#handle;
  }

  get size(): number {
    return Atomics.load(this.#control, STATE) >> 1;
  }

  get closed(): boolean {
    return (Atomics.load(this.#control, STATE) & 1) === 1;
  }

  get aborted(): boolean {
    // The flag is written first, and a thread may stop before it has closed the queue.
    return this.closed && Atomics.load(this.#control, ABORTED) === 1;
  }

  rank(placement: Placement | undefined): Rank {
    return this.#order.rank(placement);
  }

  pack(item: T): Message {
    return keep(encodeValue(item, ENCODING));
  }

  checkFit(messages: readonly Message[]): void {
    const words = RESERVED + this.#wordsFor(messages);
    if (words > this.#data.maxLength) throw tooLarge(PUSH, words, this.#data.maxLength);
  }

  put(messages: readonly Message[], rank: Rank, waiting: boolean): boolean {
    this.retryIn = undefined;
    if (this.closed || this.size + messages.length > this.capacity) return false;
    if (messages.length === 0) return true;
    if (!this.#acquire(PUSH, waiting ? WAIT_PATIENCE : TRY_PATIENCE)) return false;
    let added;
    try {
      added = this.#add(messages, rank);
    } catch (error) {
      this.#lock.recover();
      throw error;
    }
    this.#lock.release();
    return added;
  }

  take(max: number, waiting: boolean): T[] {
    this.retryIn = this.retryAt = undefined;
    if (this.size === 0 && !this.#order.needsEmptyRemove) return [];
    return this.#acquire(POP, waiting ? WAIT_PATIENCE : TRY_PATIENCE)
      ? this.#removeAndRelease(max, false)
      : [];
  }

  takeAll(): T[] {
    if (this.size === 0) return [];
    this.#acquire("clear queue", Infinity);
    return this.#removeAndRelease(Infinity, true);
  }

  close(): void {
    Atomics.or(this.#control, STATE, 1);
    // A thread that died may have left a wake-up half made, so notify unconditionally.
    this.producers.wakeAfterCrash();
    this.consumers.wakeAfterCrash();
  }

  abort(): void {
    Atomics.store(this.#control, ABORTED, 1);
    this.close();
  }

  threadStopped(thread: number): void {
    this.#lock.recover(thread);
    for (const list of [this.consumers, this.producers, this.drainers]) list.wakeAfterCrash();
  }

  #acquire(action: string, patience: number): boolean {
    if (!this.#lock.acquire(action, patience)) {
      this.retryIn = this.#lock.retryIn;
      return false;
    }
    if (this.#control[HEAP_END] !== this.#data.words.length) this.#data.refresh();
    return true;
  }

  #wordsFor(messages: readonly Message[]): number {
    if (messages.length === 1) return blockSize(this.#order.header + messages[0]!.length);
    let words = this.#batchWords.get(messages);
    if (words !== undefined) return words;
    words = 0;
    for (const { length } of messages) words += blockSize(this.#order.header + length);
    this.#batchWords.set(messages, words);
    return words;
  }

  #add(messages: readonly Message[], rank: Rank): boolean {
    const control = this.#control;
    const { header } = this.#order;
    const state = Atomics.load(control, STATE);
    const used = control[USED]! + this.#wordsFor(messages);
    if ((state & 1) === 1 || (state >> 1) + messages.length > this.capacity) return false;
    if (RESERVED + used > this.#data.maxLength) return false;
    const records: number[] = [];
    for (const { words, length } of messages) {
      const record = this.#allocate(header + length);
      if (record < 0) break;
      this.#data.words[record + LENGTH] = length;
      copyWords(words, 0, length, this.#data.words, record + header);
      if ((records.push(record) & 0xffff) === 0) this.#lock.showProgress();
    }
    if (
      records.length < messages.length ||
      Atomics.compareExchange(control, STATE, state, state + records.length * 2) !== state
    ) {
      for (const record of records) free(this.#data.words, 0, record);
      return false;
    }
    this.#order.add(this.#data.words, records, rank);
    control[USED] = used;
    return true;
  }

  /** Room for a record, growing the heap if need be, or -1 at the limit. */
  #allocate(length: number): number {
    const end = this.#control[HEAP_END]!;
    const record = end === 0 ? -1 : allocate(this.#data.words, 0, length);
    if (record >= 0) return record;
    const heap = this.#data.grow(Math.max(end, RESERVED) + blockSize(length));
    (end === 0 ? initHeap : growHeap)(heap, 0, heap.length);
    this.#control[HEAP_END] = heap.length;
    return allocate(heap, 0, length);
  }

  #removeAndRelease(max: number, early: boolean): T[] {
    const control = this.#control;
    const heap = this.#data.words;
    const order = this.#order;
    const copies = new CopiedMessages();
    // Call `remove` once even if the queue is empty, since that resets the priority levels' turns.
    const most = Math.min(max, this.size || 1);
    try {
      while (copies.count < most) {
        const record = order.remove(heap, early);
        if (record === NONE) break;
        const length = heap[record + LENGTH]!;
        copies.add(heap, record + order.header, length);
        free(heap, 0, record);
        control[USED]! -= blockSize(order.header + length);
        if ((copies.count & 0xffff) === 0) this.#lock.showProgress();
      }
    } catch (error) {
      this.#lock.recover();
      throw error;
    }
    if (copies.count > 0) Atomics.sub(control, STATE, copies.count * 2);
    this.#lock.release();
    this.retryIn = order.dueIn;
    this.retryAt = order.dueAt;
    return copies.decode() as T[];
  }

  /** Works out everything else from the order's lists. */
  #repair(): void {
    const control = this.#control;
    const heap = this.#data.refresh();
    const records = this.#order.rebuild(heap);
    if (heap.length > 0) rebuildHeap(heap, 0, heap.length, records);
    control[HEAP_END] = heap.length;
    control[USED] = 0;
    for (const record of records) {
      control[USED] += blockSize(this.#order.header + heap[record + LENGTH]!);
    }
    Atomics.add(control, STATE, (records.length - this.size) * 2);
  }
}
