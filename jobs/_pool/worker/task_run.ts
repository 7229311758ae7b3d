import { checkFraction, describe, isThenable } from "../../../_internal/arguments.ts";
import type { ValueReader } from "../../../_internal/value/decoder.ts";
import { type Encoded, type EncodeOptions, encodeValue } from "../../../_internal/value/encoder.ts";
import { sharedNow } from "../../../sync/_alarm.ts";
import { park } from "../../../sync/_park.ts";
import { readReason } from "../../../sync/_stop_reason.ts";
import { StopWord } from "../../../sync/_stop_word.ts";
import { StopToken } from "../../../sync/stop_token.ts";
import type { HostCaller } from "./host_caller.ts";
import {
  FAILURE,
  FETCH,
  INTERRUPT,
  ITEM,
  type Mailbox,
  OVERRAN,
  PROGRESS,
  RESULT,
  STARTED,
  TIMES,
} from "../protocol/mailbox.ts";
import { encodeThrown, moved, type Parcel, toParcel, unpack } from "../protocol/messages.ts";
import { CUT_OFF, limitsItself, runLimited } from "./deno_limits.ts";
import type { HostPort } from "./host_port.ts";
import * as ring from "../protocol/ring.ts";
import type { TaskContext } from "../protocol/task_types.ts";

/** After the grace, the host interrupts the thread's waits. This leaves them time to unwind. */
const UNWIND_TIME = 50;
/** For how many milliseconds a batch takes on tasks. A stuck one is cut off about that much late. */
const BATCH_TIME = 5;
/** A task with less time than this is not batched, since a busy machine can pause a thread so long. */
const MIN_BATCHED_TIME = 1000;

/** What is left to do for a task. It gives a promise, which never rejects, if the task goes on. */
type Rest = () => Promise<void> | void;

/** A task of the task file, ready to call. */
export interface Handler {
  readonly run: (input: unknown, context: TaskContext) => unknown;
  readonly encoding: EncodeOptions;
  readonly generator: boolean;
}

/** What a running task needs of its worker. */
export interface TaskEnvironment {
  readonly id: number;
  readonly grace: number;
  /** How far this thread's `sharedNow` is ahead of the host's. */
  readonly clockSkew: number;
  readonly data: unknown;
  readonly ring: ring.Ring;
  readonly reader: ValueReader;
  readonly mailbox: Mailbox;
  readonly port: HostPort;
  readonly host: HostCaller;
  /** The task whose name is given, or stands at that place in the ring. Throws if there is none. */
  handler(name: string | number): Handler;
  parcel(serial: number): Promise<Parcel>;
  /** Stops this worker from claiming more. */
  fence(): void;
  /** Claims a task to run in place of one that has just ended, or answers -1. */
  claimAnother(): number;
  /** Reports that this worker cannot go on. */
  crash(error: unknown): void;
}

/** One run of one task in a worker. It is also the task's context. */
export class TaskRun implements TaskContext {
  readonly #worker: TaskEnvironment;
  readonly #slot: number;
  readonly #at: number;
  readonly #info: number;
  #handler: Handler | undefined = undefined;
  #started = 0;
  /** When its code is cut off, on the clock of {@linkcode sharedNow}. */
  #limit = Infinity;
  /** Whether it runs under the limit of a batch. */
  #batched = false;
  /** The serial of a task with a time limit whose handler has started, and otherwise 0. */
  #limitedSerial = 0;
  #progress = 0;
  /** Once one record has gone by message, the rest follow it, so that none overtakes it. */
  #posted = false;
  #done = false;
  #transfer: object[] | undefined = undefined;
  #stop: { word: StopWord; signal: AbortSignal; off: () => void } | undefined = undefined;
  #token: { word: StopWord; token: StopToken } | undefined = undefined;

  private constructor(worker: TaskEnvironment, slot: number) {
    this.#worker = worker;
    this.#slot = slot;
    this.#at = worker.ring.at(slot);
    this.#info = worker.ring.words[this.#at + ring.INFO]!;
  }

  /**
   * Runs the claimed task and reports its end. Gives a promise, which never rejects, if it goes on.
   */
  static start(
    worker: TaskEnvironment,
    slot: number,
  ): Promise<void> | undefined {
    const run = new TaskRun(worker, slot);
    return run.#mayBatch() ? TaskRun.#runBatch(run) : run.#run();
  }

