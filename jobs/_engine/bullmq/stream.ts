import { runInNoContext } from "../../../_internal/async_context.ts";
import { Alarm } from "../../../sync/_alarm.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import type { QueueSteps } from "./api.ts";
import { BACKGROUND } from "./connection.ts";
import type { RedisStore } from "./store.ts";

/** An entry of a queue's events, by field. */
export type QueueEvent = Record<string, string | undefined>;

const ACTION = "read events";
/** In milliseconds: how long a read blocks, and the rest after one that failed. */
const BLOCK = 5000;
const AFTER_ERROR = 250;
/** How long `catchUp` waits for a connection that may have broken. */
const PATIENCE = 5000;
/** The least time between two notes to Redis of how far the stream has been read. */
const MARK_EVERY = 250;

/**
 * Reads one queue's events in order, from the moment it was made, on a connection of its own. It
 * tells Redis how far it has come, so that no event is removed for its age before it is read.
 */
export class EventStream {
  readonly #store: RedisStore;
  readonly #queue: string;
  readonly #onEvents: (events: QueueEvent[]) => Promise<void> | void;
  readonly #advanced = new WaitList();
  #cursor: string | undefined;
  #nextMark: Alarm | undefined;

  /** Its place is fixed before any command that is sent after this call. */
  constructor(
    store: RedisStore,
    queue: string,
    onEvents: (events: QueueEvent[]) => Promise<void> | void,
  ) {
    this.#store = store;
    this.#queue = queue;
    this.#onEvents = onEvents;
    runInNoContext(() => this.#loop());
  }

  /** Waits until the events that Redis has by now have been handed on. */
  async catchUp(): Promise<void> {
    const last = await this.#store.run<string>(ACTION, "lastEvent", this.#queue);
    const attempt = () => this.#cursor !== undefined && !isBefore(this.#cursor, last) || PENDING;
    await this.#advanced.wait({ action: ACTION, attempt }, { timeout: PATIENCE });
  }

  /** Says that no events need be kept for this reader. If that is lost, its mark runs out. */
  close(): void {
    this.#nextMark?.cancel();
    this.#mark("");
  }

  async #loop(): Promise<void> {
    const store = this.#store;
    const { connection } = store;
    const reportBlocking = store.blockingReporter();
    let steps: QueueSteps | undefined;
    while (!connection.isClosed) {
      try {
        if (this.#cursor === undefined) {
          const last = await store.run<string>(BACKGROUND, "lastEvent", this.#queue);
          this.#mark(this.#cursor = last);
          this.#advanced.wake();
        }
        steps ??= await connection.call<QueueSteps>(BACKGROUND, () => this.#connect());
        const answer = await steps.readEvents(this.#cursor, BLOCK);
        reportBlocking();
        if (!connection.isClosed) await this.#handOn(answer?.[0]?.[1] ?? []);
      } catch (error) {
        reportBlocking({ error });
        await new Promise<void>((resolve) => new Alarm(AFTER_ERROR, resolve).unref());
      }
    }
  }

  #connect(): QueueSteps {
    const store = this.#store;
    return store.connection.own((client) => {
      const options = { ...store.options(client), autorun: false };
      return new store.settings.bullmq.QueueEvents(this.#queue.slice(0, -1), options);
    });
  }

  async #handOn(entries: [id: string, fields: string[]][]): Promise<void> {
    if (entries.length > 0) {
      const events = entries.map(([, fields]) => {
        const event: QueueEvent = {};
        for (let i = 0; i < fields.length; i += 2) event[fields[i]!] = fields[i + 1];
        return event;
      });
      await Promise.resolve(events).then(this.#onEvents).catch(this.#store.report);
      this.#cursor = entries.at(-1)![0];
      this.#advanced.wake();
    }
    this.#nextMark ??= new Alarm(MARK_EVERY, () => {
      this.#nextMark = undefined;
      this.#mark(this.#cursor!);
    }).unref();
  }

  /** Nothing depends on one mark, and a process that may only read cannot make any. */
  #mark(cursor: string): void {
    const store = this.#store;
    const args = [store.mark, cursor, store.settings.lockDuration + 2 * BLOCK];
    store.run(ACTION, "markRead", this.#queue, args).catch(() => {});
  }
}

function isBefore(a: string, b: string): boolean {
  const [[aTime, aCount], [bTime, bCount]] = [a.split("-"), b.split("-")];
  return (Number(aTime) - Number(bTime) || Number(aCount) - Number(bCount)) < 0;
}
