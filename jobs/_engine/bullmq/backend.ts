import { runInNoContext } from "../../../_internal/async_context.ts";
import { type Operation, PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { onSignal, type WaitOptions } from "../../../sync/_wait_options.ts";
import { sleep } from "../../../sync/sleep.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { Backend, Counts, EngineState, Listing, Tick } from "../backend.ts";
import type { EngineEvents } from "../events.ts";
import type { Job, JobStatus } from "../job_types.ts";
import { engineClosed, jobUnknown, parentEnded } from "../messages.ts";
import type { AnyJobs, GroupPlan, Plan } from "../plan.ts";
import type { JobDetails, JobInfo } from "../reports.ts";
import { ADD, type JobRequest } from "../request.ts";
import { isFinal, STATES, sumCounts } from "../rules.ts";
import { Claims } from "../stored/claims.ts";
import { type Ending, limitOf, readEnvelope } from "../stored/format.ts";
import { JobHandle, type JobStore, type Lend } from "../stored/job.ts";
import { groupsToRun } from "../stored/settings.ts";
import { leftStored, noLongerStored, type Watcher } from "../stored/watchers.ts";
import { addJobs, advanceSchedule, linkJobs, needsTimer, secondParent } from "./adder.ts";
import { isLost } from "./api.ts";
import type { RunContext } from "./attempt.ts";
import { BackgroundWork } from "./background.ts";
import { type Claim, renewLocks } from "./claims.ts";
import { BACKGROUND, type Settings } from "./connection.ts";
import { Finisher } from "./finisher.ts";
import {
  CONTROL,
  escapeName,
  isJobId,
  isNumberedId,
  localIdOf,
  NEVER,
  queueOf,
  queueOfGroup,
  typeOf,
  wholeDelay,
} from "./format.ts";
import { inspectJob, JobLister } from "./listing.ts";
import { JobObserver } from "./observer.ts";
import { limitText } from "./runner.ts";
import { readGroup, readStatus, type StoredStatus } from "./status.ts";
import { type Reading, RedisStore, slices } from "./store.ts";

/** The longest time between two looks of `idle`, in milliseconds. */
const IDLE_POLL = 50;

/** The backend whose jobs are BullMQ's: a queue for each group. */
export class BullmqBackend implements Backend, RunContext, JobStore {
  readonly isShared = true;
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly store: RedisStore;
  readonly claims: Claims<Claim>;
  readonly finisher: Finisher;
  readonly hasChildHooks: boolean;
  readonly #observer: JobObserver;
  readonly #background: BackgroundWork;
  /** The groups that have types, by their queue. */
  readonly #groups: Map<string, GroupPlan>;
  /** Woken when work in this process ends, and when the engine has closed. */
  readonly #changed = new WaitList();
  /** How many calls and hooks closing has to wait for. */
  #pending = 0;
  #hasAdded = false;
  #closing: Promise<void> | undefined;
  #isClosed = false;
  /** After closing, reads go over a connection that lasts while they do. */
  #reader: { store: RedisStore; users: number } | undefined;

  constructor(settings: Settings, plan: Plan, events: EngineEvents) {
    const types = [...plan.types.values()];
    const ownGroups = groupsToRun(plan, settings.work);
    registerOwnErrors();
    this.plan = plan;
    this.events = events;
    this.hasChildHooks = types.some((type) => type.onChildFinished !== undefined);
    this.#groups = new Map(types.map(({ group }) => [queueOfGroup(group), group]));
    const queues = [...this.#groups.keys()];
    const store = this.store = new RedisStore(settings, events.report);
    this.claims = new Claims(settings.lockDuration, (claims) => renewLocks(store, claims));
    this.finisher = new Finisher(this);
    this.#observer = new JobObserver(store, events);
    const groups = { all: [...this.#groups.values()], own: ownGroups };
    this.#background = new BackgroundWork(this, groups, () => this.#changed.wakeSoon());
    events.onListen = () => this.#closing ?? queues.forEach((each) => this.#observer.follow(each));
    for (const group of [undefined, ...plan.groups.values()]) {
      if ((group ?? plan).paused) this.track(this.#pause(BACKGROUND, group, true));
    }
    this.#background.start();
  }

  async add(request: JobRequest, input: unknown): Promise<Job> {
    return (await this.#add(request, [input], false))![0]!;
  }

  addMany(request: JobRequest, inputs: unknown[]): Promise<Job[]> {
    return this.#add(request, inputs, false) as Promise<Job[]>;
  }

  addIfRoom(request: JobRequest, inputs: unknown[]): Promise<Job[] | undefined> {
    return this.#add(request, inputs, true);
  }

  added(request: JobRequest, ids: string[]): void {
    if (needsTimer(request)) this.#background.startTimers();
    const { signal } = request;
    if (signal === undefined || this.#isClosed) return;
    for (const id of ids) {
      const off = onSignal(signal, (reason) => this.track(this.cancel(id, reason, BACKGROUND)));
      this.#observer.watch(id, off);
    }
  }

  async get(id: string): Promise<Job | undefined> {
    const found = this.#isId(id) && await this.#status("get job", id);
    return found ? new JobHandle(this, id, isJobId(id) ? typeOf(id) : found.name) : undefined;
  }

  list(listing: Listing): AsyncIterable<JobInfo<AnyJobs>> {
    return new JobLister(this.#reading, this.plan, listing).jobs([...this.#groups.values()]);
  }

  async inspect(id: string, needsInput: boolean): Promise<JobDetails<AnyJobs> | undefined> {
    if (!this.#isId(id)) return undefined;
    const group = this.#groups.get(queueOf(id))!;
    return await this.#reading((store) => inspectJob(store, this.plan, { group, id, needsInput }));
  }

  async link(parent: string, child: string): Promise<void> {
    const action = "link jobs";
    if (!this.#isOwnId(parent)) throw parentEnded(action, parent);
    if (!this.#isOwnId(child)) throw jobUnknown(action, child);
    await this.#busyEnding(() => linkJobs(this, action, { parent, child }));
  }

  async settle(id: string, state: "completed" | "failed", value: unknown): Promise<boolean> {
    const action = state === "completed" ? "complete job" : "fail job";
    if (!this.#isId(id)) return false;
    return await this.#busyEnding(() => this.finisher.end(action, id, { state, value }));
  }

  async cancel(id: string, reason: unknown, action: string = "cancel job"): Promise<boolean> {
    if (this.#isClosed && (await this.#status(action, id))?.ending) return false;
    const ending: Ending = { state: "cancelled", value: reason };
    return await this.#busyEnding(() => this.finisher.end(action, id, ending));
  }

  start(id: string, wait: number): Promise<boolean> {
    return this.#busy(this.#release(id, wholeDelay(wait)));
  }

  async statusOf(id: string): Promise<JobStatus | undefined> {
    return (await this.#status("read status", id))?.status;
  }

  watch(id: string, watcher: Watcher): () => void {
    if (!this.#isClosed) return this.#observer.watch(id, watcher);
    const action = "wait for job";
    this.#status(action, id).then(
      (found) => watcher(found?.ending, found ? leftStored(id) : noLongerStored(action, id)),
      (error) => watcher(undefined, error),
    );
    return () => {};
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): Promise<void> {
    return this.#busy(this.#pause(paused ? "pause" : "resume", group, paused));
  }

  setConcurrency(group: GroupPlan, concurrency: number): Promise<void> {
    const [queue, args] = [queueOfGroup(group), [limitText(concurrency)]];
    return this.#busy(this.store.run("set concurrency", "setConcurrency", queue, args));
  }

  async counts(action: string = "count jobs"): Promise<Counts> {
    const groups = await this.#reading((store) => {
      return Promise.all([...this.#groups.values()].map((each) => readGroup(store, action, each)));
    });
    return sumCounts(groups.map(({ counts }) => counts));
  }

  async state(): Promise<EngineState> {
    const groups = await this.#reading((store) => {
      const all = [...this.plan.groups.values()];
      return Promise.all(all.map((each) => readGroup(store, "read groups", each)));
    });
    return { paused: groups.some(({ isEnginePaused }) => isEnginePaused), groups };
  }

  async readSchedule(name: string): Promise<string | undefined> {
    const args = [escapeName(name)];
    return await this.store.run<string | null>(BACKGROUND, "readSchedule", `${CONTROL}:`, args) ??
      undefined;
  }

  async advanceSchedule(
    name: string,
    from: string | undefined,
    to: string,
    tick?: Tick,
  ): Promise<boolean> {
    this.#hasAdded = true;
    const ids = await this.#busy(advanceSchedule(this, name, { from, to, tick }));
    if (ids?.length) this.added(tick!.request, ids);
    return ids !== undefined;
  }

  async idle(options: WaitOptions | undefined): Promise<void> {
    const action = "wait for engine";
    const list = new WaitList();
    let isWaiting = true;
    let outcome: (() => void) | undefined;
    const poll = async () => {
      // The queues are not read at one instant, so it takes two equal looks in a row.
      for (let last = "", rest = 1; isWaiting; rest = Math.min(rest * 2, IDLE_POLL)) {
        if (this.#isClosed) throw engineClosed(action);
        const counts = await this.counts(BACKGROUND);
        const isEmpty = this.#pending === 0 &&
          STATES.every((state) => isFinal(state) || counts[state] === 0);
        if (isEmpty && last === (last = JSON.stringify(counts))) return this.#observer.catchUp();
        if (!isEmpty) await sleep(rest);
      }
    };
    poll().then(() => outcome = () => {}, (error) =>
      outcome = () => {
        throw error;
      }).then(() => list.wake());
    const operation: Operation<void> = { action, attempt: () => outcome ? outcome() : PENDING };
    await list.wait(operation, options).finally(() => isWaiting = false);
  }

  async close(_cancelDelayed: boolean, options: WaitOptions | undefined): Promise<void> {
    let isDone = false;
    (this.#closing ??= this.#shutDown()).then(() => {
      isDone = true;
      this.#changed.wake();
    });
    const attempt = () => isDone || PENDING;
    await this.#changed.wait({ action: "close engine", attempt, yields: true }, options);
  }

  async abort(reason: unknown): Promise<void> {
    const cancelled = this.#isClosed ? undefined : this.#busyEnding(() => this.#cancelOwn(reason));
    const [outcome] = await Promise.allSettled([cancelled, this.close(true, undefined)]);
    if (outcome.status === "rejected") throw outcome.reason;
  }

  handleOf(id: string): Job {
    return new JobHandle(this, id, typeOf(id));
  }

  childOf(id: string, ending: string | undefined, lend: Lend): Job {
    return new JobHandle(this, id, typeOf(id), { ending, lend });
  }

  ended(id: string, text: string): void {
    this.#observer.endedHere(id, text);
    this.#background.jobEndedIn(queueOf(id));
  }

  track = (work: Promise<unknown>): void => void this.#busy(work).catch(this.store.report);

  /** Makes closing wait for `work`. */
  #busy<T>(work: Promise<T>): Promise<T> {
    const done = () => --this.#pending === 0 && this.#changed.wakeSoon();
    this.#pending++;
    work.then(done, done);
    return work;
  }

  /** For work that can end jobs. Their hooks and signals belong to no caller. */
  #busyEnding<T>(work: () => Promise<T>): Promise<T> {
    return this.#busy(runInNoContext(work));
  }

  async #add(
    request: JobRequest,
    inputs: unknown[],
    needsRoom: boolean,
  ): Promise<Job[] | undefined> {
    const [parent] = request.parents;
    if (request.parents.some((id) => id !== parent)) throw secondParent(ADD);
    if (parent === undefined && this.#closing !== undefined) throw engineClosed(ADD);
    if (parent !== undefined && !this.#isOwnId(parent)) throw parentEnded(ADD, parent);
    if (inputs.length === 0) return [];
    this.#hasAdded = true;
    const added = await this.#busy(addJobs(this, request, inputs, { parent, needsRoom }));
    // A job that a key gave keeps the options that it was added with.
    if (added?.isNew) this.added(request, added.ids);
    return added?.ids.map((id) => this.handleOf(id));
  }

  async #release(id: string, delay: number): Promise<boolean> {
    const action = "start job";
    const { store } = this;
    const type = this.plan.types.get(typeOf(id));
    let timeout = Infinity;
    // The timeout of a job that waits for outside code counts from its release.
    if (type?.group.concurrency === 0) {
      const [data] = await store.run<[string | null]>(action, "data", id, [localIdOf(id)]);
      if (data !== null) timeout = limitOf(readEnvelope(data).timeout, type.timeout);
    }
    const args = [Date.now(), delay, timeout < NEVER ? timeout : ""];
    if (!await store.run(action, "release", id, args)) return false;
    if (timeout < NEVER) this.#background.startTimers();
    if (delay > 0) return true;
    await store.step(action, id, (steps, id) => steps.promote(id)).catch((error) => {
      // A process that looked for a job has promoted it.
      if (!isLost(error)) throw error;
    });
    return true;
  }

  #reading: Reading = async (read) => {
    if (!this.#isClosed) return await this.#busy(read(this.store));
    const { settings } = this.store;
    const reader = this.#reader ??= { store: new RedisStore(settings, () => {}), users: 0 };
    reader.users++;
    try {
      return await read(reader.store);
    } finally {
      if (--reader.users === 0) {
        this.#reader = undefined;
        await reader.store.connection.close();
      }
    }
  };

  #status(action: string, id: string): Promise<StoredStatus | undefined> {
    return this.#reading((store) => readStatus(store, action, id));
  }

  /** Whether `id` can name a job of this engine's queues, and so names no other key. */
  #isId(id: string): boolean {
    return (isJobId(id) || isNumberedId(id)) && this.#groups.has(queueOf(id));
  }

  /** A job that another program added changes its id when it is claimed, so it can have no ties. */
  #isOwnId(id: string): boolean {
    return isJobId(id) && this.#isId(id);
  }

  async #pause(action: string, group: GroupPlan | undefined, paused: boolean): Promise<void> {
    const queues = group === undefined ? [...this.#groups.keys()] : [queueOfGroup(group)];
    const args = [group === undefined ? "engine" : "group", Number(paused)];
    await Promise.all(queues.map((queue) => this.store.run(action, "pause", queue, args)));
  }

  /** Cancels the jobs that this engine added or is running, and leaves those of other engines. */
  async #cancelOwn(reason: unknown): Promise<void> {
    const action = "abort engine";
    const { store, finisher } = this;
    const ending: Ending = { state: "cancelled", value: reason };
    this.#background.stopClaiming();
    const running = this.claims.running();
    for (const claim of running) claim.stop!(reason);
    const queues = this.#hasAdded ? [...this.#groups.keys()] : [];
    const found = await Promise.all(queues.map(async (queue) => {
      const localIds = await store.run<string[]>(action, "find", queue, [`-${store.mark}-`]);
      return localIds.map((localId) => queue + localId);
    }));
    // The oldest go first, and many are decided before any is carried out. Otherwise a child's end
    // would fail a parent that is about to be cancelled.
    const serialOf = (id: string) => id.slice(id.lastIndexOf("."));
    const added = found.flat().sort((a, b) => serialOf(a) < serialOf(b) ? -1 : 1);
    for (const ids of [...slices(added), running.map(({ id }) => id)]) {
      const decisions = await Promise.all(ids.map((id) => finisher.decide(action, id, ending)));
      await Promise.all(decisions.map((each) => each && finisher.carryOut(each, action, ending)));
    }
  }

  async #shutDown(): Promise<void> {
    const { connection } = this.store;
    this.#background.stopClaiming();
    connection.beginClosing();
    const attempt = () => this.#background.drain() && this.#pending === 0 || PENDING;
    await this.#changed.wait({ action: "close engine", attempt, yields: true });
    this.#isClosed = true;
    this.#background.stop();
    await this.#observer.close(leftStored);
    this.claims.close();
    await connection.close();
  }
}
