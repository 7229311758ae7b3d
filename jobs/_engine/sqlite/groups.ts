// What the processes share of a group: its pause, its concurrency, and when it may next start a job.

import type { GroupPlan } from "../plan.ts";
import { type GroupRow, storedTime, toStored } from "./schema.ts";
import type { Transaction } from "./transaction.ts";

/**
 * A start is claimed before its handler sees it, and the limits must hold as the handler saw it. So
 * it is dated this many milliseconds late, until its process has stored the true time.
 */
const UNCONFIRMED = 1000;

/** A start that has been counted, and whose true time is still to be stored. */
export interface Start {
  readonly serial: number;
  readonly at: number;
}

/** A group within one transaction. Whoever changes it must call {@linkcode save}. */
export class StoredGroup {
  readonly row: GroupRow;
  readonly #tx: Transaction;
  readonly #plan: GroupPlan;
  readonly #name: string;

  constructor(tx: Transaction, plan: GroupPlan) {
    this.#tx = tx;
    this.#plan = plan;
    this.#name = toStored(plan.name);
    const { groups } = tx.cache;
    const sql = "SELECT * FROM bobbin_groups WHERE name = ?";
    this.row = groups.get(this.#name) ?? tx.db.get(sql, this.#name) ?? {
      paused: 0,
      concurrency: null,
      turns: "[]",
      starts: 0,
      last_start: 0,
      last_end: 0,
      hold_until: 0,
      changed_at: 0,
    };
    groups.set(this.#name, this.row);
    if (tx.canWrite && tx.now < this.row.changed_at) this.#setBack(this.row.changed_at - tx.now);
  }

  get concurrency(): number {
    const stored = this.#plan.concurrency === 0 ? null : this.row.concurrency;
    return stored === null ? this.#plan.concurrency : stored || Infinity;
  }

  /** The Unix time from which the delay and the rate allow a start. */
  opensAt(): number {
    const { delay, rate } = this.#plan;
    const { last_start, last_end, hold_until, starts } = this.row;
    const rested = Math.max(delay > 0 ? Math.max(last_start, last_end) + delay : 0, hold_until);
    if (rate === undefined) return rested;
    const sql = "SELECT at FROM bobbin_starts WHERE name = ? AND serial = ?";
    const oldest = this.#tx.db.get<{ at: number }>(sql, this.#name, starts + 1 - rate.max);
    return Math.max(rested, oldest === undefined ? 0 : oldest.at + rate.per);
  }

  /** Counts a start, if the group has a limit that needs it. */
  countStart(): Start | undefined {
    const { delay, rate } = this.#plan;
    const { db, now } = this.#tx;
    if (delay === 0 && rate === undefined) return undefined;
    const at = this.row.last_start = now + UNCONFIRMED;
    if (rate === undefined) return { serial: 0, at };
    const serial = ++this.row.starts;
    db.run("INSERT INTO bobbin_starts VALUES (?, ?, ?)", this.#name, serial, at);
    db.run(
      "DELETE FROM bobbin_starts WHERE name = ? AND serial <= ?",
      this.#name,
      serial - rate.max,
    );
    return { serial, at };
  }

  confirmStart({ serial, at }: Start, time: number): void {
    if (this.row.last_start === at) this.row.last_start = time;
    const sql = "UPDATE bobbin_starts SET at = ? WHERE name = ? AND serial = ?";
    this.#tx.db.run(sql, time, this.#name, serial);
  }

  /** A run ended at `time`. The rest that its handler asked for stands in for the group's own. */
  countEnd(time: number, delayNext: number | undefined): void {
    const { row } = this;
    if (delayNext === undefined) row.last_end = Math.max(row.last_end, time);
    else {
      row.last_start = row.last_end = 0;
      row.hold_until = Math.max(row.hold_until, storedTime(time + delayNext));
    }
  }

  save(): void {
    const { paused, concurrency, turns, starts, last_start, last_end, hold_until } = this.row;
    this.#tx.db.run(
      "REPLACE INTO bobbin_groups VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
      ...[this.#name, paused, concurrency, turns, starts, last_start, last_end, hold_until],
      this.row.changed_at = this.#tx.now,
    );
  }

  /** The clock has been set back, which must not make a rest longer. */
  #setBack(by: number): void {
    const { row } = this;
    row.last_start -= by;
    row.last_end -= by;
    row.hold_until -= by;
    this.#tx.db.run("UPDATE bobbin_starts SET at = at - ? WHERE name = ?", by, this.#name);
    this.save();
  }
}

/** Changes a group, and stores it. */
export function changeGroup(
  tx: Transaction,
  plan: GroupPlan,
  change: (group: StoredGroup) => void,
): void {
  const group = new StoredGroup(tx, plan);
  change(group);
  group.save();
}

/** Pauses or resumes a group, or with `undefined` all of them. The two are independent. */
export function setPaused(tx: Transaction, plan: GroupPlan | undefined, paused: boolean): void {
  if (plan !== undefined) return changeGroup(tx, plan, ({ row }) => row.paused = Number(paused));
  tx.db.run("UPDATE bobbin_meta SET paused = ?", tx.head.paused = Number(paused));
}

export function setConcurrency(tx: Transaction, plan: GroupPlan, limit: number): void {
  changeGroup(tx, plan, ({ row }) => row.concurrency = limit === Infinity ? 0 : limit);
}
