import { ClosedError } from "../../../queue/closed_error.ts";
import { type Operation, PENDING, WaitList } from "../../../sync/_wait_list.ts";
import { onSignal, type WaitOptions } from "../../../sync/_wait_options.ts";
import { sleep } from "../../../sync/sleep.ts";
import type { Backend } from "../backend.ts";
import { Adder, makeId, refusal, timersOf } from "./adder.ts";
import { isLost } from "./api.ts";
import type { RunContext } from "./attempt.ts";
import { Claims } from "./claims.ts";
import { Runners } from "./runners.ts";
import { groupsToRun } from "../stored/settings.ts";
import { Ends } from "./ends.ts";
import { escapeName, isJobId, NEVER, queueOf, typeOf } from "./format.ts";
import { type Ending, limitOf, readEnding, readEnvelope, writeEnvelope } from "../stored/format.ts";
import { JobHandle, type JobStore, type Lend } from "../stored/job.ts";
import type { Settings } from "./link.ts";
import { CHILD_UNKNOWN, PARENT_ENDED, SECOND_PARENT } from "./scripts.ts";
import { BACKGROUND, slices, Store } from "./store.ts";
import { addTimer } from "./timers.ts";
import { Watch } from "./watch.ts";
import { leftStored, noLongerStored, type Watcher } from "../stored/watchers.ts";
import type { EngineEvents } from "../events.ts";
import type { Job, JobState, JobStatus } from "../job_types.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import type { GroupPlan, Plan } from "../plan.ts";
import { ADD, type JobRequest } from "../request.ts";

const STATES: JobState[] = [
  "held",
  "delayed",
  "queued",
  "running",
  "waiting",
  "completed",
  "failed",
  "timedOut",
  "cancelled",
];

/** A job's state, progress and attempts, and its ending if it has one. */
type StoredStatus = [JobState, string | null, string | null, (string | null)?];

/** The longest time between two looks of `idle`, in milliseconds. */
const IDLE_POLL = 50;

/** The backend whose jobs are BullMQ's: a queue for each group. */
export class BullmqBackend implements Partial<Backend>, RunContext, JobStore {
  readonly plan: Plan;
  readonly events: EngineEvents;
  readonly store: Store;
  readonly claims: Claims;
  readonly ends: Ends;
  readonly adder: Adder;
  readonly hearsChildren: boolean;
  readonly #watch: Watch;
  readonly #runners: Runners;
  /** The names of the queues of the groups that have types. */
  readonly #queues: Set<string>;
  /** Woken when work in this process ends, and when the engine has closed. */
  readonly #changed = new WaitList();
  /** Calls and hooks that closing waits for. */
  #pending = 0;
  #hasAdded = false;
  #closing: Promise<void> | undefined;
  #isClosed = false;
  /** After closing, handles read over a connection that lasts while they do. */
  #reader: { store: Store; users: number } | undefined;

