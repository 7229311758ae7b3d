import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { sleep } from "../../../sync/sleep.ts";
import type { Steps } from "./api.ts";
import { BACKGROUND, type Store } from "./store.ts";

/** An entry of a queue's events, by field. */
export type QueueEvent = Record<string, string | undefined>;

/** In milliseconds: how long a read blocks, and the rest after one that failed. */
const BLOCK = 5000;
const AFTER_ERROR = 250;
/** How long `catchUp` waits for a connection that may have broken. */
const PATIENCE = 5000;

/** Reads one queue's events in order, from the moment it was made, on a connection of its own. */
export class EventStream {
  readonly #store: Store;
  readonly #queue: string;
  readonly #onEvents: (events: QueueEvent[]) => Promise<void> | void;
  readonly #advanced = new WaitList();
  #cursor: string | undefined;

  /** Its place is fixed before any command that is sent after this call. */
  constructor(
    store: Store,
    name: string,
    onEvents: (events: QueueEvent[]) => Promise<void> | void,
  ) {
    this.#store = store;
    this.#queue = `${name}:`;
    this.#onEvents = onEvents;
    let steps: Steps | undefined;
    store.call<string>(BACKGROUND, (client) => {
      const options = { ...store.options(client), autorun: false };
      steps ??= store.link.own(new store.settings.bullmq.QueueEvents(name, options)).getBackend();
      return store.send(client, "tip", this.#queue, []);
    }).then((tip) => this.#read(steps!, tip)).catch(store.report);
  }

  /** Waits until the events that Redis has by now have been handed on. */
  async catchUp(): Promise<void> {
    const tip = await this.#store.run<string>("read events", "tip", this.#queue);
    const attempt = () => this.#cursor !== undefined && !isBefore(this.#cursor, tip) || PENDING;
    await this.#advanced.wait({ action: "read events", attempt }, { timeout: PATIENCE });
  }

  async #read(steps: Steps, tip: string): Promise<void> {
    const { link, report } = this.#store;
    for (let cursor: string = tip; !link.closed;) {
      this.#cursor = cursor;
      this.#advanced.wake();
      const answer = await steps.readEvents(cursor, BLOCK).catch(async () => {
        if (!link.closed) await sleep(AFTER_ERROR);
      });
      const entries = answer?.[0]?.[1];
      if (!entries?.length || link.closed) continue;
      const events = entries.map(([, fields]) => {
        const event: QueueEvent = {};
        for (let i = 0; i < fields.length; i += 2) event[fields[i]!] = fields[i + 1];
        return event;
      });
      await Promise.resolve(events).then(this.#onEvents).catch(report);
      cursor = entries.at(-1)![0];
    }
  }
}

function isBefore(a: string, b: string): boolean {
  const [[aTime, aCount], [bTime, bCount]] = [a.split("-"), b.split("-")];
  return (Number(aTime) - Number(bTime) || Number(aCount) - Number(bCount)) < 0;
}
