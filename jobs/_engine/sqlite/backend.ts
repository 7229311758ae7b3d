import { runInNoContext } from "../../../_internal/async_context.ts";
import { PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { hasFired, onSignal, type WaitOptions } from "../../../sync/_wait_options.ts";
import { sleep } from "../../../sync/sleep.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { Backend, Counts, EngineState, FinalState, Listing, Tick } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import type { Job, JobStatus } from "../job_types.ts";
import { engineClosed } from "../messages.ts";
import type { AnyJobs, GroupPlan, Outcome, Plan, TypePlan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import { ADD, type JobRequest } from "../request.ts";
import { hasRoom, isFinal, sumCounts } from "../rules.ts";
import { writeEnvelope } from "../stored/format.ts";
import { JobHandle, type JobStore, type Lend } from "../stored/job.ts";
import { groupsToRun } from "../stored/settings.ts";
import { leftStored, type Watcher } from "../stored/watchers.ts";
import type { Settings } from "./connection.ts";
import { BACKGROUND, Database, type TransactionHooks } from "./database.ts";
import { Feed } from "./feed.ts";
import { add, jobWithKey, link, type NewJobs, newJobs } from "./graph.ts";
import { setConcurrency, setPaused } from "./groups.ts";
import { Leases, renew } from "./leases.ts";
import { cancelAdded, enqueue, finish, followEnds, hasEnded, limitWait } from "./lifecycle.ts";
import { countsByGroup, engineState, inspect, isEmpty, listPage, queuedIn } from "./reports.ts";
import { type RunContext, SqliteRunner } from "./runner.ts";
import { advanceSchedule, readSchedule } from "./schedules.ts";
import {
  checkSize,
  fromStored,
  type JobRow,
  rowIdOf,
  storedEnding,
  timeAfter,
  toStored,
} from "./schema.ts";
import { Steps } from "./steps.ts";
import type { Transaction } from "./transaction.ts";
import { firstDue, keepUp, readDue } from "./upkeep.ts";

/** The most jobs in one `addMany`. All or none takes one transaction, which must be bounded. */
const MAX_ADDED = 100_000;
/** How many jobs `list` reads at a time. */
const PAGE = 100;
/** The longest time between two looks at whether a closing engine's work is done, in milliseconds. */
const CLOSE_POLL = 20;

/** The backend whose jobs are rows of a SQLite file. */
export class SqliteBackend implements Backend, RunContext, TransactionHooks, JobStore {
  readonly isShared = true;
  readonly id: number = Number(crypto.getRandomValues(new BigUint64Array(1))[0]! >> 17n);
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly settings: Settings;
  readonly types: ReadonlyMap<string, TypePlan>;
  readonly database: Database;
  readonly #runner: SqliteRunner;
  readonly #steps: Steps;
  readonly #feed: Feed;
  readonly #leases = new Leases();
  readonly #isWorker: boolean;
  /** Woken when work in this process ends, when the store is found empty, and after closing. */
  readonly #changed = new WaitList();
  /** Calls, writes and hooks that closing waits for. */
  #pending = 0;
  /** Those who wait in `idle`. Each is marked when a transaction finds no job that has not ended. */
  readonly #idlers = new Set<{ isEmpty: boolean }>();
  /** Whether an ended job's parents or children have yet to learn of it. */
  #hasLinksToFollow = false;
  /** The first job that this engine added, if it has added any. */
  #firstAdded = Infinity;
  #closing: Promise<void> | undefined;
  #isClosed = false;

  constructor(settings: Settings, plan: Plan, events: EngineEvents) {
    const groups = groupsToRun(plan, settings.work);
    registerOwnErrors();
    this.plan = plan;
    this.events = events;
    this.settings = settings;
    this.types = new Map(Array.from(plan.types.values(), (type) => [toStored(type.name), type]));
    this.database = new Database(this, this);
    this.#runner = new SqliteRunner(this, groups);
    this.#feed = new Feed(this.#runner);
    // No process runs a group with concurrency 0, so any that knows its types calls their hooks.
    const worked = [...this.types]
      .filter(([, { group }]) => group.concurrency === 0 || groups.includes(group));
    this.#steps = new Steps(this, worked.map(([name]) => name));
    this.#isWorker = groups.length > 0;
    this.database.open();
    events.onListen = () => this.#look();
    const paused = [undefined, ...plan.groups.values()].filter((group) => (group ?? plan).paused);
    if (groups.length + paused.length === 0) return;
    this.track(this.database.write(BACKGROUND, (tx) => {
      for (const group of paused) setPaused(tx, group, true);
      for (const group of groups) setConcurrency(tx, group, group.concurrency);
    }));
  }

  add(request: JobRequest, input: unknown): Promise<Job> {
    return this.#add(request, [input], false).then((jobs) => jobs![0]!);
  }

  addMany(request: JobRequest, inputs: unknown[]): Promise<Job[]> {
    return this.#add(request, inputs, false) as Promise<Job[]>;
  }

  addIfRoom(request: JobRequest, inputs: unknown[]): Promise<Job[] | undefined> {
    return this.#add(request, inputs, true);
  }

  async get(id: string): Promise<Job | undefined> {
    const job = await this.database.read("get job", (tx) => tx.job(rowIdOf(id)));
    return job && this.handleOf(job);
  }

  async *list(listing: Listing): AsyncIterable<JobInfo<AnyJobs>> {
    const size = Math.min(listing.limit, PAGE);
    for (let before = Number.MAX_SAFE_INTEGER; size > 0;) {
      const page = await this.database.read(
        "list jobs",
        (tx) => listPage(tx, listing, before, size),
      );
      before = Number(page.at(-1)?.id);
      yield* page;
      if (page.length < size) return;
    }
  }

  inspect(id: string, needsInput: boolean): Promise<JobDetails<AnyJobs> | undefined> {
    return this.database.read("inspect job", (tx) => inspect(tx, rowIdOf(id), needsInput));
  }

  link(parent: string, child: string): Promise<void> {
    const action = "link jobs";
    return this.#write(action, (tx) => link(tx, action, parent, child));
  }

  settle(id: string, state: "completed" | "failed", value: unknown): Promise<boolean> {
    return this.#end(state === "completed" ? "complete job" : "fail job", id, state, value);
  }

  async cancel(id: string, reason: unknown): Promise<boolean> {
    if (this.#isClosed && isFinal((await this.statusOf(id))?.state ?? "cancelled")) return false;
    return await this.#end("cancel job", id, "cancelled", reason);
  }

  start(id: string, delay: number): Promise<boolean> {
    const at = timeAfter(delay);
    return this.#write("start job", (tx) => {
      const job = tx.job(rowIdOf(id));
      if (job?.state !== "held") return false;
      limitWait(tx, job, at);
      tx.setState(job, enqueue(tx, job, at));
      return true;
    });
  }

  statusOf(id: string): Promise<JobStatus | undefined> {
    return this.database.read("read status", (tx) => {
      const job = tx.job(rowIdOf(id));
      return job && { state: job.state, progress: job.progress, attempts: job.attempts };
    });
  }

  /** It joins the watchers before it looks at the job, so it cannot miss the end. */
  watch(id: string, watcher: Watcher): () => void {
    const { watchers } = this.#feed;
    this.database.read(this.#isClosed ? "wait for job" : BACKGROUND, (tx) => {
      this.#feed.look(tx, id);
      if (this.#isClosed) tx.afterCommit(() => watchers.tell(id, undefined, leftStored(id)));
    }).catch((error) => watchers.tell(id, undefined, error));
    return watchers.add(id, watcher);
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): Promise<void> {
    return this.#write(paused ? "pause" : "resume", (tx) => setPaused(tx, group, paused));
  }

  setConcurrency(group: GroupPlan, concurrency: number): Promise<void> {
    return this.#write("set concurrency", (tx) => setConcurrency(tx, group, concurrency));
  }

  counts(): Promise<Counts> {
    return this.database.read("count jobs", (tx) => sumCounts(countsByGroup(tx)));
  }

  state(): Promise<EngineState> {
    return this.database.read("read engine", engineState);
  }

  readSchedule(name: string): Promise<string | undefined> {
    return this.database.read("read schedule", (tx) => readSchedule(tx, name)?.state);
  }

  advanceSchedule(name: string, from: string | undefined, to: string, tick?: Tick) {
    const due = tick && { jobs: this.#encode(tick.request, [tick.input]), overlap: tick.overlap };
    return this.#write("advance schedule", (tx) => {
      this.#firstAdded = Math.min(this.#firstAdded, tx.head.last_job + 1);
      return advanceSchedule(tx, name, { from, to }, due);
    });
  }

  async idle(options: WaitOptions | undefined): Promise<void> {
    const action = "wait for engine";
    const idler = { isEmpty: this.#isClosed && await this.database.read(action, isEmpty) };
    const attempt = () => {
      if (idler.isEmpty && this.#pending === 0) return;
      if (this.#isClosed) throw engineClosed(action);
      return PENDING;
    };
    this.#idlers.add(idler);
    this.#look();
    try {
      await this.#changed.wait({ action, attempt, yields: true }, options);
    } finally {
      this.#idlers.delete(idler);
    }
  }

  async close(_cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void> {
    let isDone = false;
    (this.#closing ??= runInNoContext(() => this.#shutDown())).then(() => {
      isDone = true;
      this.#changed.wake();
    });
    const attempt = () => isDone || PENDING;
    await this.#changed.wait({ action: "close engine", attempt, yields: true }, options);
  }

  async abort(reason: unknown): Promise<void> {
    const cancelled = this.#isClosed ? undefined : this.#busy(this.#cancelOwn(reason));
    const [outcome] = await Promise.allSettled([cancelled, this.close(true, undefined)]);
    if (outcome.status === "rejected") throw outcome.reason;
  }

  /** Recovers lost jobs, does the upkeep, claims steps and jobs, and last renews the lease. */
  work(tx: Transaction): number {
    const { dispatcher } = this.#runner;
    const { others, own, checkAt } = this.#leases.check(tx);
    let due = readDue(tx);
    if (tx.canWrite && firstDue(due) <= tx.now) {
      keepUp(tx, due);
      due = readDue(tx);
    }
    // A closing engine still sees through what its own last jobs have brought about.
    const takesSteps = due.hasUnclaimedSteps && (!dispatcher.isStopped || tx.hasAddedSteps);
    const hasSteps = takesSteps && this.#steps.claim(tx);
    if (hasSteps) followEnds(tx);
    tx.flush();
    const startAt = dispatcher.dispatch(tx, others, due.hasLinksToFollow);
    const hasEndedJobs = tx.ended.length > 0;
    followEnds(tx);
    tx.flush();
    const renewAt = tx.canWrite ? renew(tx, own, dispatcher.places) : Infinity;
    tx.afterCommit(() => this.#hasLinksToFollow = due.hasLinksToFollow);
    const isUnfinished = hasSteps || hasEndedJobs || tx.hasAddedSteps;
    return isUnfinished ? 0 : Math.min(checkAt, firstDue(due), startAt, renewAt);
  }

  observe(tx: Transaction): boolean {
    const isBehind = this.#feed.read(tx);
    if (this.#idlers.size > 0) {
      const idlers = [...this.#idlers];
      const isIdle = !isBehind && isEmpty(tx);
      tx.afterCommit(() => {
        for (const idler of idlers) idler.isEmpty = isIdle;
        this.#changed.wakeSoon();
      });
    }
    return isBehind;
  }

  keepsAlive(): boolean {
    const feed = this.#feed;
    return this.#isWorker || feed.hasListeners || feed.watchers.size + this.#changed.size > 0;
  }

  handleOf(job: JobRow, lend?: Lend): Job {
    const child = lend && { lend, ending: hasEnded(job) ? job.ending! : undefined };
    return new JobHandle(this, String(job.id), fromStored(job.type), child);
  }

  /** A job that a key or an earlier attempt gave keeps the options it was added with. */
  followSignal(tx: Transaction, { signal }: JobRequest, jobs: JobRow[], after: number): void {
    if (signal === undefined) return;
    tx.afterCommit(() => {
      for (const id of jobs.filter((job) => job.id > after).map((job) => String(job.id))) {
        const cancel = (why: unknown) => this.track(this.#end(BACKGROUND, id, "cancelled", why));
        if (hasFired(signal)) cancel(signal.reason);
        else this.watch(id, onSignal(signal, cancel));
      }
    });
  }

  announce(type: TypePlan, job: Outcome): void {
    this.track(Promise.resolve(job).then(type.onFinished));
  }

  track(work: Promise<unknown>): void {
    this.#pending++;
    work.then(this.#done, (error) => {
      this.events.report(error);
      this.#done();
    });
  }

  /** Has a transaction made, which also sees to it that the process stays alive if it has to. */
  #look(): void {
    if (!this.#isClosed) this.track(this.database.read(BACKGROUND, () => {}));
  }

  #done = (): void => {
    if (--this.#pending === 0) this.#changed.wakeSoon();
  };

  #busy<T>(work: Promise<T>): Promise<T> {
    this.#pending++;
    work.then(this.#done, this.#done);
    return work;
  }

  #write<T>(action: string, work: (tx: Transaction) => T, signal?: JobRequest["signal"]) {
    return this.#busy(this.database.write(action, work, signal));
  }

  #encode(request: JobRequest, inputs: unknown[]): NewJobs {
    if (inputs.length > MAX_ADDED) {
      throw new RangeError(
        `Cannot ${ADD}: on SQLite one call adds at most ${MAX_ADDED} jobs, received ${inputs.length}`,
      );
    }
    const encode = (input: unknown) =>
      checkSize(ADD, JSON.stringify(writeEnvelope(request, input)));
    return newJobs(request, inputs.map(encode));
  }

  #add(request: JobRequest, inputs: unknown[], needsRoom: boolean): Promise<Job[] | undefined> {
    if (request.parents.length === 0 && this.#closing !== undefined) throw engineClosed(ADD);
    const jobs = this.#encode(request, inputs);
    const { type: { group }, signal } = request;
    return this.#write(ADD, (tx) => {
      const isFull = needsRoom && !hasRoom(group, queuedIn(tx, group), inputs.length);
      if (isFull && jobWithKey(tx, request) === undefined) return undefined;
      const last = tx.head.last_job;
      const rows = add(tx, jobs);
      this.#firstAdded = Math.min(this.#firstAdded, last + 1);
      this.followSignal(tx, request, rows, last);
      return rows.map((job) => this.handleOf(job));
    }, signal);
  }

  #end(action: string, id: string, state: FinalState, value: unknown): Promise<boolean> {
    const text = storedEnding({ state, value });
    return this.#write(action, (tx) => {
      const job = tx.job(rowIdOf(id));
      return job !== undefined && finish(tx, job, state, text);
    });
  }

  /** Cancels the jobs that this engine added or is running. Those of others are not its to lose. */
  async #cancelOwn(reason: unknown): Promise<void> {
    const action = "abort engine";
    const text = storedEnding({ state: "cancelled", value: reason });
    const running = [...this.#runner.claims.all.values()];
    this.#runner.dispatcher.isStopped = true;
    const cancelled = this.database.write(action, (tx) => {
      // With the first slice, or a child's end would fail a parent that is to be cancelled.
      for (const job of tx.find("SELECT id FROM bobbin_jobs WHERE worker = ?", this.id)) {
        finish(tx, job, "cancelled", text);
      }
      return cancelAdded(tx, this.#firstAdded, text);
    });
    for (const claim of running) claim.stop?.(reason);
    for (let from = await cancelled; from !== Infinity;) {
      from = await this.database.write(action, (tx) => cancelAdded(tx, from, text));
    }
  }

  async #shutDown(): Promise<void> {
    const { database } = this;
    const { watchers } = this.#feed;
    this.#runner.dispatcher.isStopped = true;
    database.limitBackgroundWaits();
    // A handler whose child has just ended needs a moment to ask for its place back.
    await sleep(1);
    const isQuiet = () =>
      this.#pending === 0 && !database.isWriting && (!this.#hasLinksToFollow || database.isFailing);
    for (let rest = 1; !isQuiet() || !this.#runner.drain(); rest = Math.min(rest * 2, CLOSE_POLL)) {
      await sleep(rest);
    }
    this.#isClosed = true;
    const lastLook = database.read("close engine", (tx) => {
      for (const id of watchers.ids()) this.#feed.look(tx, id);
    });
    // Before any wait, or the upkeep could claim a step whose outcome can no longer be stored.
    database.close();
    this.#runner.claims.close();
    await lastLook.catch(() => {});
    for (const id of watchers.ids()) watchers.tell(id, undefined, leftStored(id));
  }
}
