import type { EngineEvents } from "../events.ts";
import type { JobState } from "../job_types.ts";
import type { GroupPlan, Outcome, Plan, TypePlan } from "../plan.ts";
import type { Connection, Settings, Value } from "./connection.ts";
import { readRow, type StoredRow, writeRows } from "./rows.ts";
import type { Due, GroupRow, Head, JobRow, StepRow, WorkerRow } from "./schema.ts";

/** The most rows that one query of background work takes on. */
export const SLICE = 250;
/** How many links one transaction follows, and for how many milliseconds. */
const MAX_LINKS = 2000;
const MAX_LINK_TIME = 20;

/** The engine on whose behalf a transaction runs. */
export interface EngineContext {
  /** Names it in the file. It is random, so that no restarted process inherits another's claims. */
  readonly id: number;
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly settings: Settings;
  /** The plan's types, by their stored names. */
  readonly types: ReadonlyMap<string, TypePlan>;
  /** Calls a type's `onFinished`, and makes closing wait for it. */
  announce(type: TypePlan, job: Outcome): void;
}

/** Jobs of one type that reached one state or one progress, in this order. */
export type Change = [type: string, to: JobState | number, ...ids: number[]];

/**
 * What one transaction leaves for the next, so that it need not read it again. It holds only while
 * no other connection writes, and nothing is rolled back.
 */
export class Cache {
  /** The change after which all this is true. */
  serial = -1;
  /** Between transactions, only the jobs that this process has claimed. */
  readonly jobs = new Map<number, StoredRow>();
  readonly groups = new Map<string, GroupRow>();
  workers: WorkerRow[] | undefined;
  /** Never later than the truth: each write brings it forward, and the upkeep reads it afresh. */
  due: Due | undefined;
}

/**
 * One transaction. Jobs are read once, changed as objects, and written back together, so that a
 * parent whose thousand children end in it is written once.
 *
 * It may be rolled back and tried again. So what changes anything outside the file either waits for
 * {@linkcode afterCommit}, or says with {@linkcode onRollback} how it is undone.
 */
export class Transaction {
  readonly db: Connection;
  readonly engine: EngineContext;
  readonly canWrite: boolean;
  readonly head: Head;
  readonly cache: Cache;
  readonly now: number = Date.now();
  /** Ended jobs whose parents and children have yet to learn of it. */
  readonly ended: JobRow[] = [];
  /** How many links it has followed from jobs that ended or made progress. */
  links = 0;
  /** The endings that failed children give their parents. A child may have thousands. */
  readonly failures = new Map<JobRow, string>();
  hasAddedSteps = false;
  hasClaimedSteps = false;
  readonly #writesBefore: number;
  /** The jobs that it has read or added. */
  readonly #used = new Set<JobRow>();
  readonly #changed = new Set<JobRow>();
  readonly #counts = new Map<string, Map<JobState, number>>();
  readonly #changes: Change[] = [];
  readonly #roomIn = new Set<GroupPlan>();
  readonly #effects: (() => void)[] = [];
  readonly #undoings: (() => void)[] = [];

  /** The caller has begun it. */
  constructor(db: Connection, engine: EngineContext, canWrite: boolean, cache?: Cache) {
    this.db = db;
    this.engine = engine;
    this.canWrite = canWrite;
    this.head = db.head();
    this.cache = cache?.serial === this.head.serial ? cache : new Cache();
    this.cache.serial = -1;
    this.#writesBefore = db.writes;
  }

  /** Whether to follow more links. What is left of an end is stored as a step. */
  get mayFollowLinks(): boolean {
    return this.links === 0 || (this.links < MAX_LINKS && Date.now() - this.now < MAX_LINK_TIME);
  }

  /** `read` is its row, if the caller has just read that. */
  job(id: number, read?: StoredRow): JobRow | undefined {
    let row = this.cache.jobs.get(id);
    if (row === undefined) {
      if ((row = read ?? readRow(this.db, id)) === undefined) return undefined;
      this.cache.jobs.set(id, row);
    }
    this.#used.add(row.job);
    return row.job;
  }

  /** The jobs whose ids a query gives. It sees the changes so far. */
  find(sql: string, ...values: Value[]): JobRow[] {
    this.flush();
    return this.db.all<{ id: number }>(sql, ...values).map(({ id }) => this.job(id)!);
  }

