// A schedule is stored as JSON that this backend does not interpret, with the last job that it added.

import { add, type NewJobs } from "./graph.ts";
import { toStored } from "./schema.ts";
import type { Transaction } from "./transaction.ts";

export function readSchedule(
  tx: Transaction,
  name: string,
): { state: string; job: number | null } | undefined {
  const sql = "SELECT state, job FROM bobbin_schedules WHERE name = ?";
  return tx.db.get(sql, toStored(name));
}

/** As `Backend.advanceSchedule`. */
export function advanceSchedule(
  tx: Transaction,
  name: string,
  { from, to }: { from: string | undefined; to: string },
  tick: { jobs: NewJobs; overlap: boolean } | undefined,
): boolean {
  const stored = readSchedule(tx, name);
  if (stored?.state !== from) return false;
  let last = stored?.job ?? null;
  const isBusy = last !== null && tx.job(last)?.finished_at === null;
  if (tick !== undefined && (tick.overlap || !isBusy)) last = add(tx, tick.jobs)[0]!.id;
  tx.db.run("REPLACE INTO bobbin_schedules VALUES (?, ?, ?)", toStored(name), to, last);
  return true;
}
