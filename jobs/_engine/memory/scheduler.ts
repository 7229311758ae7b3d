import { Chain } from "../../../_internal/chain.ts";
import { Deque } from "../../../_internal/deque.ts";
import { nextLevel } from "../../../_internal/levels.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { nextTurn } from "../../../sync/_park.ts";
import type { BatchPlace, JobRecord } from "./record.ts";
import type { EngineEvents } from "../events.ts";
import type { GroupPlan, Plan, TypePlan } from "../plan.ts";

/** How long jobs may follow one another in microtasks before timers and I/O get a turn, in ms. */
const SLICE = 4;
/** The clock is read once in this many starts. */
const STRIDE = 8;
/** The most by which a start is dated late, in ms. */
const START_MARGIN = 10;

/** One run's place in its group and under the overall cap. */
export class RunSlot {
  readonly group: GroupQueue;
  /** How many attempts share it: one, or a batch. */
  users: number;
  /** Whether it counts as running. It does not while it is lent out, nor after its end. */
  taken = true;
  /** How many waits for children it is lent out for. */
  loans = 0;
  /** Those to resume once it is taken again. */
  resume: (() => void)[] | undefined = undefined;
  delayNext: number | undefined = undefined;

  constructor(group: GroupQueue, users: number) {
    this.group = group;
    this.users = users;
  }
}

class GroupQueue {
  readonly plan: GroupPlan;
  readonly lines: Chain<JobRecord>[];
  readonly sizes: Int32Array;
  readonly counters: Int32Array;
  readonly timed: boolean;
  queued = 0;
  running = 0;
  concurrency: number;
  paused: boolean;
  /** Slots whose loans have ended. They come before queued jobs, and are no new start. */
  readonly returning = new Deque<RunSlot>();
  /** The times of the last `rate.max` starts. */
  readonly starts = new Deque<number>();
  /** No start before either: the first from `delay`, the second from `delayNext`. */
  restUntil = -Infinity;
  holdUntil = -Infinity;
  alarm: Alarm | undefined;

  constructor(plan: GroupPlan, levels: number) {
    this.plan = plan;
    this.lines = Array.from({ length: levels }, () => new Chain());
    this.sizes = new Int32Array(levels);
    this.counters = new Int32Array(levels);
    this.timed = plan.delay > 0 || plan.rate !== undefined;
    this.concurrency = plan.concurrency;
    this.paused = plan.paused;
  }

  /** Milliseconds until the delay and the rate allow a start. */
  get rest(): number {
    if (!this.timed && this.holdUntil === -Infinity) return 0;
    const { rate } = this.plan;
    const window = rate && this.starts.size >= rate.max
      ? this.starts.peek()! + rate.per
      : -Infinity;
    return Math.max(window, this.restUntil, this.holdUntil) - now();
  }
}

/**
 * Decides which queued job starts when. Groups take turns, and none ever waits for another's limit.
 */
export class JobScheduler {
  readonly #plan: Plan;
  readonly #events: EngineEvents;
  readonly #run: (jobs: JobRecord[], slot: RunSlot) => void;
  readonly #groups: GroupQueue[];
  /** The queued jobs of each batch type once more, by level, so that a batch need not search. */
  readonly #batches = new Map<TypePlan, Chain<BatchPlace>[]>();
  readonly #resolved = Promise.resolve();
  #paused: boolean;
  #running = 0;
  #cursor = 0;
  #isDispatchDue = false;
  #startsSinceClock = 0;
  /** When the slice ends, or `undefined` once the event loop has turned. */
  #sliceEnd: number | undefined;
  #deferred = false;

  /** `run` starts the handler of one job or batch. Each of its attempts must `leave` the slot. */
  constructor(plan: Plan, events: EngineEvents, run: (jobs: JobRecord[], slot: RunSlot) => void) {
    const levels = plan.levels.names;
    this.#plan = plan;
    this.#events = events;
    this.#run = run;
    this.#paused = plan.paused;
    this.#groups = [...plan.groups.values()].map((group) => new GroupQueue(group, levels.length));
    for (const type of plan.types.values()) {
      if (type.batch > 1) this.#batches.set(type, levels.map(() => new Chain()));
    }
  }

  /** Whether the group's queued jobs start only if outside code does something. */
  isStopped({ index, concurrency }: GroupPlan): boolean {
    return this.#paused || this.#groups[index]!.paused || concurrency === 0;
  }

  setPaused(group: GroupPlan | undefined, paused: boolean): void {
    if (group === undefined) this.#paused = paused;
    else this.#groups[group.index]!.paused = paused;
    this.#dispatchSoon();
  }

  setConcurrency(group: GroupPlan, concurrency: number): void {
    this.#groups[group.index]!.concurrency = concurrency;
    this.#dispatchSoon();
  }

  get isPaused(): boolean {
    return this.#paused;
  }

  /** The group's present limit and pause, and how many of its jobs are queued. */
  stateOf(group: GroupPlan): { concurrency: number; paused: boolean; queued: number } {
    return this.#groups[group.index]!;
  }

  enqueue(job: JobRecord): void {
    const { type, level } = job.request;
    const group = this.#groups[type.group.index]!;
    group.lines[level]!.push(job);
    group.sizes[level]!++;
    group.queued++;
    if (type.batch > 1) {
      job.batchPlace = { job, previous: undefined, next: undefined };
      this.#batches.get(type)![level]!.push(job.batchPlace);
    }
    this.#dispatchSoon();
  }

