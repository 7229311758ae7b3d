import { ClosedError } from "../../../queue/closed_error.ts";

/** Gets the text of the job's ending, or else the reason why there will be none. */
export type Watcher = (text: string | undefined, error?: unknown) => void;

/** Those in this process who wait for jobs to end, by the job's id. */
export class Watchers {
  readonly #byJob = new Map<string, Set<Watcher>>();

  get size(): number {
    return this.#byJob.size;
  }

  ids(): string[] {
    return [...this.#byJob.keys()];
  }

  has(id: string): boolean {
    return this.#byJob.has(id);
  }

  /** Returns its undoing. */
  add(id: string, watcher: Watcher): () => void {
    const watchers = this.#byJob.get(id) ?? new Set();
    this.#byJob.set(id, watchers.add(watcher));
    return () => {
      watchers.delete(watcher);
      if (watchers.size === 0 && this.#byJob.get(id) === watchers) this.#byJob.delete(id);
    };
  }

  /** Calls the job's watchers, and forgets them. */
  tell(id: string, text: string | undefined, error?: unknown): void {
    const watchers = this.#byJob.get(id);
    this.#byJob.delete(id);
    watchers?.forEach((watcher) => watcher(text, error));
  }
}

export function noLongerStored(action: string, id: string): RangeError {
  return new RangeError(`Cannot ${action}: job ${id} is no longer stored; see keepFor`);
}

/** The error of a wait for a job that outlives this engine. */
export function leftStored(id: string): ClosedError {
  return new ClosedError(`Cannot wait for job: the engine is closed, and job ${id} stays stored`);
}
