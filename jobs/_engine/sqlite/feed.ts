// Reads `bobbin_changes`, where every transaction of every process notes what it did to which jobs.
// Listeners, waiters and running handlers all learn from it, so they learn in one order.

import type { JobState } from "../job_types.ts";
import { isFinal } from "../rules.ts";
import { noLongerStored, Watchers } from "../stored/watchers.ts";
import { outcomeOf } from "./lifecycle.ts";
import type { SqliteRunner } from "./runner.ts";
import { fromStored } from "./schema.ts";
import type { Change, Transaction } from "./transaction.ts";

/** A transaction reads no more rows once it has seen this many changes. */
const BUDGET = 5000;

export class Feed {
  readonly watchers: Watchers = new Watchers();
  readonly #runner: SqliteRunner;
  /** The last row that has been read. */
  #cursor: number | undefined;

  constructor(runner: SqliteRunner) {
    this.#runner = runner;
  }

  get hasListeners(): boolean {
    const { state, progress, finished } = this.#runner.context.events.listeners;
    return state.size + progress.size + finished.size > 0;
  }

  /** Reads what is new, and passes it on after the commit. Answers whether there is more. */
  read(tx: Transaction): boolean {
    const last = tx.head.serial;
    const claims = this.#runner.claims.all;
    // The first transaction may be one that has changes of its own.
    let cursor = this.#cursor ?? (tx.canWrite ? last - 1 : last);
    if (!this.hasListeners && this.watchers.size + claims.size === 0) cursor = last;
    const sql =
      "SELECT serial, changes FROM bobbin_changes WHERE serial > ? ORDER BY serial LIMIT 1";
    for (let seen = 0; cursor < last && seen++ < BUDGET;) {
      const row = tx.db.get<{ serial: number; changes: string }>(sql, cursor)!;
      if (row.serial > cursor + 1) {
        // Rows have gone unread, so the jobs themselves must tell what became of them.
        for (const id of claims.keys()) this.#runner.verify(tx, id);
        for (const id of this.watchers.ids()) this.look(tx, id);
      }
      cursor = row.serial;
      for (const change of JSON.parse(row.changes) as Change[]) {
        const [type, to] = change;
        for (let i = 2; i < change.length; i++) this.#passOn(tx, String(change[i]), type, to);
        seen += change.length;
      }
    }
    tx.afterCommit(() => this.#cursor = cursor);
    return cursor < last;
  }

  /** Tells the job's watchers if it has ended or is gone. */
  look(tx: Transaction, id: string): void {
    if (!this.watchers.has(id)) return;
    const { finished_at, ending } = tx.db.get<{ finished_at: number | null; ending: string }>(
      "SELECT finished_at, ending FROM bobbin_jobs WHERE id = ?",
      Number(id),
    ) ?? {};
    if (finished_at === null) return;
    const error = ending === undefined ? noLongerStored("wait for job", id) : undefined;
    tx.afterCommit(() => this.watchers.tell(id, ending, error));
  }

  #passOn(tx: Transaction, id: string, storedType: string, to: JobState | number): void {
    const hasEnded = typeof to === "string" && isFinal(to);
    if (hasEnded || to === "queued") this.#runner.verify(tx, id);
    if (this.hasListeners && tx.engine.types.has(storedType)) {
      const { events } = tx.engine;
      const type = fromStored(storedType);
      const job = hasEnded && events.listeners.finished.size > 0 ? tx.job(Number(id)) : undefined;
      const outcome = job && outcomeOf(tx, job);
      const progress = to === "completed" ? 1 : to;
      tx.afterCommit(() => {
        if (typeof to === "string") events.emit("state", { id, type, state: to });
        if (typeof progress === "number") events.emit("progress", { id, type, progress });
        if (outcome !== undefined) events.emit("finished", outcome);
      });
    }
    if (hasEnded) this.look(tx, id);
  }
}
