import type { SharedObject } from "../../../_internal/shared.ts";
import { ValueReader } from "../../../_internal/value/decoder.ts";
import { rebuild } from "../../../queue/_carried_kinds.ts";
import type { Alarm } from "../../../sync/_alarm.ts";
import { FENCE, INTERRUPT, Mailbox, type RecordReader, STAGE } from "../protocol/mailbox.ts";
import type { WorkerThread } from "./thread.ts";

/**
 * A worker's place in its pool.
 *
 * | status   | claims tasks | mailbox is read | next                                         |
 * | -------- | ------------ | --------------- | -------------------------------------------- |
 * | serving  | yes          | yes             | any below                                    |
 * | spent    | no           | yes             | closing, once its last tasks have ended      |
 * | closing  | no           | yes             | removed, after its teardown                  |
 * | draining | no           | yes             | removed, once only stuck tasks are left      |
 * | removed  | no           | no              | forgotten, once it exits or is given up      |
 */
export type WorkerStatus = "serving" | "spent" | "closing" | "draining" | "removed";

/** A pool's worker, as the host knows it. */
export class WorkerHandle implements RecordReader {
  readonly id: number;
  /** The back-off's generation when it was started. */
  readonly generation: number;
  readonly mailbox: Mailbox = new Mailbox();
  readonly reader: ValueReader = new ValueReader(this.mailbox.words.buffer, rebuild);
  thread!: WorkerThread;
  status: WorkerStatus = "serving";
  /** The time limit of its present status. */
  alarm: Alarm | undefined;
  /** For how many milliseconds it has left a ping unanswered, if one is under way. */
  unansweredFor: number | undefined;
  /** When it is stopped even if it still has tasks that are not stuck. */
  drainUntil: number | undefined;
  /** How many pending tasks are for this worker alone. */
  addressedTasks = 0;
  /**
   * The shared objects of the tasks that it was running when it was removed. They are kept from the
   * garbage collector until its exit is certain, so that the locks it holds can be released.
   */
  heldObjects: SharedObject[] = [];
  exited = false;
  readonly #onRecord: (worker: WorkerHandle, kind: number, slot: number, at: number) => void;

  constructor(
    id: number,
    generation: number,
    onRecord: (worker: WorkerHandle, kind: number, slot: number, at: number) => void,
  ) {
    this.id = id;
    this.generation = generation;
    this.#onRecord = onRecord;
  }

  get stage(): number {
    return Atomics.load(this.mailbox.words, STAGE);
  }

  record(kind: number, slot: number, at: number): void {
    this.#onRecord(this, kind, slot, at);
  }

  setFence(fenced: boolean): void {
    Atomics.store(this.mailbox.words, FENCE, fenced ? 1 : 0);
  }

  setInterrupt(interrupted: boolean): void {
    Atomics.store(this.mailbox.words, INTERRUPT, interrupted ? 1 : 0);
    Atomics.notify(this.mailbox.words, INTERRUPT);
  }
}