  constructor(settings: Settings, plan: Plan, events: EngineEvents) {
    const types = [...plan.types.values()];
    const groups = groupsToRun(plan, settings.work);
    registerOwnErrors();
    this.plan = plan;
    this.events = events;
    this.hearsChildren = types.some((type) => type.onChildFinished !== undefined);
    this.#queues = new Set(types.map(({ group }) => escapeName(group.name)));
    this.store = new Store(settings, events.report);
    this.claims = new Claims(this.store);
    this.ends = new Ends(this);
    this.adder = new Adder(this, this.ends);
    this.#watch = new Watch(this.store, events);
    this.#runners = new Runners(this, groups, () => this.#changed.wakeSoon());
    events.onListen = () => this.#closing ?? this.#queues.forEach((q) => this.#watch.follow(q));
    for (const group of [undefined, ...plan.groups.values()]) {
      if ((group ?? plan).paused) {
        this.track(this.#pause(BACKGROUND, group, true));
      }
    }
    this.#runners.start();
  }

  async add(request: JobRequest, input: unknown): Promise<Job> {
    return (await this.addMany(request, [input]))[0]!;
  }

  async addMany(request: JobRequest, inputs: unknown[]): Promise<Job[]> {
    const [parent, second] = new Set(request.parents);
    if (second !== undefined) throw refusal(ADD, SECOND_PARENT, second, "");
    if (parent === undefined && this.#closing !== undefined) {
      throw new ClosedError(`Cannot ${ADD}: the engine is closed`);
    }
    if (parent !== undefined && !this.#isId(parent)) {
      throw refusal(ADD, PARENT_ENDED, parent, "");
    }
    if (inputs.length === 0) return [];
    const jobs = inputs.map((input) => ({
      id: makeId(request.type, this.store.unique()),
      envelope: writeEnvelope(request, input),
    }));
    this.#hasAdded = true;
    const ids = await this.#busy(this.adder.add(ADD, request, jobs, parent));
    // A job that a key gave keeps the options it was added with.
    if (ids[0] === jobs[0]!.id) this.added(request, ids);
    return ids.map((id) => this.handleOf(id));
  }

  added(request: JobRequest, ids: string[]): void {
    if (timersOf(request).length > 0) this.#runners.keepTime();
    const { signal } = request;
    if (signal === undefined || this.#isClosed) return;
    for (const id of ids) {
      const off = onSignal(
        signal,
        (reason) => this.track(this.cancel(id, reason, BACKGROUND)),
      );
      this.#watch.watch(id, off);
    }
  }

  async get(id: string): Promise<Job | undefined> {
    return this.#isId(id) && await this.status(id, "get job") ? this.handleOf(id) : undefined;
  }

  async link(parent: string, child: string): Promise<void> {
    const action = "link jobs";
    if (!this.#isId(parent)) throw refusal(action, PARENT_ENDED, parent, child);
    if (!this.#isId(child)) throw refusal(action, CHILD_UNKNOWN, parent, child);
    await this.#busy(this.adder.link(action, parent, child));
  }

  async settle(
    id: string,
    state: "completed" | "failed",
    value: unknown,
  ): Promise<boolean> {
    const action = state === "completed" ? "complete job" : "fail job";
    return this.#isId(id) &&
      await this.#busy(this.ends.end(action, id, { state, value }));
  }

  async cancel(
    id: string,
    reason: unknown,
    action: string = "cancel job",
  ): Promise<boolean> {
    if (this.#isClosed && (await this.status(id, action))?.[3]) return false;
    return this.#busy(
      this.ends.end(action, id, { state: "cancelled", value: reason }),
    );
  }

  async start(id: string, wait: number): Promise<boolean> {
    const action = "start job";
    const { store } = this;
    const delay = Math.ceil(Math.min(Math.max(wait, 0), NEVER));
    const args = [Date.now() + delay, Number(delay > 0)];
    const data = await this.#busy(
      store.run<string | null>(action, "release", id, args),
    );
    if (data === null) return false;
    const type = this.plan.types.get(typeOf(id));
    const timeout = limitOf(
      readEnvelope(data).timeout,
      type?.timeout ?? Infinity,
    );
    if (type?.group.concurrency === 0 && timeout !== Infinity) {
      this.#runners.keepTime();
      await this.#busy(store.call(action, (client) => {
        return addTimer(
          store,
          client,
          client,
          id,
          "timeout",
          delay + timeout,
          timeout,
        );
      }));
    }
    if (delay > 0) return true;
    await this.#busy(store.step(action, id, (steps, id) => steps.promote(id)))
      .catch((error) => {
        // A process that looked for a job has promoted it.
        if (!isLost(error)) throw error;
      });
    return true;
  }

  status(
    id: string,
    action: string = "read status",
  ): Promise<StoredStatus | null> {
    return this.#read(action, "status", id);
  }

  async statusOf(id: string): Promise<JobStatus | undefined> {
    const stored = await this.status(id);
    if (stored === null) return undefined;
    const [live, progress, attempts, text] = stored;
    const state = text ? readEnding(text).state : live;
    return {
      state,
      progress: state === "completed" ? 1 : Number(progress),
      attempts: Number(attempts),
    };
  }

  watch(id: string, watcher: Watcher): () => void {
    if (!this.#isClosed) return this.#watch.watch(id, watcher);
    const action = "wait for job";
    this.status(id, action).then(
      (found) =>
        watcher(
          found?.[3] ?? undefined,
          found ? leftStored(id) : noLongerStored(action, id),
        ),
      (error) => watcher(undefined, error),
    );
    return () => {};
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): Promise<void> {
    return this.#busy(this.#pause(paused ? "pause" : "resume", group, paused));
  }

  async counts(
    action: string = "count jobs",
  ): Promise<Record<JobState, number>> {
    const rows = await Promise.all(
      [...this.#queues].map((queue) => this.#read<unknown[]>(action, "counts", `${queue}:`)),
    );
    const sum = (i: number) => rows.reduce((total, row) => total + Number(row[i] ?? 0), 0);
    return Object.fromEntries(
      STATES.map((state, i) => [state, sum(i)]),
    ) as Record<
      JobState,
      number
    >;
  }

  async idle(options: WaitOptions | undefined): Promise<void> {
    const action = "wait for engine";
    const list = new WaitList();
    let isWaiting = true;
    let outcome: (() => void) | undefined;
    const poll = async () => {
      // The queues are not read at one instant, so it takes two equal looks in a row.
      for (
        let last = "", rest = 1;
        isWaiting;
        rest = Math.min(rest * 2, IDLE_POLL)
      ) {
        if (this.#isClosed) {
          throw new ClosedError(`Cannot ${action}: the engine is closed`);
        }
        const counts = Object.values(await this.counts(BACKGROUND));
        const isEmpty = this.#pending === 0 &&
          counts.slice(0, 5).every((count) => count === 0);
        if (isEmpty && last === (last = counts.join())) {
          return this.#watch.catchUp();
        }
        if (!isEmpty) await sleep(rest);
      }
    };
    poll().then(() => outcome = () => {}, (error) =>
      outcome = () => {
        throw error;
      }).then(() => list.wake());
    const operation: Operation<void> = {
      action,
      attempt: () => outcome ? outcome() : PENDING,
    };
    await list.wait(operation, options).finally(() => isWaiting = false);
  }

  async close(
    _cancelDelayed: boolean,
    options: WaitOptions | undefined,
  ): Promise<void> {
    let isDone = false;
    (this.#closing ??= this.#shutDown()).then(() => {
      isDone = true;
      this.#changed.wake();
    });
    const attempt = () => isDone || PENDING;
    await this.#changed.wait(
      { action: "close engine", attempt, yields: true },
      options,
    );
  }