  dequeue(job: JobRecord): void {
    const { type, level } = job.request;
    const group = this.#groups[type.group.index]!;
    group.lines[level]!.remove(job);
    group.sizes[level]!--;
    if (--group.queued === 0) this.#setAlarm(group, 0);
    if (job.batchPlace !== undefined) this.#batches.get(type)![level]!.remove(job.batchPlace);
    job.batchPlace = undefined;
    if (type.group.maxQueued !== Infinity) this.#events.onRoom?.(type.group);
  }

  /** One of the slot's attempts is over. */
  leave(slot: RunSlot, delayNext: number | undefined): void {
    if (delayNext !== undefined) slot.delayNext = Math.max(delayNext, slot.delayNext ?? 0);
    if (--slot.users > 0) return;
    const { group } = slot;
    if (slot.delayNext !== undefined) {
      group.restUntil = -Infinity;
      group.holdUntil = Math.max(group.holdUntil, now() + slot.delayNext);
    } else if (group.plan.delay > 0) {
      group.restUntil = now() + group.plan.delay;
    }
    this.#vacate(slot);
    this.#resume(slot);
  }

  /** Frees the slot while its handler waits for a child. */
  lend(slot: RunSlot): void {
    slot.loans++;
    this.#vacate(slot);
  }

  /**
   * Ends a loan, and calls `resume` when the handler may go on. Only the last loan waits for the
   * slot: a handler that held it while awaiting its other children could keep them from running.
   */
  reclaim(slot: RunSlot, resume: () => void): void {
    if (--slot.loans > 0 || slot.users === 0) return resume();
    (slot.resume ??= []).push(resume);
    slot.group.returning.push(slot);
    this.#dispatchSoon();
  }

  #vacate(slot: RunSlot): void {
    if (!slot.taken) return;
    slot.taken = false;
    slot.group.running--;
    this.#running--;
    this.#dispatchSoon();
  }

  #resume(slot: RunSlot): void {
    const { resume } = slot;
    slot.resume = undefined;
    resume?.forEach((callback) => callback());
  }

  /** Jobs start from a microtask, so never inside the call that adds, ends or resumes something. */
  #dispatchSoon(): void {
    if (this.#isDispatchDue) return;
    this.#isDispatchDue = true;
    this.#resolved.then(this.#dispatch);
  }

  #dispatch = (): void => {
    const groups = this.#groups;
    const cap = this.#plan.concurrency;
    // After a round without a start, the cursor is back behind the last group that had one.
    for (let passed = 0; passed < groups.length && this.#running < cap;) {
      if (this.#startsSinceClock >= STRIDE && this.#sliceIsOver()) return;
      const group = groups[this.#cursor]!;
      if (++this.#cursor === groups.length) this.#cursor = 0;
      passed = this.#serve(group) ? 0 : passed + 1;
    }
    this.#isDispatchDue = false;
  };

  /** Answers whether to stop for now. Dispatching then goes on after the event loop has turned. */
  #sliceIsOver(): boolean {
    this.#startsSinceClock = 0;
    if (this.#sliceEnd !== undefined) return this.#deferred = now() > this.#sliceEnd;
    this.#sliceEnd = now() + SLICE;
    nextTurn(() => {
      this.#sliceEnd = undefined;
      if (!this.#deferred) return;
      this.#deferred = false;
      this.#dispatch();
    });
    return false;
  }

  /** Resumes or starts one run of the group, if it may. Answers whether it did. */
  #serve(group: GroupQueue): boolean {
    if (group.running >= group.concurrency) return false;
    const slot = group.returning.shift();
    if (slot !== undefined) {
      if (slot.users > 0 && slot.loans === 0 && !slot.taken) this.#take(slot);
      this.#resume(slot);
      return true;
    }
    if (group.queued === 0) return false;
    const stopped = this.#paused || group.paused;
    const rest = stopped ? 0 : group.rest;
    this.#setAlarm(group, rest);
    if (stopped || rest > 0) return false;
    this.#start(group);
    return true;
  }

  #take(slot: RunSlot): void {
    slot.taken = true;
    slot.group.running++;
    this.#running++;
  }

  #start(group: GroupQueue): void {
    const first = group.lines[nextLevel(this.#plan.levels.ratios, group.counters, group.sizes)]!
      .first!;
    const { type } = first.request;
    const jobs = [first];
    this.dequeue(first);
    if (type.batch > 1) {
      for (const line of this.#batches.get(type)!) {
        while (line.first !== undefined && jobs.length < type.batch) {
          jobs.push(line.first.job);
          this.dequeue(line.first.job);
        }
      }
    }
    const slot = new RunSlot(group, jobs.length);
    this.#take(slot);
    this.#startsSinceClock++;
    const { delay, rate } = group.plan;
    const before = group.timed ? now() : 0;
    this.#run(jobs, slot);
    if (!group.timed) return;
    // The handler saw its start a moment after `before`, and the limits must hold as it saw them.
    const time = Math.min(now(), before + START_MARGIN);
    if (delay > 0 && slot.users > 0) group.restUntil = time + delay;
    if (rate === undefined) return;
    group.starts.push(time);
    if (group.starts.size > rate.max) group.starts.shift();
  }

  /** Looks at the group again after `delay`, or with 0 or less, not by a timer at all. */
  #setAlarm(group: GroupQueue, delay: number): void {
    const { alarm } = group;
    if (alarm !== undefined && delay > 0 && alarm.due <= now() + delay) return;
    alarm?.cancel();
    group.alarm = delay <= 0 ? undefined : new Alarm(delay, () => {
      group.alarm = undefined;
      this.#dispatchSoon();
    });
  }
}
