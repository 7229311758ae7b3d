// Decides which jobs this process claims. Groups take turns, and none waits for another's limit.

import { now } from "../../../sync/_alarm.ts";
import type { GroupPlan, Plan } from "../plan.ts";
import { DEFAULT_SHARE, MAX_BATCH, MAX_CRASHES } from "../stored/settings.ts";
import { isAbandoned } from "./graph.ts";
import { type Start, StoredGroup } from "./groups.ts";
import type { Places } from "./leases.ts";
import { cancelOrphan, hasEnded } from "./lifecycle.ts";
import { StoredQueue } from "./queue.ts";
import { type JobRow, toStored } from "./schema.ts";
import type { Transaction } from "./transaction.ts";
import { expire } from "./upkeep.ts";

/** A transaction claims no more jobs after this many milliseconds. */
const TIME_BUDGET = 8;

/**
 * Work that has outlived this many processes may be what kills them, and a process runs one such at
 * a time. Otherwise all that was claimed beside it would go on dying with it, and fail with it.
 */
export const SUSPECT = MAX_CRASHES / 2;

/** A run, as far as the limits are concerned. */
export interface Run {
  readonly group: WorkedGroup;
  readonly isSuspect: boolean;
  /** Whether it counts against the limits. Only {@linkcode SqliteDispatcher.count} changes this. */
  isCounted: boolean;
  readonly isWanted: boolean;
  /** Its wait for a place is over: it has one again, unless it no longer wanted it. */
  resume(tx: Transaction): void;
}

/** A group that this process runs. */
export interface WorkedGroup {
  readonly plan: GroupPlan;
  readonly name: string;
  readonly types: readonly string[];
  taken: number;
  /** Runs whose loans have ended. They come before queued jobs, and are no new start. */
  readonly returning: Set<Run>;
}

/** Claims `jobs`, which are one job or a batch. */
type Begin = (tx: Transaction, group: WorkedGroup, jobs: JobRow[], start?: Start) => Run;

/** One group's part in one transaction. */
interface Turn {
  readonly group: WorkedGroup;
  readonly stored: StoredGroup;
  readonly queuedTypes: string[];
  /** The places that other processes hold, and those that they wait to get back. */
  readonly takenElsewhere: number;
  readonly wantedElsewhere: number;
  queue?: StoredQueue;
  hasStarted?: boolean;
}

export class SqliteDispatcher {
  /** Set when no more jobs are to start. Runs still get their places back. */
  isStopped = false;
  readonly #groups: WorkedGroup[];
  readonly #concurrency: number;
  readonly #begin: Begin;
  #taken = 0;
  #suspects = 0;
  /** The group whose turn is next. */
  #cursor = 0;

