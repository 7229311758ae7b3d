// One instance of every exported class, with what is promised about it.
import * as kit from "../../mod.ts";

/** How an instance reaches another thread. */
export type Travel =
  /** As an instance of its class, with all that it holds. */
  | "whole"
  /** As a plain object, `Map` or `Set` of its public state, which is all the state it has. */
  | "fields"
  /** As a working object over the same memory, through a pool only. */
  | "shared"
  | "error"
  | "refused";

export interface Sample {
  travel: Travel;
  /** Makes an instance from a number, which is 77 wherever one instance is enough. */
  make(n: number): object;
  /** What its printed form must hold, if not "77". */
  prints?: string;
  /** How `<` orders it, if it does not throw. */
  order?: "number" | "text";
}

type More = Pick<Sample, "prints" | "order">;
const sampleOf = (travel: Travel) => (make: Sample["make"], more: More = {}): Sample => ({
  travel,
  make,
  ...more,
});
const [whole, fields, shared, refused] = (["whole", "fields", "shared", "refused"] as const)
  .map(sampleOf);
const error = (make: Sample["make"]) => sampleOf("error")(make, { order: "text" });

function after<T>(object: T, change: (object: T) => unknown): T {
  change(object);
  return object;
}

const nothing = () => {};

export const TASKS = new URL("./class_tasks.ts", import.meta.url);

