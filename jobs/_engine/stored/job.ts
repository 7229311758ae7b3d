import type { DelayOptions } from "../../../sync/_delay.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../../../sync/_wait_options.ts";
import type { Job, JobStatus } from "../job_types.ts";
import { cancellation } from "../outcomes.ts";
import { startDelay } from "../request.ts";
import { type Ending, readEnding } from "./format.ts";
import { noLongerStored, type Watcher } from "./watchers.ts";

/** Lends out a parent's place until `wait` settles. */
export type Lend = <T>(wait: Promise<T>) => Promise<T>;

/** What handles need of a backend. */
export interface JobStore {
  /** Calls `watcher` once, later. Returns its undoing. */
  watch(id: string, watcher: Watcher): () => void;
  statusOf(id: string): Promise<JobStatus | undefined>;
  cancel(id: string, reason: unknown): Promise<boolean>;
  start(id: string, delay: number): Promise<boolean>;
}

/** A handle on a stored job. Once it has seen the job's end, it keeps that. */
export class JobHandle implements Job {
  readonly #store: JobStore;
  /** Set if this handle came from `addChild`. */
  readonly #lend: Lend | undefined;
  #ending: Ending | undefined;
  readonly id: string;
  readonly type: string;

  constructor(store: JobStore, id: string, type: string, child?: { lend: Lend; ending?: string }) {
    this.#store = store;
    this.#lend = child?.lend;
    this.#ending = child?.ending === undefined ? undefined : readEnding(child.ending);
    this.id = id;
    this.type = type;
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
    const status = await this.#store.statusOf(this.id);
    if (status === undefined) throw noLongerStored("read status", this.id);
    return status;
  }

  cancel(reason: unknown = cancellation()): Promise<boolean> {
    return this.#store.cancel(this.id, reason);
  }

  async start(options?: DelayOptions): Promise<boolean> {
    return await this.#store.start(this.id, startDelay(options));
  }

  async #wait(options: WaitOptions | undefined): Promise<void> {
    const list = new WaitList();
    let failure: { error: unknown } | undefined;
    const unwatch = this.#store.watch(this.id, (text, error) => {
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
