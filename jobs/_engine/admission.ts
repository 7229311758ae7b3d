// Backpressure: the calls of `add` that wait for room in a group with `maxQueued`.

import { isThenable } from "../../_internal/arguments.ts";
import { type AsyncContext, captureContext, runInContext } from "../../_internal/async_context.ts";
import { Chain, type Link } from "../../_internal/chain.ts";
import { Alarm } from "../../sync/_alarm.ts";
import { holdThread, releaseThread } from "../../sync/_park.ts";
import { PENDING, WaitList } from "../../sync/_wait_list.ts";
import { hasFired, onSignal, timeoutError, type WaitOptions } from "../../sync/_wait_options.ts";
import { WallAlarm } from "../../sync/_wall_alarm.ts";
import type { Backend } from "./backend.ts";
import type { Job } from "./job_types.ts";
import { engineClosed } from "./messages.ts";
import { ADD, type JobRequest } from "./request.ts";

/** The least and the most milliseconds between two looks for room that another process made. */
const FIRST_POLL = 2;
const LAST_POLL = 100;
/** The most waiting calls that are put to the backend together. */
const MAX_ROUND = 512;

interface WaitingAdd extends Link<WaitingAdd> {
  readonly request: JobRequest;
  readonly inputs: unknown[];
  readonly context: AsyncContext;
  readonly resolve: (jobs: Job[]) => void;
  readonly reject: (error: unknown) => void;
  /** Drops its deadline and its signal's listener. */
  unwatch: () => void;
  /** While the backend has it, it cannot give up: the jobs may be added already. */
  isOffered: boolean;
  gaveUp: { reason: unknown } | undefined;
}

/** The calls that wait for one group, served first come, first served. */
export class Admission {
  /** How many calls have had to wait so far. */
  waits = 0;
  readonly #backend: Backend;
  readonly #waiting = new Chain<WaitingAdd>();
  readonly #emptied = new WaitList();
  #isServing = false;
  #mayHaveRoom = false;
  #isClosed = false;
  #poll: Alarm | undefined;
  #pollAfter = FIRST_POLL;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Adds the jobs once the group has room for all of them. */
  add(request: JobRequest, inputs: unknown[]): Job[] | Promise<Job[]> {
    // A key may give a job that is there already, which needs no room.
    if (this.#waiting.size > 0 && request.key === undefined) return this.#wait(request, inputs);
    const answer = this.#backend.addIfRoom(request, inputs);
    if (isThenable(answer)) return answer.then((jobs) => jobs ?? this.#wait(request, inputs));
    return answer ?? this.#wait(request, inputs);
  }

  /** A job has left the queue. The waiting calls go on from a microtask. */
  wake = (): void => {
    this.#mayHaveRoom = true;
    if (this.#isServing || this.#waiting.size === 0) return;
    this.#isServing = true;
    Promise.resolve().then(() => this.#serve());
  };

  get isEmpty(): boolean {
    return this.#waiting.size === 0;
  }

  /** Waits until no call is waiting. */
  drained(action: string, options: WaitOptions): Promise<void> {
    return this.#emptied.wait(
      { action, attempt: () => this.isEmpty ? undefined : PENDING },
      options,
    );
  }

  /** Rejects the calls that still wait. */
  close(): void {
    this.#isClosed = true;
    for (const add of this.#front(Infinity)) this.#giveUp(add, engineClosed(ADD));
  }

  #wait(request: JobRequest, inputs: unknown[]): Promise<Job[]> {
    const { signal, deadline } = request;
    if (this.#isClosed) throw engineClosed(ADD);
    if (signal !== undefined && hasFired(signal)) throw signal.reason;
    return new Promise((resolve, reject) => {
      const limit = (deadline?.getTime() ?? Infinity) - Date.now();
      const alarm = deadline &&
        new WallAlarm(deadline.getTime(), () => this.#giveUp(add, timeoutError(ADD, limit)));
      const off = signal && onSignal(signal, (reason) => this.#giveUp(add, reason));
      const add: WaitingAdd = {
        request,
        inputs,
        context: captureContext(),
        resolve,
        reject,
        unwatch: () => (alarm?.cancel(), off?.()),
        isOffered: false,
        gaveUp: undefined,
        previous: undefined,
        next: undefined,
      };
      if (this.#waiting.size === 0) holdThread();
      this.#waiting.push(add);
      this.waits++;
      this.#pollLater();
    });
  }

  /** Offers twice as many each round while all get in, so a store can commit them together. */
  async #serve(): Promise<void> {
    for (let size = 1; this.#mayHaveRoom && this.#waiting.size > 0;) {
      this.#mayHaveRoom = false;
      const left = await Promise.all(this.#nextRound(size).map((add) => this.#offer(add)));
      if (left.includes(true)) this.#pollAfter = FIRST_POLL;
      const allLeft = !left.includes(false);
      this.#mayHaveRoom ||= allLeft;
      size = allLeft ? Math.min(size * 2, MAX_ROUND) : 1;
    }
    this.#isServing = false;
    this.#pollLater();
  }

  /** A round ends before a smaller call, which could get in while a larger one ahead does not. */
  #nextRound(size: number): WaitingAdd[] {
    const adds = this.#front(size);
    const end = adds.findIndex((add, i) => i > 0 && add.inputs.length < adds[i - 1]!.inputs.length);
    return end === -1 ? adds : adds.slice(0, end);
  }

  /** Answers whether the call has left the line. */
  async #offer(add: WaitingAdd): Promise<boolean> {
    const { at } = add.request;
    const request = at === undefined ? add.request : { ...add.request, delay: at - Date.now() };
    add.isOffered = true;
    try {
      const jobs = await runInContext(
        add.context,
        () => this.#backend.addIfRoom(request, add.inputs),
      );
      add.isOffered = false;
      if (jobs !== undefined) add.resolve(jobs);
      else if (add.gaveUp !== undefined) add.reject(add.gaveUp.reason);
      else return false;
    } catch (error) {
      add.reject(error);
    }
    this.#remove(add);
    return true;
  }

  #giveUp(add: WaitingAdd, reason: unknown): void {
    add.gaveUp ??= { reason };
    if (add.isOffered) return;
    add.reject(reason);
    this.#remove(add);
    // It may have been a large one that held up smaller ones.
    this.wake();
  }

  #remove(add: WaitingAdd): void {
    add.unwatch();
    this.#waiting.remove(add);
    if (this.#waiting.size > 0) return;
    releaseThread();
    this.#emptied.wakeSoon();
    this.#poll?.cancel();
    this.#poll = undefined;
  }

  #front(count: number): WaitingAdd[] {
    const adds: WaitingAdd[] = [];
    for (let add = this.#waiting.first; add && adds.length < count; add = add.next) adds.push(add);
    return adds;
  }

  #pollLater(): void {
    if (!this.#backend.isShared || this.#waiting.size === 0) return;
    this.#poll ??= new Alarm(this.#pollAfter, () => {
      this.#poll = undefined;
      this.#pollAfter = Math.min(this.#pollAfter * 2, LAST_POLL);
      this.wake();
    });
  }
}
