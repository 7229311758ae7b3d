// Runs the jobs that this process has claimed. Every write first checks that the claim still stands,
// so a process that has lost a job cannot end it.

import { Deque } from "../../../_internal/deque.ts";
import { now } from "../../../sync/_alarm.ts";
import { nextTurn } from "../../../sync/_park.ts";
import { sleep } from "../../../sync/sleep.ts";
import { Attempt } from "../attempt.ts";
import type { Job } from "../job_types.ts";
import { abortReason } from "../messages.ts";
import type { GroupPlan } from "../plan.ts";
import { ADD, type JobRequest } from "../request.ts";
import { type ChildRequest, type ClaimedJob, readClaim, StoredAttempt } from "../stored/attempt.ts";
import { type Claim, Claims, lockLost } from "../stored/claims.ts";
import { type Ending, readEnding, readEnvelope } from "../stored/format.ts";
import type { Lend } from "../stored/job.ts";
import { closedWhileWaiting, Place } from "../stored/place.ts";
import { BACKGROUND, type Database } from "./database.ts";
import { type Run, SqliteDispatcher, SUSPECT, type WorkedGroup } from "./dispatcher.ts";
import { addChild, disownUnwanted, newJobs } from "./graph.ts";
import { changeGroup, type Start } from "./groups.ts";
import { end, enqueue, finish, handlerReturned, hasEnded } from "./lifecycle.ts";
import { rollUp } from "./progress.ts";
import { checkSize, type JobRow, storedEnding, timeAfter } from "./schema.ts";
import type { EngineContext, Transaction } from "./transaction.ts";

/** How long handlers may be started one after another before timers and I/O get a turn, in ms. */
const START_BUDGET = 10;
/** The most by which a start is dated late, in milliseconds. */
const START_MARGIN = 10;
/** How often a failed attempt looks whether a child's failure has been dealt with, in ms. */
const HOOK_POLL = 20;

/** What running jobs need of the backend. */
export interface RunContext extends EngineContext {
  readonly database: Database;
  /** Makes closing wait for `work`, and reports its failure. */
  track(work: Promise<unknown>): void;
  /** With `lend`, the handle is a parent's handler's. */
  handleOf(job: JobRow, lend?: Lend): Job;
  /** Has the request's signal cancel those of the jobs that are newer than the job `after`. */
  followSignal(tx: Transaction, request: JobRequest, jobs: JobRow[], after: number): void;
}

export class SqliteRunner {
  readonly context: RunContext;
  readonly dispatcher: SqliteDispatcher;
  readonly claims: Claims<Claim>;
  readonly #places = new Set<SqlitePlace>();
  readonly #starting = new Deque<() => void>();
  readonly #handedBack = new Set<Claim>();