  envelopeOf(id: number): string {
    const sql = "SELECT envelope FROM bobbin_inputs WHERE job = ?";
    return this.db.get<{ envelope: string }>(sql, id)?.envelope ?? "null";
  }

  insert(job: JobRow, envelope: string): void {
    this.db.run("INSERT INTO bobbin_inputs (job, envelope) VALUES (?, ?)", job.id, envelope);
    this.cache.jobs.set(job.id, { job, values: undefined });
    this.#used.add(job);
    this.#count(job.type, job.state, 1);
    this.record(job, job.state);
    this.save(job);
  }

  /** Has the job written back. Call it with every change, since a query may write it at any time. */
  save(job: JobRow): void {
    this.#changed.add(job);
  }

  setState(job: JobRow, state: JobState): void {
    if (job.state === "queued") this.#madeRoom(job);
    this.#count(job.type, job.state, -1);
    this.#count(job.type, job.state = state, 1);
    this.record(job, state);
    this.save(job);
  }

  /** Notes a change for the listeners and waiters of every process. */
  record({ id, type }: JobRow, to: JobState | number): void {
    const last = this.#changes.at(-1);
    if (last?.[0] === type && last[1] === to) last.push(id);
    else this.#changes.push([type, to, id]);
  }

  /** `type` is the stored name of the type whose workers are to take it, or `null` for any process. */
  addStep(kind: StepRow["kind"], job: number, other: number, type: string | null): void {
    const sql = "INSERT INTO bobbin_steps (kind, job, other, type) VALUES (?, ?, ?, ?)";
    this.db.run(sql, kind, job, other, type);
    this.hasAddedSteps = true;
    this.cache.due = undefined;
  }

  afterCommit(effect: () => void): void {
    this.#effects.push(effect);
  }

  onRollback(undo: () => void): void {
    this.#undoings.push(undo);
  }

  /** Writes the changed jobs and counts, so that queries see them. */
  flush(): void {
    const { db } = this;
    const { jobs, due } = this.cache;
    if (this.#changed.size === 0) return;
    writeRows(db, Array.from(this.#changed, ({ id }) => jobs.get(id)!));
    for (const job of this.#changed) {
      if (due === undefined) break;
      due.delay = Math.min(due.delay, job.due_at ?? Infinity);
      due.expiry = Math.min(due.expiry, job.expires_at ?? Infinity);
      due.removal = Math.min(due.removal, job.remove_at ?? Infinity);
    }
    this.#changed.clear();
    for (const [type, counts] of this.#counts) {
      for (const [state, change] of counts) {
        if (change === 0) continue;
        const sql = `INSERT INTO bobbin_counts VALUES (?, ?, ?)
          ON CONFLICT (state, type) DO UPDATE SET count = count + excluded.count`;
        db.run(sql, type, state, change);
      }
    }
    this.#counts.clear();
  }

  /** The last write: if anything has changed, tells other processes so. */
  publish(): void {
    const { db, head } = this;
    this.flush();
    if (db.writes === this.#writesBefore) return;
    db.run(
      "INSERT INTO bobbin_changes VALUES (?, ?, ?, ?, ?)",
      ...[++head.serial, this.now, head.last_job, head.last_turn, JSON.stringify(this.#changes)],
    );
  }

  committed(): void {
    const { cache, engine } = this;
    cache.serial = this.head.serial;
    for (const job of this.#used) if (job.worker !== engine.id) cache.jobs.delete(job.id);
    for (const effect of this.#effects) effect();
  }

  rolledBack(): void {
    for (const undo of this.#undoings.reverse()) undo();
  }

  #madeRoom(job: JobRow): void {
    const group = this.engine.types.get(job.type)?.group;
    if (group === undefined || group.maxQueued === Infinity || this.#roomIn.has(group)) return;
    this.#roomIn.add(group);
    this.afterCommit(() => this.engine.events.onRoom?.(group));
  }

  #count(type: string, state: JobState, change: number): void {
    let counts = this.#counts.get(type);
    if (counts === undefined) this.#counts.set(type, counts = new Map());
    counts.set(state, (counts.get(state) ?? 0) + change);
  }
}
