import { Chain } from "../../../_internal/chain.ts";
import { runtime } from "../../../_internal/runtime.ts";
import { allocate, free } from "../../../_internal/shared_heap.ts";
import { copyWords, type Encoded, encodeValue } from "../../../_internal/value/encoder.ts";
import { SERIALIZED_VALUES } from "../../../_internal/value/plain_data.ts";
import type { WorkerSupervisor } from "./supervisor.ts";
import type { WorkerHandle } from "./worker_handle.ts";
import { moved, toParcel } from "../protocol/messages.ts";
import * as layout from "../protocol/ring.ts";
import { type Task, type TaskExtras, TaskName } from "./task.ts";

/**
 * An input up to this long never needs the host again once it is in the ring, so its task can start
 * while the host is blocked.
 */
const SMALL_INPUT_WORDS = 1 << 14;
/** A longer input goes by message, which moves it, where the ring would copy it in and out. */
const MAX_INPUT_WORDS = 1 << 20;
/** Large inputs leave a quarter of the heap to small ones, and past that go by message too. */
const LARGE_INPUTS_WORDS = layout.HEAP_WORDS / 4 * 3;
/** The most that is sent to every worker unasked: 64 KiB of text may be written as UTF-16. */
const MAX_SENT_WORDS = 2 * SMALL_INPUT_WORDS;
/** On Bun, a long string is sent unasked to up to this many workers. */
const FEW_WORKERS = 4;
/** Names past these limits travel with each input, so that mistaken ones cannot fill the heap. */
const MAX_NAMES = 256;
const MAX_NAME_LENGTH = 256;
const NO_WORDS = new Int32Array(0);
/** Backlogged inputs up to this long are kept in plain arrays, which are far cheaper to make. */
const SHORT = 32;
const scratch = new Int32Array(SHORT);

/** Gets tasks into the ring, in order, and holds those that do not fit yet. */
export class Outbox {
  /** The task in each slot. */
  readonly tasks: (Task | undefined)[];
  readonly backlog: Chain<Task> = new Chain();
  /** How many tasks are in slots. */
  published = 0;
  readonly #ring: layout.Ring;
  readonly #supervisor: WorkerSupervisor;
  readonly #names = new Map<string, TaskName>();
  #serial = 0;
  /** The words of the heap that large inputs hold. */
  #largeWords = 0;

  constructor(ring: layout.Ring, supervisor: WorkerSupervisor) {
    this.#ring = ring;
    this.#supervisor = supervisor;
    this.tasks = new Array(ring.slots).fill(undefined);
  }

  name(text: string): TaskName {
    return this.#names.get(text) ?? this.#newName(text);
  }

  /** Encodes an input for the route that it would take now. */
  encode(name: TaskName, input: unknown, transfer: readonly object[] | undefined): Encoded {
    const { encoding } = name;
    encoding.room = this.#room;
    const encoded = encodeValue(
      name.place === 0 ? [name.text, input] : input,
      transfer === undefined ? encoding : { ...encoding, transfer },
    );
    // Looking an input over for Bun's own copy is wasted on a tiny one, so it is only done if the
    // last input of this task was not. Each value takes at least a word.
    encoding.native = encoded.length >= SERIALIZED_VALUES || encoded.cargo !== undefined;
    return encoded;
  }

