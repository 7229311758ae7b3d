import assert from "node:assert/strict";
import * as kit from "@bobbin/kit";

const pool = new kit.WorkerPool(new URL("./_sync_tasks.mjs", import.meta.url), { threads: 2 });

const all = {
  locks: [new kit.Mutex(), new kit.Spinlock(), new kit.RecursiveMutex()],
  rwLock: new kit.RwLock(),
  semaphore: new kit.Semaphore(1),
  barrier: new kit.Barrier(2),
  once: new kit.Once(),
  lazy: new kit.SharedLazy(),
  group: new kit.WaitGroup(2),
  data: new Int32Array(new SharedArrayBuffer(24)),
};
const tables = Promise.all([pool.run("work", all), pool.run("work", all)]);
await all.group.wait();
assert.deepEqual([...all.data], [1, 4000, 4000, 4000, 4000, 4000]);
assert.deepEqual(await tables, [all.lazy.peek(), all.lazy.peek()]);

const [mutex, condvar] = [new kit.Mutex(), new kit.Condvar()];
await mutex.withLock((guard) =>
  Promise.all([pool.run("notify", { mutex, condvar }), condvar.wait(guard)])
);

const [ready, controller] = [new kit.ResetEvent(), new AbortController()];
const blocked = pool.run("block", { ready, token: kit.StopToken.from(controller.signal) });
await ready.wait();
controller.abort(new RangeError("enough"));
await assert.rejects(blocked, RangeError);

await assert.rejects(pool.run("die", all.rwLock), kit.WorkerExitError);
assert.ok(await all.rwLock.withWrite((guard) => guard.abandoned));
await pool.close();

await assert.rejects(new kit.ResetEvent().wait({ timeout: 1 }), { name: "TimeoutError" });

await assert.rejects(
  kit.Scope.run(async (scope) => {
    scope.use(await mutex.lock());
    scope.use(kit.defer(() => Promise.reject("second")));
    throw "first";
  }),
  { name: "SuppressedError", error: "second", suppressed: "first" },
);
assert.ok(!mutex.locked);

const { elapsed } = await kit.measure(() => kit.sleep(1.5, { precise: true }));
assert.ok(elapsed.milliseconds >= 1.499);
assert.ok(Math.abs(kit.TimePoint.now().unixMilliseconds - Date.now()) < 5000);