  constructor(context: RunContext, groups: readonly GroupPlan[]) {
    this.context = context;
    this.dispatcher = new SqliteDispatcher(context.plan, groups, this.#begin);
    // Any writing transaction renews the lease, if it is time to.
    this.claims = new Claims(context.settings.lockDuration, () => {
      return Promise.resolve(context.database.wake());
    });
  }

  /**
   * Whether every run has ended. When only handlers that wait for children are left, they are
   * stopped and their jobs queued again, since nobody may be there to run those children.
   */
  drain(): boolean {
    const places = [...this.#places];
    const { isFailing } = this.context.database;
    if (places.every((place) => place.isLent || (isFailing && !place.isTaken))) {
      for (const claim of places.flatMap(({ members }) => members)) {
        this.#handedBack.add(claim);
        claim.stop?.(closedWhileWaiting());
      }
    }
    return places.length === 0;
  }

  /** Stops the job's handler, if that runs here and the job is no longer its to run. */
  verify(tx: Transaction, id: string): void {
    const claim = this.claims.all.get(id);
    if (claim?.stop === undefined || claimed(tx, claim) !== undefined) return;
    const job = tx.job(Number(id));
    const ending = job !== undefined && hasEnded(job) ? readEnding(job.ending!) : undefined;
    const isOurs = ending !== undefined && job!.attempts === claim.starts;
    tx.afterCommit(() =>
      claim.stop?.(isOurs ? abortReason(ending.state, ending.value) : lockLost())
    );
  }

  #begin = (tx: Transaction, group: WorkedGroup, rows: JobRow[], start?: Start): Run => {
    const jobs: ClaimedJob<Claim>[] = [];
    for (const row of rows) {
      const data = tx.envelopeOf(row.id);
      const starts = row.attempts + 1;
      const claim = { id: String(row.id), token: String(starts), starts, data };
      try {
        const { level, failures } = row;
        const type = tx.engine.types.get(row.type)!;
        jobs.push(readClaim(claim, readEnvelope(data), { type, level, failures }));
      } catch (value) {
        end(tx, row, { state: "failed", value });
        continue;
      }
      row.attempts = starts;
      row.worker = tx.engine.id;
      row.started_at = tx.now;
      row.ending = null;
      tx.setState(row, "running");
    }
    const members = jobs.map(({ claim }) => claim);
    const place = new SqlitePlace(this, group, members, rows[0]!.crashes >= SUSPECT);
    tx.afterCommit(() => this.#admit(place, jobs, start));
    return place;
  };

  #admit(place: SqlitePlace, jobs: ClaimedJob<Claim>[], start: Start | undefined): void {
    const { database } = this.context;
    this.#places.add(place);
    const attempts = jobs.map((job) => {
      this.claims.hold(job.claim);
      const attempt = new SqliteAttempt(this.context, job, place);
      attempt.outcome.then((ending) => this.context.track(this.#store(attempt, place, ending)));
      return attempt;
    });
    if (attempts.length === 0) this.context.track(database.write(BACKGROUND, this.#leave(place)));
    const run = () => {
      const left = attempts.filter((attempt) => !attempt.over);
      const before = start === undefined ? 0 : Date.now();
      if (left[0]?.job.request.type.runBatch === undefined) left[0]?.run();
      else Attempt.runBatch(left);
      if (start === undefined) return;
      // The clock counts whole milliseconds, and the true time may be nearly one later.
      const time = Math.min(Date.now(), before + START_MARGIN) + 1;
      this.context.track(database.write(BACKGROUND, (tx) => {
        changeGroup(tx, place.group.plan, (group) => group.confirmStart(start, time));
      }));
    };
    // From a microtask, so that no handler runs in the middle of a commit's effects.
    if (this.#starting.size === 0) Promise.resolve().then(this.#start);
    this.#starting.push(run);
  }

  #start = (): void => {
    const starting = this.#starting;
    for (const end = now() + START_BUDGET; starting.size > 0;) {
      if (now() > end) return nextTurn(this.#start);
      starting.shift()!();
    }
  };

  /** Stores how an attempt ended. With no `ending`, the job was taken from it. */
  async #store(attempt: SqliteAttempt, place: SqlitePlace, ending?: Ending): Promise<void> {
    const { database, events } = this.context;
    const { claim, request: { type } } = attempt.job;
    place.members.splice(place.members.indexOf(claim), 1);
    if (attempt.delayNext !== undefined) {
      place.delayNext = Math.max(attempt.delayNext, place.delayNext ?? 0);
    }
    const leave = place.members.length === 0 ? this.#leave(place) : undefined;
    const write = <T>(change: (tx: Transaction, job: JobRow) => T) =>
      database.write(BACKGROUND, (tx) => {
        if (this.#places.has(place)) leave?.(tx);
        const job = claimed(tx, claim);
        return job && change(tx, job);
      });
    try {
      if (ending === undefined) {
        const isHandedBack = this.#handedBack.delete(claim);
        return await write((tx, job) => isHandedBack ? requeue(tx, job, "queued") : undefined);
      }
      let text: string;
      try {
        text = storedEnding(ending);
      } catch (value) {
        return void await write((tx, job) => end(tx, job, { state: "failed", value }));
      }
      if (ending.state === "completed") {
        for (let after: number | undefined = 0; after !== undefined;) {
          after = await write((tx, job): number | undefined => {
            const next = job.attempts > 1 ? disownUnwanted(tx, job, after!) : undefined;
            if (next === undefined) handlerReturned(tx, job, type, text);
            return next;
          });
        }
        return;
      }
      const delay = attempt.retryDelay(ending, events.report);
      const at = timeAfter(delay ?? 0);
      const fail = (tx: Transaction, job: JobRow) => {
        if (!type.ignoresFailedChildren && hasFailedChild(tx, job)) return "later";
        if (delay === undefined) return finish(tx, job, ending.state, text);
        job.failures++;
        job.ending = text;
        requeue(tx, job, enqueue(tx, job, at));
      };
      while (await write(fail) === "later") {
        if (this.dispatcher.isStopped) return await write((tx, job) => requeue(tx, job, "queued"));
        await sleep(HOOK_POLL);
      }
    } finally {
      this.claims.drop(claim);
      if (leave !== undefined) this.#places.delete(place);
    }
  }

  /** The write that frees a place whose last handler has just ended. */
  #leave(place: SqlitePlace): (tx: Transaction) => void {
    const { group: { plan }, delayNext } = place;
    const time = plan.delay > 0 || delayNext ? Date.now() + 1 : 0;
    return (tx) => {
      this.dispatcher.count(tx, place, false);
      if (plan.delay > 0 || delayNext !== undefined) {
        changeGroup(tx, plan, (group) => group.countEnd(time, delayNext));
      }
      tx.afterCommit(() => this.#places.delete(place));
    };
  }
}

/** The claim's job, if it is still this claim's. */
function claimed(tx: Transaction, { id, starts }: Claim): JobRow | undefined {
  const job = tx.job(Number(id));
  return job?.worker === tx.engine.id && job.attempts === starts ? job : undefined;
}

function requeue(tx: Transaction, job: JobRow, state: "delayed" | "queued"): void {
  job.worker = null;
  tx.setState(job, state);
}

/**
 * Whether a child's failure is on its way to the job, through a step. The handler may have thrown
 * that child's error first, and must not be retried for it.
 */
function hasFailedChild(tx: Transaction, job: JobRow): boolean {
  const sql = `SELECT child.id FROM bobbin_steps
    CROSS JOIN bobbin_links AS link ON link.child = iif(kind = 'hear', other, job)
    CROSS JOIN bobbin_jobs AS child ON child.id = link.child
    WHERE kind IN ('hear', 'tell') AND link.parent = ? AND link.state != 'heard'
      AND child.state != 'completed' LIMIT 1`;
  return job.pending > 0 && tx.find(sql, job.id).length > 0;
}

class SqliteAttempt extends StoredAttempt<ClaimedJob<Claim>> {
  readonly #context: RunContext;

  constructor(context: RunContext, job: ClaimedJob<Claim>, place: Place) {
    super(context.plan, job, place);
    this.#context = context;
  }

  protected storeProgress(fraction: number): Promise<unknown> {
    const { database, events } = this.#context;
    return database.write(BACKGROUND, (tx) => {
      const job = claimed(tx, this.job.claim);
      if (job === undefined) return;
      job.own_progress = Math.max(job.own_progress, fraction);
      tx.save(job);
      rollUp(tx, job);
    }).catch(events.report);
  }

  /** Writes keep their order, so the child is stored before the attempt's end is. */
  protected async storeChild(child: ChildRequest, lend: Lend): Promise<Job> {
    const { request, envelope, identity } = child;
    const jobs = newJobs(request, [checkSize(ADD, JSON.stringify(envelope))]);
    const context = this.#context;
    const handle = await context.database.write(BACKGROUND, (tx) => {
      const parent = claimed(tx, this.job.claim);
      if (parent === undefined) return undefined;
      const last = tx.head.last_job;
      const row = addChild(tx, jobs, { parent, identity });
      context.followSignal(tx, request, [row], last);
      return context.handleOf(row, lend);
    });
    if (handle !== undefined) return handle;
    throw this.signal.reason ?? lockLost();
  }
}

class SqlitePlace extends Place implements Run {
  readonly group: WorkedGroup;
  readonly isSuspect: boolean;
  isCounted = false;
  delayNext: number | undefined;
  readonly #runner: SqliteRunner;
  #resolve: ((isTaken: boolean) => void) | undefined;

  constructor(runner: SqliteRunner, group: WorkedGroup, members: Claim[], isSuspect: boolean) {
    super(members, runner.context.events.report);
    this.#runner = runner;
    this.group = group;
    this.isSuspect = isSuspect;
  }

  resume(tx: Transaction): void {
    const { isCounted } = this;
    if (isCounted) this.#mark(tx, "running");
    tx.afterCommit(() => this.#resolve!(isCounted));
  }

  protected vacate(): Promise<unknown> {
    const { context, dispatcher } = this.#runner;
    return context.database.write(BACKGROUND, (tx) => {
      dispatcher.count(tx, this, false);
      this.#mark(tx, "waiting");
    });
  }

  protected retake(): Promise<boolean> {
    this.group.returning.add(this);
    this.#runner.context.database.wake();
    return new Promise((resolve) => this.#resolve = resolve);
  }

  #mark(tx: Transaction, state: "running" | "waiting"): void {
    for (const claim of this.members) {
      const job = claimed(tx, claim);
      if (job === undefined) continue;
      tx.setState(job, state);
      rollUp(tx, job);
    }
  }
}
