import type { DelayOptions } from "../../../sync/_delay.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../../../sync/_wait_options.ts";
import { type Ending, readEnding, typeOf } from "./format.ts";
import type { Seat } from "./seat.ts";
import { unknownJob, type Watcher } from "./watch.ts";
import type { Job, JobState, JobStatus } from "../job_types.ts";
import { cancellation } from "../outcomes.ts";
import { startDelay } from "../request.ts";

/** A job's state, progress and attempts, and its ending if it has one. */
export type StoredStatus = [JobState, string | null, string | null, (string | null)?];

/** What handles need of the backend. */
export interface Remote {
  watch(id: string, watcher: Watcher): () => void;
  status(id: string): Promise<StoredStatus | null>;
  cancel(id: string, reason: unknown): Promise<boolean>;
  start(id: string, delay: number): Promise<boolean>;
}

/** A handle on a job in Redis. Once it has seen the job's end, it keeps that. */
export class BullmqJob implements Job {
  readonly #remote: Remote;
  /** Set if this handle came from `addChild`. */
  readonly #lend: Seat["lend"] | undefined;
  #ending: Ending | undefined;
  readonly id: string;
  readonly type: string;

  constructor(remote: Remote, id: string, ending?: string, lend?: Seat["lend"]) {
    this.#remote = remote;
    this.#lend = lend;
    this.#ending = ending === undefined ? undefined : readEnding(ending);
    this.id = id;
    this.type = typeOf(id);
  }

  async result(options?: WaitOptions): Promise<unknown> {
    checkWait("wait for job", options);
    if (this.#ending === undefined) {
      const ended = this.#wait(options);
      await (this.#lend?.(ended) ?? ended);
    }
    const { state, value } = this.#ending!;
    if (state === "completed") return value;
    throw value;
  }

  async status(): Promise<JobStatus> {
    const stored = await this.#remote.status(this.id);
    if (stored === null) throw unknownJob("read status", this.id);
    const [live, progress, attempts, text] = stored;
    const state = text ? readEnding(text).state : live;
    return {
      state,
      progress: state === "completed" ? 1 : Number(progress),
      attempts: Number(attempts),
    };
  }

  cancel(reason: unknown = cancellation()): Promise<boolean> {
    return this.#remote.cancel(this.id, reason);
  }

  async start(options?: DelayOptions): Promise<boolean> {
    return await this.#remote.start(this.id, startDelay(options));
  }

  async #wait(options: WaitOptions | undefined): Promise<void> {
    const list = new WaitList();
    let failure: { error: unknown } | undefined;
    const unwatch = this.#remote.watch(this.id, (text, error) => {
      if (text === undefined) failure = { error };
      else this.#ending ??= readEnding(text);
      list.wake();
    });
    const attempt = () => {
      if (failure !== undefined) throw failure.error;
      return this.#ending ?? PENDING;
    };
    try {
      await list.wait({ action: "wait for job", attempt }, options);
    } finally {
      unwatch();
    }
  }
}
