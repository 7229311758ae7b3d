// A callback runs in the async context of the call that gave it, or in none if it serves many
// calls. Nothing long-lived keeps a caller's store.
import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { collectGarbage } from "./_collect.mjs";

const storage = new AsyncLocalStorage();
const user = () => storage.getStore()?.name;
const as = (name, work) => storage.run({ name }, work);
const USERS = ["a", "b", "c", "d"];

// As in a server that loads its code on the first request.
const kit = await as("importer", () => import("@bobbin/kit"));
const { AsyncLazy, BatchWorker, Lazy, Mutex, Queue, ResetEvent, sleep, StopSource } = kit;
const { debounce, once, singleton, StopToken, TaskScheduler, throttle, Ticker } = kit;

/** Each user calls `start` with a function that reports the user whom it sees. */
const seenBy = (start) =>
  Promise.all(
    USERS.map((name) => as(name, () => new Promise((done) => start(() => done(user()))))),
  );
const NOBODY = USERS.map(() => undefined);

const scheduler = new TaskScheduler({ onError: (report) => report() });
assert.deepEqual(await seenBy((report) => scheduler.schedule(report, { delay: 2 })), USERS);
assert.deepEqual(await seenBy((report) => scheduler.schedule(() => Promise.reject(report))), USERS);
const started = new kit.WaitGroup(USERS.length);
const cancelled = seenBy((report) =>
  scheduler.schedule(({ signal }) => {
    signal.addEventListener("abort", report);
    started.done();
    return new Promise((end) => signal.addEventListener("abort", end));
  })
);
await started.wait();
await as("canceller", () => scheduler.cancelAll());
assert.deepEqual(await cancelled, USERS);

for (const [batch, expected] of [[1, USERS], [3, NOBODY]]) {
  const handler = (reports) => reports.forEach((report) => report());
  const worker = as("creator", () => new BatchWorker(handler, { batch, capacity: 2 }));
  assert.deepEqual(await seenBy((report) => worker.push(report)), expected);
  assert.deepEqual(await seenBy((report) => worker.push(report, { delay: 2 })), expected);
}

const ticker = new Ticker({ interval: 2 });
assert.deepEqual(await seenBy((report) => ticker.subscribe(report)), USERS);
ticker.close();

for (const [pace, first] of [[debounce, "d"], [throttle, "a"]]) {
  const seen = [];
  const paced = pace(() => seen.push(user()), 200);
  for (const name of USERS) as(name, paced);
  while (paced.pending) await sleep(5);
  assert.deepEqual([seen[0], seen.at(-1)], [first, "d"]);
}

const mutex = new Mutex();
assert.deepEqual(await seenBy((report) => mutex.withLock(() => sleep(1).then(report))), USERS);

const queue = new Queue();
const popped = seenBy((report) => queue.pop().then(report));
await as("producer", () => queue.pushMany(USERS));
assert.deepEqual(await popped, USERS);

const event = new ResetEvent({ manual: true });
const asked = seenBy((report) => event.wait({ predicate: () => (report(), true) }));
as("setter", () => event.set());
assert.deepEqual(await asked, USERS);

const source = new StopSource();
const stopped = [source.token, StopToken.from(source.token.handle)].flatMap((token) => [
  seenBy((report) => token.onStop(report)),
  seenBy((report) => token.signal.addEventListener("abort", report)),
]);
// Stop callbacks do not keep the process alive.
const alive = setInterval(() => {}, 1000);
as("stopper", () => source.requestStop());
assert.deepEqual(await Promise.all(stopped), [USERS, NOBODY, USERS, NOBODY]);
clearInterval(alive);

// A lazy value belongs to whoever made it, not to whoever happens to ask first.
for (const make of [() => new Lazy(user), () => new AsyncLazy(user), () => singleton(user)]) {
  const [global, scoped] = [make(), as("a", make)];
  assert.equal(await as("b", () => global.get()), undefined);
  assert.equal(await as("b", () => scoped.get()), "a");
}

// The first caller starts the timers, the watch and the keep-alive. A second keeps them going.
const stop = new AbortController();
const shared = { event: new ResetEvent(), ticker: new Ticker({ interval: 60_000 }) };
const start = (signal) => {
  const deadline = new Date(Date.now() + 3_600_000);
  scheduler.schedule(() => {}, { at: deadline, signal });
  return Promise.allSettled([
    shared.event.wait({ deadline, signal }),
    shared.ticker.run(() => {}, { signal }),
  ]);
};
const store = new WeakRef({ name: "first" });
let first = new AbortController();
storage.run(store.deref(), () => void start(first.signal));
const second = start(stop.signal);
first.abort("over");
first = undefined;
assert.ok(await collectGarbage(() => store.deref() === undefined), "the first store is still held");
stop.abort();
await second;

// What is made once outlives both the request that declared it and the one that first asked for it.
for (const initialize of [() => 1, () => Promise.resolve(1)]) {
  const makers = {
    once: () => ({ get: once(initialize) }),
    singleton: () => singleton(initialize),
    AsyncLazy: () => new AsyncLazy(initialize),
  };
  for (const [name, make] of Object.entries(makers)) {
    const stores = [new WeakRef({ name: "creator" }), new WeakRef({ name: "first" })];
    const made = storage.run(stores[0].deref(), make);
    storage.run(stores[1].deref(), () => void made.get());
    const isFreed = () => stores.every((each) => each.deref() === undefined);
    assert.ok(await collectGarbage(isFreed), `${name} still holds a store`);
    assert.equal(await made.get(), 1);
  }
}
