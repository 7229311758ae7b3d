// When a task starts, times out and is delivered.

import { assert, assertEquals, assertRejects } from "@std/assert";
import { test } from "../../../_tools/testing.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { Duration } from "../../../sync/duration.ts";
import { Mutex } from "../../../sync/mutex.ts";
import { sleep, sleepSync } from "../../../sync/sleep.ts";
import { TimePoint } from "../../../sync/time_point.ts";
import { newFlags, open, until } from "../../testdata/pool/helpers.ts";
import { WorkerExitError } from "../../worker_exit_error.ts";

test("A result that was in time is delivered, however late it is encoded or read", async () => {
  await using pool = open({ threads: 1 });
  await pool.run("echo", 1);
  for (const held of [false, true]) {
    const flags = newFlags();
    const deadline = new Date(Date.now() + 3_600_000);
    const result = pool.run("slowResult", flags, { timeout: 300, deadline });
    await until(() => Atomics.load(flags, 0) > 0);
    await sleep(held ? 10 : 400);
    Atomics.store(flags, 1, 1);
    Atomics.notify(flags, 1);
    if (held) sleepSync(400);
    assertEquals((await result).text.length, 1 << 20);
  }
});

test("A lone task goes to an idle worker while another is busy in a timer", async () => {
  await using pool = open({ threads: 2 });
  await pool.broadcast("echo", 0);
  await sleep(20);
  const flags = newFlags();
  await pool.run("busyLater", flags);
  await until(() => Atomics.load(flags, 0) === 1);
  for (let i = 0; i < 3; i++) assertEquals(await pool.run("echo", i), i);
  Atomics.store(flags, 1, 1);
});

test("A stuck worker is stopped though a broadcast waits for it", async () => {
  await using pool = open({ threads: 1, grace: 5 });
  const flags = newFlags();
  const stop = new AbortController();
  const stuck = assertRejects(() => pool.run("hang", flags, { signal: stop.signal }));
  await until(() => Atomics.load(flags, 0) === 1);
  const all = pool.broadcast("echo", 1);
  stop.abort();
  await Promise.all([
    stuck,
    assertRejects(() => all, WorkerExitError, "stuck"),
  ]);
  assertEquals(await pool.broadcast("echo", 1), [1]);
});

test("A stuck worker is stopped though its other task waits for the stuck one's lock", async () => {
  await using pool = open({
    threads: 1,
    concurrency: 2,
    grace: 5,
    startTimeout: 1500,
  });
  await until(() => pool.run("echo", true).catch(() => false));
  const mutex = new Mutex();
  const stop = new AbortController();
  const flags = newFlags();
  const { signal } = stop;
  const stuck = assertRejects(() => pool.run("lockAndHang", { mutex, flags }, { signal }));
  await until(() => Atomics.load(flags, 0) === 1);
  const waiting = pool.run("lock", mutex);
  await until(() => pool.stats().running === 2);
  stop.abort();
  await Promise.all([
    stuck,
    assertRejects(() => waiting, WorkerExitError, "stuck"),
  ]);
});

test("A deadline follows the wall clock, and limits take a Duration or a TimePoint", async () => {
  await using pool = open({
    threads: 1,
    grace: Duration.from({ seconds: 50 }),
  });
  const timesOut = (promise) => assertRejects(() => promise, DOMException, "timed out");
  await timesOut(
    pool.run("wait", Infinity, { timeout: Duration.from({ milliseconds: 5 }) }),
  );
  const realNow = Date.now;
  const at = realNow() + 100;
  const task = pool.run("wait", Infinity, {
    deadline: TimePoint.from(new Date(at)),
  });
  const map = pool.map("wait", [Infinity], { deadline: new Date(at) }).next();
  Date.now = () => realNow() - 200;
  try {
    await Promise.all(
      [task, map].map((each) => timesOut(each).then(() => assert(Date.now() >= at))),
    );
  } finally {
    Date.now = realNow;
  }
});

test("A task settles if a getter of its input closes the pool or aborts its signal", async () => {
  const pool = open();
  const stop = new AbortController();
  const input = (act) =>
    Object.defineProperty({}, "x", { enumerable: true, get: () => void act() });
  const { signal } = stop;
  await assertRejects(
    () => pool.run("echo", input(() => stop.abort()), { signal }),
    DOMException,
  );
  await assertRejects(
    () => pool.run("echo", input(() => pool.close())),
    ClosedError,
  );
  await pool.close();
});

test("The place that room() keeps is taken by no other caller", async () => {
  await using pool = open({ threads: 1, maxQueued: 1 });
  const echo = pool.task("echo");
  const rivals = [
    () => echo(0),
    () => pool.run("echo", 0),
    () => pool.broadcast("echo", 0),
  ];
  for (const rival of rivals) {
    // The rivals come after each number of microtasks, so also just before the waiter resumes.
    for (let steps = 0; steps < 6; steps++) {
      const others = (async () => {
        for (let i = 0; i < steps; i++) await 0;
        await Promise.allSettled([rival(), rival(), rival()]);
      })();
      await pool.room();
      assertEquals(await pool.run("echo", 1), 1);
      await others;
    }
  }
});

test("maxTasksPerWorker replaces a worker after its teardown, and loses no task", async () => {
  for (const concurrency of [1, 3]) {
    const flags = newFlags();
    const pool = open({
      threads: 1,
      concurrency,
      maxTasksPerWorker: 1200,
      data: { flags },
    });
    // More than the ring holds, so that the broadcast waits in the backlog while its worker is spent.
    const runs = Array.from({ length: 3000 }, () => pool.run("thread"));
    const [first] = await pool.broadcast("thread");
    const byThread = Map.groupBy(await Promise.all(runs), (thread) => thread);
    assertEquals([...byThread.values()].map(({ length }) => length), [
      1200,
      1200,
      600,
    ]);
    assertEquals(first, await runs[0]);
    await pool.close();
    assertEquals([...flags], [3, 3]);
  }
});