  /** The longest input that would go in the ring now, in words. */
  get #room(): number {
    const left = this.backlog.size > 0 ? 0 : LARGE_INPUTS_WORDS - this.#largeWords;
    return Math.max(SMALL_INPUT_WORDS, Math.min(left, MAX_INPUT_WORDS));
  }

  /** Publishes a task, or adds it to the backlog. */
  add(task: Task, encoded: Encoded): void {
    let { words, length } = encoded;
    if (encoded.cargo !== undefined || length > this.#room) {
      task.ensureExtras().parcel = toParcel(encoded);
      task.ensureExtras().shared = encoded.cargo?.shared;
      task.ensureExtras().shared?.forEach(this.#supervisor.shared.add);
      task.flags |= layout.PARCEL;
      // Shared memory costs nothing to send to everyone. The task can then start while the host is
      // blocked, as it may well be, on the very object it has passed.
      if (length <= MAX_SENT_WORDS && encoded.cargo?.values.every(this.#isFreeToSend)) {
        task.flags |= layout.SENT;
      }
      words = NO_WORDS;
      length = 0;
    }
    if (this.backlog.size === 0) {
      if (this.#publish(task, words, length)) return;
      Atomics.store(this.#ring.words, layout.BACKLOG, 1);
    }
    task.words = keep(words, length);
    this.backlog.push(task);
  }

  /** Publishes what now fits of the backlog, and answers whether there was any. */
  flush(): boolean {
    const { backlog } = this;
    const before = backlog.size;
    if (before === 0) return false;
    for (let task = backlog.first; task !== undefined; task = backlog.first) {
      if (!this.#publish(task, restore(task.words!), task.words!.length)) break;
      task.words = undefined;
      backlog.remove(task);
    }
    if (backlog.size === 0) Atomics.store(this.#ring.words, layout.BACKLOG, 0);
    return backlog.size < before;
  }

  /** Takes a task out of its slot or the backlog. */
  remove(task: Task): void {
    if (task.slot < 0) {
      task.words = undefined;
      this.backlog.remove(task);
      if (this.backlog.size === 0) Atomics.store(this.#ring.words, layout.BACKLOG, 0);
      return;
    }
    // The slot's STATE is left as it is: no worker claims a slot that has an owner, and writing to
    // it would cost a cache miss.
    this.tasks[task.slot] = undefined;
    this.published--;
    task.slot = -1;
    if (task.block === 0) return;
    free(this.#ring.words, this.#ring.heap, task.block);
    this.#largeWords -= task.extras?.largeWords ?? 0;
  }

  /** Sends a task's parcel to the worker that asked for it. */
  deliver(task: Task, worker: WorkerHandle): void {
    const { parcel, serial } = task.ensureExtras();
    task.ensureExtras().parcel = undefined;
    worker.thread.post(
      { bobbin: "parcel", slot: task.slot, serial, parcel: parcel! },
      moved(parcel!),
    );
  }

  /** Sends a new worker the inputs and offers that were posted before it could receive them. */
  sendPendingMessages(worker: WorkerHandle): void {
    if (this.published === 0) return;
    for (const task of this.tasks) if (task !== undefined) this.#announce(task, worker);
  }

  #isFreeToSend = (value: unknown): boolean => {
    if (typeof value !== "string") return isShared(value);
    return runtime() === "bun" && this.#supervisor.workers.length <= FEW_WORKERS;
  };

  #announce({ flags, slot, extras }: Task, worker: WorkerHandle): void {
    if (extras === undefined || (extras.target ?? worker) !== worker) return;
    const { serial, parcel, target } = extras;
    if (flags & layout.SENT) {
      worker.thread.post({ bobbin: "parcel", slot, serial, parcel: parcel! });
    }
    if (target !== undefined) worker.thread.post({ bobbin: "offer", slot, serial });
  }

  #publish(task: Task, source: Int32Array, length: number): boolean {
    const ring = this.#ring;
    const { words } = ring;
    const slot = ring.reserve(this.tasks);
    if (slot < 0) return false;
    const at = ring.at(slot);
    let input = at + layout.INLINE;
    if (length > layout.INLINE_WORDS) {
      const large = length > SMALL_INPUT_WORDS;
      // With one word more, it can start at a multiple of eight bytes, where it is copied fastest.
      const block = allocate(words, ring.heap, length + 1);
      if (block >= 0) {
        task.block = block;
        input = block + block % 2;
        if (large) this.#largeWords += task.ensureExtras().largeWords = length;
      } else if (!large && ring.hasQueued()) return false;
      else {
        // Waiting for running tasks to free the heap could leave a worker idle.
        task.ensureExtras().parcel = toParcel({ words: source, length, cargo: undefined });
        task.flags |= layout.PARCEL;
        length = 0;
      }
    }
    copyWords(source, 0, length, words, input);
    words[at + layout.INFO] = task.name.place << layout.NAME_SHIFT | task.flags;
    words[at + layout.INPUT] = input;
    if (task.extras !== undefined) this.#writeExtras(task.extras, at);
    task.slot = slot;
    this.tasks[slot] = task;
    const target = task.extras?.target;
    ring.publish(slot, target === undefined ? 0 : target.id);
    this.#supervisor.wakeOne(++this.published === 1);
    if (task.flags & layout.SENT || target !== undefined) {
      for (const worker of this.#supervisor.workers) this.#announce(task, worker);
    }
    return true;
  }

  #writeExtras(extras: TaskExtras, at: number): void {
    const { words, doubles } = this.#ring;
    doubles[(at + layout.TIMEOUT) >> 1] = extras.timeout;
    doubles[(at + layout.DEADLINE) >> 1] = extras.deadline;
    doubles[(at + layout.SUBMITTED) >> 1] = extras.submitted;
    words[at + layout.SERIAL] = extras.serial = this.#serial = (this.#serial + 1) | 0;
    words[at + layout.CREDIT] = extras.sink?.credit ?? 0;
  }

  #newName(text: string): TaskName {
    const name = new TaskName(text);
    if (this.#names.size >= MAX_NAMES || text.length > MAX_NAME_LENGTH) return name;
    const { words, length } = encodeValue(text, name.encoding);
    name.place = Math.max(0, allocate(this.#ring.words, this.#ring.heap, length));
    if (name.place === 0) return name;
    copyWords(words, 0, length, this.#ring.words, name.place);
    this.#names.set(text, name);
    return name;
  }
}

function keep(words: Int32Array, length: number): Int32Array | number[] {
  if (length > SHORT) return words.slice(0, length);
  const kept = new Array<number>(length);
  for (let i = 0; i < length; i++) kept[i] = words[i]!;
  return kept;
}

function restore(kept: Int32Array | number[]): Int32Array {
  if (!Array.isArray(kept)) return kept;
  for (let i = 0; i < kept.length; i++) scratch[i] = kept[i]!;
  return scratch;
}

function isShared(value: unknown): boolean {
  return (ArrayBuffer.isView(value) ? value.buffer : value) instanceof SharedArrayBuffer;
}
