import type { EngineEvents } from "../events.ts";
import type { JobState } from "../job_types.ts";
import type { GroupPlan, Outcome, Plan, TypePlan } from "../plan.ts";
import type { Connection, Settings, Value } from "./connection.ts";
import type { JobRow, MetaRow, StepRow } from "./schema.ts";

/** The most rows that one query of background work takes on. */
export const SLICE = 250;
/** How many links one transaction follows from ended jobs. The rest is stored as steps. */
const LINK_BUDGET = 2000;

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

const UPDATE = `UPDATE bobbin_jobs SET state = ?, stage = ?, turn = ?, due_at = ?, expires_at = ?,
  remove_at = ?, worker = ?, attempts = ?, failures = ?, crashes = ?, owners = ?, parents = ?,
  children = ?, pending = ?, own_progress = ?, child_progress = ?, progress = ?, started_at = ?,
  finished_at = ?, ending = ? WHERE id = ?`;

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
  readonly meta: MetaRow;
  readonly now: number = Date.now();
  /** Ended jobs whose parents and children have yet to learn of it. */
  readonly ended: JobRow[] = [];
  linkBudget = LINK_BUDGET;
  hasAddedSteps = false;
  readonly #writesBefore: number;
  readonly #jobs = new Map<number, JobRow>();
  readonly #changed = new Set<JobRow>();
  readonly #counts = new Map<string, Map<JobState, number>>();
  readonly #changes: Change[] = [];
  readonly #roomIn = new Set<GroupPlan>();
  readonly #effects: (() => void)[] = [];
  readonly #undoings: (() => void)[] = [];

  /** The caller has begun it. */
  constructor(db: Connection, engine: EngineContext, canWrite: boolean) {
    this.db = db;
    this.engine = engine;
    this.canWrite = canWrite;
    this.meta = db.meta();
    this.#writesBefore = db.writes;
  }

  job(id: number): JobRow | undefined {
    let job = this.#jobs.get(id);
    if (job !== undefined) return job;
    job = this.db.get<JobRow>("SELECT * FROM bobbin_jobs WHERE id = ?", id);
    if (job !== undefined) this.#jobs.set(id, job);
    return job;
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

  /** Stores a job of which only the columns named here differ from their defaults. */
  insert(job: JobRow, envelope: string): void {
    const { id, type, key, level, added_by, added_at, state, turn, due_at, expires_at } = job;
    this.db.run(
      `INSERT INTO bobbin_jobs (id, type, key, level, added_by, added_at, state, turn, due_at,
        expires_at, owners) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      ...[id, type, key, level, added_by, added_at, state, turn, due_at, expires_at, job.owners],
    );
    this.db.run("INSERT INTO bobbin_inputs (job, envelope) VALUES (?, ?)", id, envelope);
    this.#jobs.set(id, job);
    this.#count(type, state, 1);
    this.record(job, state);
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
    for (const job of this.#changed) {
      // deno-fmt-ignore
      db.run(
        UPDATE, job.state, job.stage, job.turn, job.due_at, job.expires_at, job.remove_at,
        job.worker, job.attempts, job.failures, job.crashes, job.owners, job.parents, job.children,
        job.pending, job.own_progress, job.child_progress, job.progress, job.started_at,
        job.finished_at, job.ending, job.id,
      );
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
    const { db, meta } = this;
    this.flush();
    if (db.writes === this.#writesBefore) return;
    db.run(
      "UPDATE bobbin_meta SET last_job = ?, last_turn = ?, last_change = ?, trimmed_change = ?",
      ...[meta.last_job, meta.last_turn, ++meta.last_change, meta.trimmed_change],
    );
    if (this.#changes.length === 0) return;
    const changes = JSON.stringify(this.#changes);
    db.run("INSERT INTO bobbin_changes VALUES (?, ?, ?)", meta.last_change, this.now, changes);
  }

  committed(): void {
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
