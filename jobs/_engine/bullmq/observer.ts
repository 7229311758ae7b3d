import { Alarm } from "../../../sync/_alarm.ts";
import { HELD, isJobId, localIdOf, queueOf, typeOf } from "./format.ts";
import { inputOf, readEnding } from "../stored/format.ts";
import { BACKGROUND } from "./connection.ts";
import { byQueue, type RedisStore, slices } from "./store.ts";
import { EventStream, type QueueEvent } from "./stream.ts";
import type { EngineEvents } from "../events.ts";
import type { JobState } from "../job_types.ts";
import { makeOutcome } from "../outcomes.ts";
import { noLongerStored, type Watcher, Watchers } from "../stored/watchers.ts";

/** The least time between two looks at the jobs being watched, in milliseconds. */
const SWEEP = 500;

/** What the script `endings` gives in place of an ending. */
const GONE = 0;
const NOT_ENDED = 1;

const STATES: Record<string, JobState | undefined> = {
  "active": "running",
  "waiting": "queued",
  "waiting-children": "waiting",
  "bobbin.lent": "waiting",
  "bobbin.resumed": "running",
};

/**
 * Follows jobs, whichever process runs them. An event holds the whole ending, so a watcher gets it
 * though the job is removed at once. A watcher joins the stream before it first looks at its job,
 * so it misses nothing. It also looks again now and then, since BullMQ drops the events of a reader
 * that lags, and removes jobs with no event.
 */
export class JobObserver {
  readonly #store: RedisStore;
  readonly #events: EngineEvents;
  readonly #streams = new Map<string, EventStream>();
  readonly #watchers = new Watchers();
  /** Jobs that have yet to get their first look. */
  #fresh: string[] = [];
  #sweep: Alarm | undefined;

  constructor(store: RedisStore, events: EngineEvents) {
    this.#store = store;
    this.#events = events;
  }

  get #hasListeners(): boolean {
    const { state, progress, finished } = this.#events.listeners;
    return state.size + progress.size + finished.size > 0;
  }

  /** Follows a queue's events from now on. */
  follow(queue: string): void {
    if (this.#streams.has(queue)) return;
    const stream = new EventStream(this.#store, queue, (all) => this.#handOn(queue, all));
    this.#streams.set(queue, stream);
  }

  /** Calls `watcher` once, later. Returns a function that ends the watch. */
  watch(id: string, watcher: Watcher): () => void {
    this.follow(queueOf(id));
    if (this.#fresh.push(id) === 1) {
      Promise.resolve().then(() => this.#look(this.#fresh.splice(0)));
    }
    this.#arm();
    return this.#watchers.add(id, watcher);
  }

  /** This process has ended a job. Listeners, if there are any, hear of it first. */
  endedHere(id: string, text: string): void {
    if (this.#watchers.has(id) && !this.#hasListeners) {
      this.#watchers.tell(id, text);
    }
  }

  /** Waits until listeners have heard what has happened so far. */
  async catchUp(): Promise<void> {
    if (!this.#hasListeners) return;
    await Promise.allSettled([...this.#streams.values()].map((stream) => stream.catchUp()));
  }

  /** Takes a last look, and gives those who still wait an error. */
  async close(errorOf: (id: string) => unknown): Promise<void> {
    await Promise.all([this.catchUp(), this.#look(this.#watchers.ids())]);
    this.#sweep?.cancel();
    for (const stream of this.#streams.values()) stream.close();
    for (const id of this.#watchers.ids()) {
      this.#watchers.tell(id, undefined, errorOf(id));
    }
  }

  /** The more jobs are watched, the rarer the looks: at most 4,000 jobs a second are asked about. */
  #arm(): void {
    this.#sweep ??= new Alarm(Math.max(SWEEP, this.#watchers.size / 4), async () => {
      await this.#look(this.#watchers.ids());
      this.#sweep = undefined;
      if (this.#watchers.size > 0) this.#arm();
    }).unref();
  }

  async #look(ids: string[]): Promise<void> {
    const store = this.#store;
    const looks = [...byQueue(ids)].flatMap(([queue, all]) =>
      [...slices(all)].map(async (some) => {
        const endings = await store.run<(string | number)[]>(BACKGROUND, "endings", queue, some);
        if (endings.every((ending) => ending === NOT_ENDED)) return;
        // Listeners come first, and the ending of a job that is gone may still be in the stream.
        if (endings.includes(GONE)) await this.#streams.get(queue)!.catchUp().catch(() => {});
        else await this.catchUp();
        endings.forEach((ending, i) => {
          const id = queue + some[i];
          if (typeof ending === "string") this.#watchers.tell(id, ending);
          else if (ending === GONE) {
            this.#watchers.tell(id, undefined, noLongerStored("wait for job", id));
          }
        });
      })
    );
    await Promise.all(looks).catch(store.report);
  }

  async #handOn(queue: string, all: QueueEvent[]): Promise<void> {
    const events = this.#events;
    const hasListeners = this.#hasListeners;
    const inputs = events.listeners.finished.size > 0 ? await this.#inputs(queue, all) : undefined;
    for (const entry of all) {
      const { event, jobId } = entry;
      const id = queue + jobId;
      const text = endingOf(entry);
      if (hasListeners && jobId !== undefined && isJobId(id)) {
        const type = typeOf(id);
        const ending = text === undefined ? undefined : readEnding(text);
        const state = ending?.state ?? stateOf(entry);
        if (state !== undefined) events.emit("state", { id, type, state });
        if (event === "progress" || state === "completed") {
          events.emit("progress", { id, type, progress: Number(entry.data ?? 1) });
        }
        if (ending !== undefined) {
          const input = inputOf(inputs?.get(localIdOf(id)) ?? null);
          events.emit("finished", makeOutcome(id, type, input, ending.state, ending.value));
        }
      }
      if (text !== undefined) this.#watchers.tell(id, text);
    }
  }

  /** The data of the jobs that end in these events. */
  async #inputs(queue: string, all: QueueEvent[]): Promise<Map<string, string | null>> {
    const ids = all.filter((entry) => endingOf(entry) !== undefined).map(({ jobId }) => jobId!);
    const data = await Promise.all(
      [...slices(ids)].map((some) => this.#store.run<string[]>(BACKGROUND, "data", queue, some)),
    );
    return new Map(data.flat().map((text, i) => [ids[i]!, text]));
  }
}

function endingOf(
  { event, returnvalue, failedReason }: QueueEvent,
): string | undefined {
  return event === "completed" ? returnvalue : event === "failed" ? failedReason : undefined;
}

function stateOf({ event, prev, delay }: QueueEvent): JobState | undefined {
  if (event === "delayed") return Number(delay) >= HELD ? "held" : "delayed";
  // A parent that is queued for its conclusion is still waiting.
  return prev === "waiting-children" ? undefined : STATES[event!];
}
