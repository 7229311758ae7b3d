import process from "node:process";
import { threadId } from "../../../_internal/runtime.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import type { Mutex } from "../../../sync/mutex.ts";
import type { ResetEvent } from "../../../sync/reset_event.ts";
import { sleep, sleepSync } from "../../../sync/sleep.ts";
import { expose } from "../../expose.ts";

export class QuotaError extends Error {
  override name = "QuotaError";
  limit = 3;
  retry = () => {};
}

let remembered: unknown;
let active = 0;
let counters: Int32Array | undefined;

function mark(flags: Int32Array, index = 0) {
  Atomics.add(flags, index, 1);
}

export const tasks = expose({
  add: ({ a, b }: { a: number; b: number }) => a + b,
  echo: (value: unknown) => value,
  thread: () => threadId(),
  data: (_: void, context) => context.data,
  remember: (value: unknown) => (remembered = value, threadId()),
  recall: () => remembered,
  async wait(ms: number, { signal }) {
    await sleep(ms, { signal });
    return ms;
  },
  block: (ms: number) => (sleepSync(ms), ms),
  async overlap(ms: number) {
    const seen = ++active;
    await sleep(ms);
    active--;
    return seen;
  },
  /** Counts itself in, then waits for the gate. */
  async hold({ flags, gate }: { flags: Int32Array; gate: ResetEvent }) {
    mark(flags);
    await gate.wait();
    return threadId();
  },
  holdSync({ flags, gate }: { flags: Int32Array; gate: ResetEvent }) {
    mark(flags);
    gate.waitSync();
    return threadId();
  },
  mark: (flags: Int32Array) => mark(flags),
  set: (event: ResetEvent) => event.set(),
  spin(flags?: Int32Array) {
    for (;;) if (flags) mark(flags);
  },
  poll(flags: Int32Array, context) {
    mark(flags);
    while (!context.stopRequested);
    mark(flags, 1);
  },
  pollBatch([flags]: Int32Array[], context) {
    mark(flags!);
    while (!context.stopRequested);
    mark(flags!, 1);
  },
  pollSignal(flags: Int32Array, context) {
    mark(flags);
    while (!context.signal.aborted);
    if (context.signal.reason.name === "TimeoutError") mark(flags, 1);
  },
  sleepOnToken(flags: Int32Array, { token }) {
    mark(flags);
    sleepSync(Infinity, { signal: token });
  },
  hang(flags?: Int32Array) {
    if (flags) mark(flags);
    return new Promise(() => {});
  },
  async lockAndHang({ mutex, flags }: { mutex: Mutex; flags: Int32Array }) {
    await mutex.lock();
    mark(flags);
    await new Promise(() => {});
  },
  lock: (mutex: Mutex) => mutex.withLock(() => {}),
  /** Keeps its thread busy from a timer, after the task has ended, until `flags[1]` is set. */
  busyLater: (flags: Int32Array) =>
    void setTimeout(() => {
      mark(flags);
      while (Atomics.load(flags, 1) === 0);
    }),
  /** Returns at once, but encoding its result marks `flags[0]` and lasts until `flags[1]` is set. */
  slowResult: (flags: Int32Array) => ({
    get text() {
      mark(flags);
      Atomics.wait(flags, 1, 0);
      return "x".repeat(1 << 20);
    },
  }),
  /** Returns at once, but encoding its result takes that many milliseconds. */
  slowGetter: (ms: number) => ({
    get waited() {
      sleepSync(ms);
      return ms;
    },
  }),
  /** Marks the flags that the pool has as its `data`. */
  markData: (_: unknown, { data }) => mark(data as Int32Array),
  exit: (code: number) => process.exit(code),
  close: () => self.close(),
  exitLater: (code: number) => void setTimeout(() => process.exit(code), 10),
  throwLater: () =>
    void setTimeout(() => {
      throw new QuotaError("out of turn");
    }, 10),
  rejectAside() {
    Promise.reject(new QuotaError("unhandled"));
    return new Promise(() => {});
  },
  raise(value: unknown) {
    throw value;
  },
  quota() {
    throw new QuotaError("over", {
      cause: new AggregateError([new RangeError("a")], "all"),
    });
  },
  closedError: () => Promise.reject(new ClosedError("shut")),
  uncloneable: () => ({ list: [1, { callback() {} }] }),
  bytes: (length: number) => new Uint8Array(length).fill(7),
  moveBack(length: number, context) {
    return remembered = context.transfer(new Uint8Array(length).fill(7));
  },
  steps(count: number, { progress }) {
    for (let i = 1; i <= count; i++) progress(i / count);
  },
  report: (fraction: number, context) => context.progress(fraction),
  startTicking: (flags: Int32Array) => void setInterval(() => mark(flags), 1),
  /** Takes about 400 MB and no more, so that a limit that fails cannot exhaust the machine. */
  grow() {
    const heap = [];
    while (heap.length < 5000) heap.push(new Array(10_000).fill({}));
    return heap.length;
  },
  lockAnd(
    { mutex, flags, then }: { mutex: Mutex; flags: Int32Array; then: string },
  ) {
    mutex.lockSync();
    mark(flags);
    if (then === "exit") process.exit(1);
    if (then === "block") sleepSync(Infinity);
    for (;;);
  },
  call: ([name, input]: [string, unknown], context) => context.call(name, input),
  callSync: ([name, input]: [string, unknown], context) => context.callSync(name, input),
  *count({ to, flags }: { to: number; flags?: Int32Array }) {
    try {
      for (let i = 0; i < to; i++) {
        if (flags) mark(flags);
        yield i;
      }
    } finally {
      if (flags) mark(flags, 1);
    }
  },
  async *mixed() {
    for (let i = 0; i < 20; i++) {
      yield i % 5 === 2 ? new Uint8Array(100_000).fill(i) : i;
    }
    throw new RangeError("dry");
  },
  /** Counts each run of each number, then does as told. */
  chaos([index, act]: [number, string]) {
    mark(counters!, index);
    if (act === "exit") process.exit(1);
    if (act === "hang") return new Promise(() => {});
    if (act === "spin") { for (;;); }
    if (act === "throw") throw new Error(String(index));
    return act === "async" ? sleep(0).then(() => index) : index;
  },
}, {
  async setup(
    data:
      | { fail?: boolean; flags?: Int32Array; counters?: Int32Array }
      | undefined,
  ) {
    await sleep(0);
    if (data?.fail) throw new QuotaError("no setup");
    if (data?.flags) mark(data.flags);
    counters = data?.counters;
    flags = data?.flags;
  },
  teardown: () => flags && mark(flags, 1),
});

let flags: Int32Array | undefined;
