import { Deque } from "../_internal/deque.ts";
import type { JobRecord } from "./_job_record.ts";
import type { TypePlan } from "./_plan.ts";
import type { JobRequest } from "./_request.ts";

/** Finds jobs by id and by key: all that have not ended, and the last few that have. */
export class JobTable {
  readonly #bySerial = new Map<number, JobRecord>();
  readonly #byKey = new Map<TypePlan, Map<string, JobRecord>>();
  readonly #ended = new Deque<number>();
  readonly #keep: number;

  constructor(keep: number) {
    this.#keep = keep;
  }

  get(id: string): JobRecord | undefined {
    const job = this.#bySerial.get(Number(id));
    return job?.id === id ? job : undefined;
  }

  /** The job that has not ended, and that a request would duplicate. */
  duplicateOf({ type, key }: JobRequest): JobRecord | undefined {
    return key === undefined ? undefined : this.#byKey.get(type)?.get(key);
  }

  /** Those that have not ended, oldest first. */
  live(): JobRecord[] {
    return [...this.#bySerial.values()].filter((job) => !job.ended);
  }

  add(job: JobRecord): void {
    this.#bySerial.set(job.serial, job);
    const { type, key } = job.request;
    if (key === undefined) return;
    if (!this.#byKey.has(type)) this.#byKey.set(type, new Map());
    this.#byKey.get(type)!.set(key, job);
  }

  ended(job: JobRecord): void {
    const { type, key } = job.request;
    if (key !== undefined) this.#byKey.get(type)!.delete(key);
    this.#ended.push(job.serial);
    if (this.#ended.size > this.#keep) this.#bySerial.delete(this.#ended.shift()!);
  }
}
