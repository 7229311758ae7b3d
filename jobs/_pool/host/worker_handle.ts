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
 * | closing  | no           | yes             | removed, after its teardown                  |
 * | draining | no           | yes             | removed, once only stuck tasks are left      |
 * | removed  | no           | no              | forgotten, once it exits or the wait runs out |
 */
export type WorkerStatus = "serving" | "closing" | "draining" | "removed";

/** A pool's worker, as the host knows it. */
export class WorkerHandle implements RecordReader {
  readonly id: number;
  readonly mailbox: Mailbox = new Mailbox();
  readonly reader: ValueReader = new ValueReader(this.mailbox.words.buffer, rebuild);
  thread!: WorkerThread;
  status: WorkerStatus = "serving";
  /** The time limit of its present status. */
  alarm: Alarm | undefined;
  /** When it was sent a ping that it has not answered. */
  pingedAt: number | undefined;
  /**
   * The shared objects of the tasks that it was running when it was removed. They are kept from the
   * garbage collector until its exit is certain, so that the locks it holds can be released.
   */
  heldObjects: SharedObject[] = [];
  exited = false;
  readonly #onRecord: (worker: WorkerHandle, kind: number, slot: number, at: number) => void;

  constructor(
    id: number,
    onRecord: (worker: WorkerHandle, kind: number, slot: number, at: number) => void,
  ) {
    this.id = id;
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