export const SAMPLES: Record<string, Sample> = {
  Bounded: whole((n) => new kit.Bounded(n, new kit.Interval(0, 99, { ends: "[)" })), {
    order: "number",
  }),
  ByteBuffer: whole((n) => new kit.ByteBuffer(new Uint8Array([n, 0]), { chunkSize: 2 })),
  FixedVector: whole((n) => after(new kit.FixedVector(3), (it) => it.push({ n }))),
  RingBuffer: whole((n) => after(new kit.RingBuffer(3), (it) => it.push({ n }))),

  CaseInsensitiveMap: fields((n) => new kit.CaseInsensitiveMap([["Key", n]])),
  CaseInsensitiveSet: fields((n) => new kit.CaseInsensitiveSet([`Key${n}`])),
  Duration: fields((n) => kit.Duration.from({ nanoseconds: n })),
  Interval: fields((n) => new kit.Interval(n, 99)),
  Mat4: fields((n) => new kit.Mat4(new Float32Array(16).fill(n))),
  Point: fields((n) => kit.Point.of(n, 0)),
  Quantity: fields((n) => kit.Quantity.of(n, "m")),
  Quaternion: fields((n) => new kit.Quaternion(n)),
  SoftBounded: fields((n) => new kit.SoftBounded(n, [0, 5]), { order: "number" }),
  Tag: fields((n) => new kit.Tag(`tag${n}`), { order: "text" }),
  TimePoint: fields((n) => kit.TimePoint.fromUnix({ nanoseconds: n })),
  Uuid: fields((n) => new kit.Uuid(0n, BigInt(`0x${n}`)), { order: "number" }),
  Vec2: fields((n) => new kit.Vec2(n)),
  Vec3: fields((n) => new kit.Vec3(n)),
  Vec4: fields((n) => new kit.Vec4(n)),
  // It is abstract.
  Vector: fields((n) => new kit.Vec2(n)),

  Barrier: shared((n) => new kit.Barrier(n)),
  Channel: shared((n) => new kit.Channel({ capacity: n })),
  Condvar: shared(() => new kit.Condvar(), { prints: "Condvar" }),
  Mutex: shared(() => new kit.Mutex(), { prints: "locked: false" }),
  Once: shared(() => new kit.Once(), { prints: "done: false" }),
  RecursiveMutex: shared(() => new kit.RecursiveMutex(), { prints: "locked: false" }),
  ResetEvent: shared(() => new kit.ResetEvent(), { prints: "isSet: false" }),
  RwLock: shared(() => new kit.RwLock(), { prints: "RwLock" }),
  Semaphore: shared((n) => new kit.Semaphore(n)),
  SharedDelayQueue: shared((n) => new kit.SharedDelayQueue({ capacity: n })),
  SharedLazy: shared(() => new kit.SharedLazy(), { prints: "initialized: false" }),
  SharedPriorityQueue: shared((n) => new kit.SharedPriorityQueue({ capacity: n })),
  SharedQueue: shared((n) => new kit.SharedQueue({ capacity: n })),
  Spinlock: shared(() => new kit.Spinlock(), { prints: "locked: false" }),
  StopSource: shared(() => new kit.StopSource(), { prints: "stopRequested: false" }),
  StopToken: shared((n) => after(new kit.StopSource(), (it) => it.requestStop(n)).token),
  WaitGroup: shared((n) => new kit.WaitGroup(n)),

  CheckError: error((n) => new kit.CheckError(`e${n}`)),
  ChildFailedError: error((n) => new kit.ChildFailedError(`e${n}`, { childId: "1" })),
  ClosedError: error((n) => new kit.ClosedError(`e${n}`)),
  SchemaError: error((n) => new kit.SchemaError(`e${n}`, { path: [], expected: "", found: "" })),
  ServiceError: error((n) => new kit.ServiceError(`e${n}`, [])),
  UsageError: error((n) => new kit.UsageError(`e${n}`)),
  WorkerExitError: error((n) => new kit.WorkerExitError(`e${n}`)),

  Aggregate: refused((n) => new kit.Aggregate(Math.max, n)),
  ArrayView: refused((n) => new kit.ArrayView([n])),
  AsyncLazy: refused((n) => new kit.AsyncLazy(() => n), { prints: "initialized: false" }),
  Base64DecoderStream: refused(() => new kit.Base64DecoderStream(), { prints: "readable" }),
  Base64EncoderStream: refused(() => new kit.Base64EncoderStream(), { prints: "readable" }),
  BatchWorker: refused(() => new kit.BatchWorker(nothing), { prints: "size: 0" }),
  ByteReader: refused((n) => new kit.ByteReader(new Uint8Array([n]))),
  ByteWriter: refused((n) => new kit.ByteWriter().write("u8", n)),
  ClassMap: refused((n) => new kit.ClassMap([new kit.Vec2(n)])),
  CommandLine: refused((n) => new kit.CommandLine(`tool${n}`)),
  DelayQueue: refused((n) => after(new kit.DelayQueue(), (it) => it.tryPush(n, { delay: 1e6 }))),
  Delegate: refused(() => after(new kit.Delegate(), (it) => it.add(nothing)), {
    prints: "size: 1",
  }),
  Dispatcher: refused((n) => after(new kit.Dispatcher(), (it) => it.on(`event${n}`, nothing))),
  FragmentString: refused((n) => kit.FragmentString.of("a", `${n}`), { order: "text" }),
  HexDecoderStream: refused(() => new kit.HexDecoderStream(), { prints: "readable" }),
  HexEncoderStream: refused(() => new kit.HexEncoderStream(), { prints: "readable" }),
  Holder: refused((n) => new kit.Holder(n, nothing)),
  IntervalGate: refused((n) => new kit.IntervalGate(n)),
  JobEngine: refused(() => new kit.JobEngine({ types: { a: { run: nothing } } }), {
    prints: "closed: false",
  }),
  Lazy: refused((n) => after(new kit.Lazy(() => n), (it) => it.get())),
  Lookup: refused((n) => new kit.Lookup([["key", n]])),
  LruCache: refused((n) => new kit.LruCache(2).set("key", n)),
  Pid: refused((n) => new kit.Pid({ p: n })),
  PriorityQueue: refused((n) => after(new kit.PriorityQueue(), (it) => it.tryPush(n))),
  ProgressBar: refused(() => new kit.ProgressBar(), { prints: "value: 0" }),
  Queue: refused((n) => after(new kit.Queue(), (it) => it.tryPush(n))),
  // Its state would let a reader of the log foretell what it draws.
  RandomSource: refused((seed) => new kit.RandomSource({ seed }), { prints: "RandomSource" }),
  Router: refused((n) => new kit.Router().add(`path${n}`, nothing)),
  Scanner: refused((n) => new kit.Scanner(`${n}`), { order: "text" }),
  Scope: refused(() => after(new kit.Scope(), (it) => it.onExit(nothing)), {
    prints: "cleanUps: 1",
  }),
  ScopedTimer: refused(() => new kit.ScopedTimer(nothing), { prints: "elapsed" }),
  ServiceCollection: refused((n) =>
    new kit.ServiceCollection().value(new kit.ServiceToken(`${n}`), 0)
  ),
  ServiceProvider: refused(() => new kit.ServiceCollection().build(), { prints: "closed: false" }),
  ServiceToken: refused((n) => new kit.ServiceToken(`service${n}`)),
  SmallString: refused((n) => new kit.SmallString().append(`${n}`), { order: "text" }),
  Stopwatch: refused(() => new kit.Stopwatch(), { prints: "running: false" }),
  Subject: refused((n) => new kit.Subject(n)),
  TagRegistry: refused((n) => new kit.TagRegistry().add("#group", [`tag${n}`])),
  TaskScheduler: refused(() => new kit.TaskScheduler(), { prints: "size: 0" }),
  Ticker: refused((interval) => new kit.Ticker({ interval })),
  Tracer: refused(() => new kit.Tracer({ level: "warn" }), { prints: "warn" }),
  WorkerPool: refused(() => new kit.WorkerPool(TASKS, { threads: { min: 0, max: 1 } }), {
    prints: "closed: false",
  }),
  Wrapper: refused((n) => new kit.Wrapper(n)),
  Xxh3: refused(() => new kit.Xxh3(), { prints: "3244421341483603138n" }),
  Xxh64: refused(() => new kit.Xxh64(), { prints: "17241709254077376921n" }),
};