  /**
   * On Deno, setting a time limit costs as much as fifty tiny tasks. So tasks whose limits end at
   * about the same time run under one, for as long as they are short.
   *
   * Nothing but a handler may be lost to that limit. So at each step, `rest` holds what finishes the
   * task outside the batch, and it runs when the batch ends for any reason.
   */
  static #runBatch(first: TaskRun): Promise<void> | undefined {
    const worker = first.#worker;
    const end = sharedNow() + BATCH_TIME;
    const cutOff = end + first.#allowance();
    const fits = (run: TaskRun) => {
      const time = sharedNow();
      const late = cutOff - time - run.#allowance();
      // A deadline is read from a clock that counts whole milliseconds.
      return time <= end && late >= 0 && late <= BATCH_TIME + 1;
    };
    // Only a thread that was frozen for a second can be cut off in the pool's own bookkeeping.
    const giveUp: Rest = () => worker.crash(new Error("The worker was frozen past a time limit"));
    let rest: Rest = () => first.#run();

    /** Answers whether the task has ended. */
    const step = (run: TaskRun): boolean => {
      rest = () => run.#run();
      if (!run.#mayBatch() || !fits(run)) return false;
      const input = run.#readInput();
      rest = () => run.#conclude(() => run.#call(input));
      if (!fits(run)) return false;
      rest = () => run.#fail(CUT_OFF);
      run.#batched = true;
      const output = run.#call(input);
      rest = () => run.#conclude(() => output);
      // Moving buffers and calling abort listeners cannot be done twice.
      const repeatable = !run.#transfer && !run.#stop && !run.#token;
      if (!repeatable || isThenable(output) || sharedNow() > end) return false;
      run.#markReturned();
      run.#end();
      const encoded = run.#encode(output);
      rest = () => run.#deliver(encoded);
      if (sharedNow() > end) return false;
      rest = giveUp;
      run.#deliver(encoded);
      return true;
    };

    let run = first;
    try {
      runLimited(cutOff - sharedNow(), () => {
        while (step(run)) {
          const slot = worker.claimAnother();
          if (slot < 0) return void (rest = () => {});
          run = new TaskRun(worker, slot);
        }
      });
    } catch (error) {
      if (error !== CUT_OFF) rest = () => run.#fail(error);
    }
    return rest() ?? undefined;
  }

  get data(): unknown {
    return this.#worker.data;
  }

  get stopRequested(): boolean {
    if (this.#done) return this.#stop?.signal.aborted ?? false;
    return this.#worker.ring.state(this.#slot) !==
      this.#worker.id << ring.PHASE_BITS;
  }

  get signal(): AbortSignal {
    if (this.#stop === undefined) {
      const controller = new AbortController();
      const { ring: { words }, id } = this.#worker;
      const word = new StopWord(
        words,
        this.#at + ring.STATE,
        id << ring.PHASE_BITS,
        () => {
          return stopReason(this.#worker.ring.state(this.#slot) & ring.PHASE);
        },
      );
      const off = this.#done ? () => {} : word.expose().listen((why) => controller.abort(why));
      this.#stop = { word, signal: controller.signal, off };
    }
    // A loop that never yields can still poll `context.signal.aborted`.
    this.#stop.word.deliver();
    return this.#stop.signal;
  }

  get token(): StopToken {
    if (this.#token === undefined) {
      const { ring: { words }, id } = this.#worker;
      const index = this.#at + ring.STATE;
      const word = new StopWord(
        words,
        index,
        id << ring.PHASE_BITS,
        () => readReason(words, index),
      );
      this.#token = {
        word,
        token: StopToken.from((this.#done ? word : word.expose()) as never),
      };
    }
    return this.#token.token;
  }

  // Getters, so that a task can destructure its context.

  get progress(): TaskContext["progress"] {
    return (fraction) => {
      checkFraction("report progress", "progress", fraction);
      if (
        this.#done || !(this.#info & ring.WANTS_PROGRESS) ||
        fraction <= this.#progress
      ) return;
      if (fraction < 1 && fraction - this.#progress < 1e-3) return;
      this.#report(PROGRESS, this.#progress = fraction);
    };
  }

  get transfer(): TaskContext["transfer"] {
    return (item) => {
      (this.#transfer ??= []).push(item);
      return item;
    };
  }

  get call(): TaskContext["call"] {
    return (name, input?) => this.#worker.host.call(this.#beginCall(), name, input);
  }

  get callSync(): TaskContext["callSync"] {
    return (name, input?) => this.#worker.host.callSync(this.#beginCall(), name, input);
  }

  /**
   * Gives the slot by which the host finds the async context for a call. The result must not
   * overtake the call, or the slot could hold another caller's task by the time the call is read.
   */
  #beginCall(): number {
    this.#posted = true;
    return this.#done ? -1 : this.#slot;
  }

  #run(): Promise<void> | undefined {
    return this.#conclude(() => {
      return this.#info & ring.PARCEL ? this.#fetch() : this.#call(this.#readInput());
    });
  }

  /** Reports the outcome of `produce`, or follows the promise or stream that it gives. */
  #conclude(produce: () => unknown): Promise<void> | undefined {
    try {
      const output = produce();
      if (this.#info & ring.STREAM || isThenable(output)) return this.#follow(output);
      this.#succeed(output);
    } catch (error) {
      this.#fail(error);
    }
  }

  #deliver(result: Encoded): void {
    try {
      this.#send(RESULT, result);
    } catch (error) {
      this.#fail(error);
    }
  }