  async abort(reason: unknown): Promise<void> {
    const cancelled = this.#isClosed ? undefined : this.#busy(this.#cancelOwn(reason));
    const [outcome] = await Promise.allSettled([
      cancelled,
      this.close(true, undefined),
    ]);
    if (outcome.status === "rejected") throw outcome.reason;
  }

  handleOf(id: string): Job {
    return new JobHandle(this, id, typeOf(id));
  }

  childOf(id: string, ending: string | undefined, lend: Lend): Job {
    return new JobHandle(this, id, typeOf(id), { ending, lend });
  }

  heard = (id: string, text: string): void => this.#watch.heard(id, text);

  track = (work: Promise<unknown>): void => void this.#busy(work).catch(this.store.report);

  #busy<T>(work: Promise<T>): Promise<T> {
    const done = () => --this.#pending === 0 && this.#changed.wakeSoon();
    this.#pending++;
    work.then(done, done);
    return work;
  }

  async #read<T>(
    action: string,
    script: "status" | "counts",
    id: string,
  ): Promise<T> {
    if (!this.#isClosed) {
      return await this.#busy(this.store.run(action, script, id));
    }
    const reader = this.#reader ??= {
      store: new Store(this.store.settings, () => {}),
      users: 0,
    };
    reader.users++;
    try {
      return await reader.store.run(action, script, id);
    } finally {
      if (--reader.users === 0) {
        this.#reader = undefined;
        await reader.store.link.close();
      }
    }
  }

  #isId(id: string): boolean {
    return isJobId(id) && this.#queues.has(queueOf(id));
  }

  async #pause(
    action: string,
    group: GroupPlan | undefined,
    paused: boolean,
  ): Promise<void> {
    const queues = group === undefined ? [...this.#queues] : [escapeName(group.name)];
    const args = [group === undefined ? "engine" : "group", Number(paused)];
    await Promise.all(
      queues.map((queue) => this.store.run(action, "pause", `${queue}:`, args)),
    );
  }

  /** Cancels the jobs that this engine added or is running. Those of others are not its to lose. */
  async #cancelOwn(reason: unknown): Promise<void> {
    const action = "abort engine";
    const { store, ends } = this;
    const ending: Ending = { state: "cancelled", value: reason };
    this.#runners.stop();
    const running = this.claims.running();
    for (const claim of running) claim.stop!(reason);
    const found = await Promise.all(
      [...this.#hasAdded ? this.#queues : []].map(async (queue) => {
        const ids = await store.run<string[]>(action, "find", `${queue}:`, [
          `-${store.mark}-`,
        ]);
        return ids.map((id) => `${queue}:${id}`);
      }),
    );
    // Oldest first, and many decided together, or a child's end would fail a parent that is to be
    // cancelled.
    const serialOf = (id: string) => id.slice(id.lastIndexOf("."));
    const added = found.flat().sort((a, b) => serialOf(a) < serialOf(b) ? -1 : 1);
    for (const ids of [...slices(added), running.map(({ id }) => id)]) {
      const decisions = await Promise.all(
        ids.map((id) => ends.decide(action, id, ending)),
      );
      await Promise.all(
        decisions.map((each) => each && ends.carryOut(each, action, ending)),
      );
    }
  }

  async #shutDown(): Promise<void> {
    const { link } = this.store;
    this.#runners.stop();
    link.losePatience();
    const attempt = () => this.#runners.drain() && this.#pending === 0 || PENDING;
    await this.#changed.wait({ action: "close engine", attempt, yields: true });
    this.#isClosed = true;
    await this.#watch.close(leftStored);
    this.claims.close();
    await Promise.allSettled([this.#runners.close(), link.close()]);
  }
}
