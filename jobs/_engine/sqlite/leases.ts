// A process that holds claims has one row in `bobbin_workers`. Renewing that row renews them all, and
// it says how many places of each group the process has, so that deleting it frees them.

import { describe } from "../../../_internal/arguments.ts";
import { now } from "../../../sync/_alarm.ts";
import { MAX_CRASHES } from "../stored/settings.ts";
import { end, followEnds } from "./lifecycle.ts";
import { fromStored, type JobRow, type WorkerRow } from "./schema.ts";
import { SLICE, type Transaction } from "./transaction.ts";

/**
 * How often a lease must be found expired before its jobs are taken. Its holder may only have been
 * kept from renewing it, by a long lock, a full disk, a suspend or a jump of the clock. Each sighting
 * is made in a writing transaction of its own, so it shows that the holder could have written too.
 */
const SIGHTINGS = 4;
/** The longest time between two sightings, in milliseconds. */
const MAX_GAP = 200;
const MIN_GAP = 30;

/** How many places of a group a process holds, and how many it waits to get back after a loan. */
export type Places = [group: string, taken: number, returning: number];

export class Leases {
  /** The leases that have run out and whose jobs have not been taken yet, by worker. */
  #expired = new Map<number, { renewedAt: number; sightings: number; nextAt: number }>();

  /**
   * Reads the leases, and recovers the jobs of those that have run out. Gives the places of the other
   * processes, this one's own row, and the Unix time at which to look again.
   */
  check(tx: Transaction): { others: Places[]; own: WorkerRow | undefined; checkAt: number } {
    const expired = this.#expired;
    const others: Places[] = [];
    let own: WorkerRow | undefined;
    let checkAt = Infinity;
    this.#expired = new Map();
    for (const row of tx.cache.workers ??= tx.db.all<WorkerRow>("SELECT * FROM bobbin_workers")) {
      const { id, renewed_at: renewedAt, duration } = row;
      if (id === tx.engine.id) {
        own = row;
        continue;
      }
      // A lease from the future was renewed before the clock was set back.
      if (Math.abs(tx.now - renewedAt) < duration) {
        checkAt = Math.min(checkAt, renewedAt + duration);
      } else {
        let lease = expired.get(id);
        if (lease?.renewedAt !== renewedAt) lease = { renewedAt, sightings: 0, nextAt: 0 };
        this.#expired.set(id, lease);
        if (tx.canWrite && now() >= lease.nextAt) {
          if (++lease.sightings >= SIGHTINGS && recover(tx, id)) continue;
          const gap = Math.min(Math.max(duration / 8, MIN_GAP), MAX_GAP);
          if (lease.sightings < SIGHTINGS) lease.nextAt = now() + gap;
          tx.onRollback(() => this.#expired.delete(id));
        }
        checkAt = Math.min(checkAt, tx.now + lease.nextAt - now());
      }
      others.push(...JSON.parse(row.places));
    }
    return { others, own, checkAt };
  }
}

/** Brings this process's row up to date. Gives the Unix time at which it must be renewed. */
export function renew(tx: Transaction, own: WorkerRow | undefined, held: Places[]): number {
  const { db, engine: { id, settings: { lockDuration } } } = tx;
  const sql = `SELECT 1 FROM bobbin_jobs WHERE worker = ?
    UNION ALL SELECT 1 FROM bobbin_steps WHERE worker = ? LIMIT 1`;
  const mayHold = own !== undefined || tx.hasClaimedSteps;
  if (held.length === 0 && !(mayHold && db.get(sql, id, id))) {
    if (own !== undefined) removeLease(tx, id);
    return Infinity;
  }
  const places = JSON.stringify(held);
  // The transaction may have been long, or its process stopped, since `tx.now`.
  const time = Date.now();
  if (own?.places === places && Math.abs(time - own.renewed_at) < lockDuration / 5) {
    return own.renewed_at + lockDuration / 4;
  }
  db.run("REPLACE INTO bobbin_workers VALUES (?, ?, ?, ?)", id, time, lockDuration, places);
  tx.cache.workers = undefined;
  return time + lockDuration / 4;
}

/** Fails a job that, by all signs, kills the processes that work on it. */
export function failForCrashes(tx: Transaction, job: JobRow): void {
  const why = `more than ${MAX_CRASHES} processes died or hung while they ran it`;
  const value = new Error(`Cannot finish job ${describe(fromStored(job.type))}: ${why}`);
  end(tx, job, { state: "failed", value });
}

/** Queues a slice of a dead process's jobs again. Answers whether those were the last. */
function recover(tx: Transaction, worker: number): boolean {
  const jobs = tx.find(`SELECT id FROM bobbin_jobs WHERE worker = ? LIMIT ${SLICE}`, worker);
  for (const job of jobs) {
    job.worker = null;
    if (++job.crashes > MAX_CRASHES) failForCrashes(tx, job);
    else tx.setState(job, "queued");
  }
  followEnds(tx);
  if (jobs.length === SLICE) return false;
  tx.db.run(
    "UPDATE bobbin_steps SET worker = NULL, crashes = crashes + 1 WHERE worker = ?",
    worker,
  );
  tx.cache.due = undefined;
  removeLease(tx, worker);
  return true;
}

function removeLease(tx: Transaction, worker: number): void {
  tx.db.run("DELETE FROM bobbin_workers WHERE id = ?", worker);
  tx.cache.workers = undefined;
}
