import type { SharedObject } from "../../../_internal/shared.ts";
import { ValueReader } from "../../../_internal/value/decoder.ts";
import type { Alarm } from "../../../sync/_alarm.ts";
import { FENCE, INTERRUPT, Mailbox, type RecordReader, STAGE } from "../protocol/mailbox.ts";
import type { Thread } from "./thread.ts";

/**
 * A worker's standing with its pool.
 *
 * | standing  | claims tasks | its records count | next                                     |
 * | --------- | ------------ | ----------------- | ---------------------------------------- |
 * | serving   | yes          | yes               | any below                                |
 * | closing   | no           | yes               | gone, after its teardown                 |
 * | condemned | no           | yes               | gone, once only stuck tasks are left     |
 * | gone      | no           | no                | forgotten, once it exits or is given up  |
 */
export type Standing = "serving" | "closing" | "condemned" | "gone";

/** A pool's worker, as the host knows it. */
export class Member implements RecordReader {
  readonly id: number;
  readonly mailbox: Mailbox = new Mailbox();
  readonly reader: ValueReader = new ValueReader(this.mailbox.words.buffer);
  thread!: Thread;
  standing: Standing = "serving";
  /** The time limit of its present standing. */
  alarm: Alarm | undefined;
  /** When it was sent a ping that it has not answered. */
  pinged: number | undefined;
  /**
   * The shared objects of the tasks it was running when it went, kept until its exit is certain.
   */
  held: SharedObject[] = [];
  exited = false;
  readonly #onRecord: (member: Member, kind: number, slot: number, at: number) => void;

  constructor(
    id: number,
    onRecord: (member: Member, kind: number, slot: number, at: number) => void,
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