  constructor(plan: Plan, groups: readonly GroupPlan[], begin: Begin) {
    const types = [...plan.types.values()];
    this.#concurrency = plan.concurrency;
    this.#begin = begin;
    this.#groups = groups.map((group) => ({
      plan: group,
      name: toStored(group.name),
      types: types.filter((type) => type.group === group).map(({ name }) => toStored(name)),
      taken: 0,
      returning: new Set(),
    }));
  }

  /** What other processes have to leave for this one. */
  get places(): Places[] {
    const free = this.#concurrency - this.#taken;
    return this.#groups
      .map(({ name, taken, returning }): Places => [name, taken, Math.min(returning.size, free)])
      .filter(([, taken, returning]) => taken + returning > 0);
  }

  /** Makes a run count against the limits, or no longer. */
  count(tx: Transaction, run: Run, isCounted: boolean): void {
    if (run.isCounted === isCounted) return;
    this.#count(run, isCounted);
    tx.onRollback(() => this.#count(run, !isCounted));
  }

  /**
   * Gives out the free places, and answers the Unix time at which to come back. In a reading
   * transaction it only finds that time. `mayBeAbandoned` says that some jobs are yet to be cancelled.
   */
  dispatch(tx: Transaction, others: Places[], mayBeAbandoned: boolean): number {
    if (this.#groups.length === 0) return Infinity;
    const all = this.#turns(tx, others);
    const end = now() + TIME_BUDGET;
    let wakeAt = Infinity;
    // Each pass serves every group once, and keeps those that may have more.
    for (let turns = all; turns.length > 0 && wakeAt > 0;) {
      turns = turns.filter((turn) => {
        const at = this.#opensAt(tx, turn);
        if (at > tx.now || !tx.canWrite) wakeAt = Math.min(wakeAt, at);
        if (at > tx.now || !tx.canWrite || !this.#serve(tx, turn, mayBeAbandoned)) return false;
        this.#cursor = this.#groups.indexOf(turn.group) + 1;
        return true;
      });
      if (turns.length > 0 && now() > end) wakeAt = 0;
    }
    for (const { stored, queue, hasStarted } of all) {
      if (!hasStarted) continue;
      stored.row.turns = queue!.turns;
      stored.save();
    }
    return wakeAt;
  }

  /** The groups that have something to start or resume, from the one whose turn it is. */
  #turns(tx: Transaction, others: Places[]): Turn[] {
    const sql = "SELECT type FROM bobbin_counts WHERE state = 'queued' AND count > 0";
    const isOpen = !this.isStopped && !tx.head.paused;
    const queued = new Set(isOpen ? tx.db.all<{ type: string }>(sql).map(({ type }) => type) : []);
    const groups = this.#groups;
    return [...groups.slice(this.#cursor), ...groups.slice(0, this.#cursor)].flatMap((group) => {
      const queuedTypes = group.types.filter((type) => queued.has(type));
      if (queuedTypes.length === 0 && group.returning.size === 0) return [];
      const places = others.filter(([name]) => name === group.name);
      return {
        group,
        stored: new StoredGroup(tx, group.plan),
        queuedTypes,
        takenElsewhere: places.reduce((sum, each) => sum + each[1], 0),
        wantedElsewhere: places.reduce((sum, each) => sum + each[2], 0),
      };
    });
  }

  /** When the group can next be served, or `Infinity` if that takes some other change. */
  #opensAt(tx: Transaction, turn: Turn): number {
    const { group, stored } = turn;
    const [returning] = group.returning;
    if (returning !== undefined) return !returning.isWanted || this.#free(turn) > 0 ? 0 : Infinity;
    if (turn.queuedTypes.length === 0 || stored.row.paused) return Infinity;
    if (this.#free(turn, turn.wantedElsewhere) <= 0) return Infinity;
    // Only a writing transaction can allow for a clock that has been set back.
    return !tx.canWrite && tx.now < stored.row.changed_at ? 0 : stored.opensAt();
  }

  /** How many more places of the group this process may take, if it leaves `spare` of them. */
  #free({ group, stored: { concurrency }, takenElsewhere }: Turn, spare: number = 0): number {
    const isUnlimited = concurrency === Infinity && this.#concurrency === Infinity;
    const inGroup = isUnlimited ? DEFAULT_SHARE : concurrency - takenElsewhere - spare;
    return Math.min(inGroup - group.taken, this.#concurrency - this.#taken);
  }

  /** Resumes or starts one run. Answers `false` if the queue is empty. */
  #serve(tx: Transaction, turn: Turn, mayBeAbandoned: boolean): boolean {
    const { group, stored } = turn;
    const [returning] = group.returning;
    if (returning !== undefined) {
      group.returning.delete(returning);
      tx.onRollback(() => group.returning.add(returning));
      this.count(tx, returning, returning.isWanted);
      returning.resume(tx);
      return true;
    }
    const expected = Math.min(this.#free(turn), DEFAULT_SHARE);
    const queue = turn.queue ??= new StoredQueue(tx, turn.queuedTypes, stored.row.turns, expected);
    const first = queue.next();
    if (first === undefined) return false;
    const isSuspect = first.crashes >= SUSPECT;
    if ((isSuspect && this.#suspects > 0) || !mayStart(tx, first, mayBeAbandoned)) return true;
    const jobs = [first];
    const most = isSuspect ? 1 : Math.min(tx.engine.types.get(first.type)!.batch, MAX_BATCH);
    for (let job; jobs.length < most && (job = queue.nextOf(first.type)) !== undefined;) {
      if (job.crashes < SUSPECT && mayStart(tx, job, mayBeAbandoned)) jobs.push(job);
    }
    turn.hasStarted = true;
    this.count(tx, this.#begin(tx, group, jobs, stored.countStart()), true);
    return true;
  }

  #count(run: Run, isCounted: boolean): void {
    const change = isCounted ? 1 : -1;
    run.isCounted = isCounted;
    run.group.taken += change;
    this.#taken += change;
    if (run.isSuspect) this.#suspects += change;
  }
}

/** Ends a queued job that the upkeep would have ended, had it come to it yet. */
function mayStart(tx: Transaction, job: JobRow, mayBeAbandoned: boolean): boolean {
  if (job.expires_at !== null && job.expires_at <= tx.now) expire(tx, job);
  else if (mayBeAbandoned && isAbandoned(tx, job)) cancelOrphan(tx, job);
  return !hasEnded(job);
}