  #readInput(): unknown {
    return this.#worker.reader.read(this.#worker.ring.words[this.#at + ring.INPUT]!);
  }

  #mayBatch(): boolean {
    if ((this.#info & (ring.LIMITED | ring.PARCEL | ring.STREAM)) !== ring.LIMITED) return false;
    return limitsItself() && this.#allowance() >= MIN_BATCHED_TIME;
  }

  /** How long a limited task that started now could run before it is cut off. */
  #allowance(): number {
    const { ring: { doubles }, grace } = this.#worker;
    const timeout = doubles[(this.#at + ring.TIMEOUT) >> 1]!;
    const deadline = doubles[(this.#at + ring.DEADLINE) >> 1]!;
    const left = deadline === Infinity ? timeout : Math.min(timeout, deadline - Date.now());
    return left + grace + UNWIND_TIME;
  }

  async #fetch(): Promise<unknown> {
    const parcel = this.#worker.parcel(
      this.#worker.ring.words[this.#at + ring.SERIAL]!,
    );
    if (!(this.#info & ring.SENT)) this.#report(FETCH, undefined);
    return this.#call(unpack(await parcel));
  }

  #call(input: unknown): unknown {
    let name: string | number = this.#info >>> ring.NAME_SHIFT;
    if (name === 0) [name, input] = input as [string, unknown];
    const { run, generator } = this.#handler = this.#worker.handler(name);
    if (generator && !(this.#info & ring.STREAM)) {
      throw new TypeError(
        "Cannot run task: it is a generator, so read it with stream()",
      );
    }
    // This is checked after reading the input, as in a seqlock: if the host has taken the slot back
    // and reused it, what was read may belong to another task.
    if (
      this.#info & ring.INTERRUPTIBLE ? this.#cancelled() : this.stopRequested
    ) {
      throw this.signal.reason;
    }
    if (this.#info & (ring.TIMED | ring.LIMITED)) this.#started = sharedNow();
    if (!(this.#info & ring.LIMITED)) return run(input, this);
    const { words, doubles } = this.#worker.ring;
    this.#limitedSerial = words[this.#at + ring.SERIAL]!;
    const timeout = doubles[(this.#at + ring.TIMEOUT) >> 1]!;
    this.#limit = this.#started + this.#allowance();
    return this.#limited(() => {
      // In here, since setting up the first limit takes milliseconds that are not the task's.
      if (timeout !== Infinity) this.#report(STARTED, undefined);
      return run(input, this);
    });
  }

  /**
   * Whether an interruptible task was cancelled, and so must not run. If its thread was interrupted
   * before the claim, the task is marked as interrupted here, and still runs.
   */
  #cancelled(): boolean {
    const { ring: shared, mailbox, id } = this.#worker;
    if (Atomics.load(mailbox.words, INTERRUPT) !== 0) {
      shared.interrupt(this.#slot, id);
    }
    return this.stopRequested &&
      shared.state(this.#slot) !== (id << ring.PHASE_BITS | ring.INTERRUPTED);
  }

  #limited<T>(body: () => T): T {
    return this.#limit === Infinity || this.#batched
      ? body()
      : runLimited(this.#limit - sharedNow(), body);
  }

  async #follow(output: unknown): Promise<void> {
    try {
      output = await output;
      this.#succeed(
        this.#info & ring.STREAM ? await this.#stream(output) : output,
      );
    } catch (error) {
      this.#fail(error);
    }
  }

  async #stream(source: unknown): Promise<undefined> {
    const iterable = Object(source) as Partial<
      AsyncIterable<unknown> & Iterable<unknown>
    >;
    const iterator = iterable[Symbol.asyncIterator]?.() ??
      iterable[Symbol.iterator]?.();
    if (iterator === undefined) {
      throw new TypeError(
        `Cannot stream task: it must be a generator, but gave ${describe(source)}`,
      );
    }
    const { words } = this.#worker.ring;
    const credit = this.#at + ring.CREDIT;
    try {
      for (let sent = 0;; sent = (sent + 1) | 0) {
        while (Atomics.load(words, credit) === sent && !this.stopRequested) {
          await new Promise<void>((woken) => park(words, credit, sent, woken) || woken());
        }
        if (this.stopRequested) return;
        const step = await this.#limited(() => iterator.next());
        if (step.done) return;
        this.#send(ITEM, this.#encode(await step.value));
      }
    } finally {
      await this.#limited(() => iterator.return?.());
    }
  }

  #encode(value: unknown): Encoded {
    const { encoding } = this.#handler!;
    const transfer = this.#transfer;
    this.#transfer = undefined;
    return encodeValue(
      value,
      transfer === undefined ? encoding : { ...encoding, transfer },
    );
  }

  #succeed(value: unknown): void {
    this.#markReturned();
    this.#end();
    this.#send(RESULT, this.#encode(value));
  }

  #fail(error: unknown): void {
    this.#end();
    if (error !== CUT_OFF) {
      this.#markReturned();
      return this.#send(FAILURE, encodeThrown(error));
    }
    this.#worker.fence();
    this.#report(OVERRAN, undefined);
  }

  /** Tells the host that the time limit was met, however long the outcome takes to reach it. */
  #markReturned(): void {
    if (this.#limitedSerial !== 0) {
      this.#worker.ring.markReturned(this.#slot, this.#limitedSerial);
    }
  }

  #end(): void {
    if (this.#done) return;
    this.#stop?.word.deliver();
    this.#stop?.off();
    // A watch that outlived the task would keep the token, and its listeners, for ever.
    this.#token?.word.deliver();
    this.#token?.word.unwatch();
    this.#done = true;
    if (!(this.#info & ring.TIMED) || this.#started === 0) return;
    const submitted = this.#worker.ring.doubles[(this.#at + ring.SUBMITTED) >> 1]! +
      this.#worker.clockSkew;
    this.#report(TIMES, [
      Math.max(0, this.#started - submitted),
      sharedNow() - this.#started,
    ]);
  }

  #report(kind: number, value: unknown): void {
    this.#send(kind, encodeValue(value, REPORT));
  }

  #send(kind: number, encoded: Encoded): void {
    const worker = this.#worker;
    if (!this.#posted && encoded.cargo === undefined) {
      const { words, length } = encoded;
      if (worker.mailbox.write(kind, this.#slot, words, length)) {
        return worker.ring.wakeHost();
      }
    }
    this.#posted = true;
    if (kind === RESULT || kind === FAILURE) this.#markFinished();
    const parcel = toParcel(encoded);
    worker.port.post(
      { bobbin: "record", kind, slot: this.#slot, parcel },
      moved(parcel),
    );
  }

  /**
   * Keeps the host from stopping this worker for a task whose end it has merely not heard of yet.
   */
  #markFinished(): void {
    const { ring: { words }, id } = this.#worker;
    const index = this.#at + ring.STATE;
    const finished = id << ring.PHASE_BITS | ring.FINISHED;
    for (;;) {
      const state = Atomics.load(words, index);
      if (state >> ring.PHASE_BITS !== id) return;
      if (Atomics.compareExchange(words, index, state, finished) === state) {
        return;
      }
    }
  }
}

const REPORT: EncodeOptions = { what: "report to the pool" };

function stopReason(phase: number): DOMException {
  if (phase === ring.TIMED_OUT) {
    return new DOMException("The task timed out", "TimeoutError");
  }
  const what = phase === ring.INTERRUPTED ? "thread was interrupted" : "task was cancelled";
  return new DOMException(`The ${what}`, "AbortError");
}
