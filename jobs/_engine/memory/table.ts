import { Deque } from "../../../_internal/deque.ts";
import type { JobRecord } from "./record.ts";
import type { TypePlan } from "../plan.ts";
import type { JobRequest } from "../request.ts";

/**
 * Serials come in order, so jobs are kept in pages of this many. A `Map` entry for each job would
 * add a tenth to the time of an empty job.
 */
const PAGE = 64;

interface Page {
  readonly jobs: (JobRecord | undefined)[];
  /** How many of its serials have been forgotten. */
  gone: number;
}

/** Finds jobs by id and by key: all that have not ended, and the last few that have. */
export class JobTable {
  readonly #pages = new Map<number, Page>();
  readonly #byKey = new Map<TypePlan, Map<string, JobRecord>>();
  readonly #ended = new Deque<number>();
  readonly #keep: number;
  #newest: Page | undefined;
  #lastSerial = 0;

  constructor(keep: number) {
    this.#keep = keep;
  }

  get(id: string): JobRecord | undefined {
    const job = this.#at(Number(id));
    return job?.id === id ? job : undefined;
  }

  /** Those that are here when the first is asked for, and still are when their turn comes. */
  *newestFirst(): Generator<JobRecord> {
    const last = this.#lastSerial;
    for (const { jobs } of [...this.#pages.values()].reverse()) {
      for (let i = PAGE - 1; i >= 0; i--) {
        const job = jobs[i];
        if (job !== undefined && job.serial <= last) yield job;
      }
    }
  }

  /** The job that has not ended, and that a request would duplicate. */
  duplicateOf({ type, key }: JobRequest): JobRecord | undefined {
    return key === undefined ? undefined : this.#byKey.get(type)?.get(key);
  }

  /** Those that have not ended, oldest first. */
  live(): JobRecord[] {
    return [...this.#pages.values()].flatMap(({ jobs }) =>
      jobs.filter((job): job is JobRecord => job?.ended === false)
    );
  }

  /** Takes in the job with the next serial. The first is 1. */
  add(job: JobRecord): void {
    const index = (this.#lastSerial = job.serial) - 1;
    if (index % PAGE === 0) {
      this.#pages.set(index / PAGE, this.#newest = { jobs: new Array(PAGE), gone: 0 });
    }
    this.#newest!.jobs[index % PAGE] = job;
    const { type, key } = job.request;
    if (key === undefined) return;
    if (!this.#byKey.has(type)) this.#byKey.set(type, new Map());
    this.#byKey.get(type)!.set(key, job);
  }

  ended(job: JobRecord): void {
    const { type, key } = job.request;
    if (key !== undefined) this.#byKey.get(type)!.delete(key);
    this.#ended.push(job.serial - 1);
    if (this.#ended.size <= this.#keep) return;
    const index = this.#ended.shift()!;
    const number = Math.floor(index / PAGE);
    const page = this.#pages.get(number)!;
    const { serial, parentSerials } = page.jobs[index % PAGE]!;
    parentSerials?.forEach((parent) => this.#at(parent)?.childSerials?.delete(serial));
    page.jobs[index % PAGE] = undefined;
    if (++page.gone === PAGE) this.#pages.delete(number);
  }

  #at(serial: number): JobRecord | undefined {
    return this.#pages.get(Math.floor((serial - 1) / PAGE))?.jobs[(serial - 1) % PAGE];
  }
}
