import { describe } from "../../../_internal/arguments.ts";
import type { AsyncContext } from "../../../_internal/async_context.ts";
import type { Link } from "../../../_internal/chain.ts";
import type { SharedObject } from "../../../_internal/shared.ts";
import type { EncodeOptions } from "../../../_internal/value/encoder.ts";
import type { Alarm } from "../../../sync/_alarm.ts";
import type { WallAlarm } from "../../../sync/_wall_alarm.ts";
import type { WorkerHandle } from "./worker_handle.ts";
import type { Parcel } from "../protocol/messages.ts";
import type { RunOptions } from "./options.ts";

/** A task's name, and what is worked out once for each name. */
export class TaskName {
  readonly text: string;
  readonly action: string;
  readonly encoding: EncodeOptions;
  /** Where it stands in the ring's heap, or 0 if it must travel with each input. */
  place = 0;

  constructor(text: string) {
    this.text = text;
    this.action = `run task ${describe(text)}`;
    const what = `send the input of task ${describe(text)}`;
    this.encoding = { what, cargo: true, room: 0, native: false };
  }
}

/** The receiving end of a generator task. */
export interface ItemSink {
  /** How many items the task may have sent in all. */
  readonly credit: number;
  item(value: unknown): void;
}

/** {@linkcode RunOptions}, and the one that only the job engine passes. */
export interface SubmitOptions extends RunOptions {
  /** Called just before it rejects for its timeout or deadline. */
  onTimeout?(error: DOMException): void;
}

/** What only some tasks need. */
export class TaskExtras {
  timeout = Infinity;
  deadline = Infinity;
  options: SubmitOptions = {};
  // These two are set before the task is submitted. As options, a user's own could pass for them.
  /** The one worker that must run it. */
  target: WorkerHandle | undefined;
  /** Where its items go, if it is a stream. */
  sink: ItemSink | undefined;
  /** How many words of the ring's heap its input takes, if that is a large one. */
  largeWords = 0;
  /** The input, if it cannot go in the ring. */
  parcel: Parcel | undefined;
  serial = 0;
  shared: SharedObject[] | undefined;
  /** For a task that is timed: when it came, and how many tasks it stands for. */
  submitted = 0;
  weight = 0;
  /** When the host learnt that its handler had started, if it has a timeout. */
  started = 0;
  deadlineAlarm: WallAlarm | undefined;
  /** For the timeout, and after a cancellation for the grace. */
  alarm: Alarm | undefined;
  offSignal: (() => void) | undefined;
  /** Its time ran out after its handler had returned, while the result was being encoded. */
  encoding = false;
  /** It outlasted its grace. */
  stuck = false;
}

/** One task, as the host knows it. */
export class Task implements Link<Task> {
  readonly name: TaskName;
  /** Both are `undefined` once its promise has settled. It may still be running then. */
  resolve: ((value: never) => void) | undefined = undefined;
  reject: ((reason: unknown) => void) | undefined = undefined;
  /** The flags of its slot. */
  flags = 0;
  /** Its slot, or -1 while it is in the backlog and after its end. */
  slot = -1;
  /** Its input's place in the ring's heap, or 0. */
  block = 0;
  /** The encoded input, while it is in the backlog. */
  words: Int32Array | number[] | undefined = undefined;
  /** Its caller's async context, if any of the user's code can run on this thread for it. */
  context: AsyncContext = undefined;
  extras: TaskExtras | undefined = undefined;
  previous: Task | undefined = undefined;
  next: Task | undefined = undefined;

  constructor(name: TaskName) {
    this.name = name;
  }

  /** Gives its extras, and creates them on first use. */
  ensureExtras(): TaskExtras {
    return this.extras ??= new TaskExtras();
  }

  /** Makes the promise that this task settles. */
  promise(): Promise<unknown> {
    const promise = new Promise(capture);
    this.resolve = lastResolve;
    this.reject = lastReject;
    lastResolve = lastReject = undefined;
    return promise;
  }

  /** Settles its promise, if that has not happened yet, and drops its timers and listener. */
  settle(failed: boolean, value: unknown): void {
    const settle = failed ? this.reject : this.resolve;
    this.resolve = this.reject = undefined;
    const { extras } = this;
    if (extras !== undefined) {
      extras.alarm?.cancel();
      extras.deadlineAlarm?.cancel();
      extras.offSignal?.();
      extras.offSignal = undefined;
    }
    settle?.(value as never);
  }
}

// One executor for every promise spares a closure for each task.
let lastResolve: Task["resolve"];
let lastReject: Task["reject"];

function capture(resolve: (value: unknown) => void, reject: (reason: unknown) => void): void {
  lastResolve = resolve;
  lastReject = reject;
}
