// What a pool does when workers die, hang or never start.

import { assert, assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { getEventListeners } from "node:events";
import { test } from "../../../_tools/testing.ts";
import { Mutex } from "../../../sync/mutex.ts";
import { ResetEvent } from "../../../sync/reset_event.ts";
import { sleep } from "../../../sync/sleep.ts";
import { StopSource } from "../../../sync/stop_token.ts";
import { newFlags, open, SOURCES, until } from "../../testdata/pool/helpers.ts";
import { WorkerExitError } from "../../worker_exit_error.ts";
import { WorkerPool } from "../../worker_pool.ts";

async function assertTimesOut(promise) {
  assertEquals(
    (await assertRejects(() => promise, DOMException)).name,
    "TimeoutError",
  );
}

for (const [kind, source] of Object.entries(SOURCES)) {
  test(`A worker that exits fails only its own task, and is replaced (${kind})`, async () => {
    await using pool = open({ threads: 2 }, source);
    for (const code of [0, 3]) {
      const dying = pool.run("exit", code);
      const others = Array.from({ length: 100 }, (_, i) => pool.run("echo", i));
      assertEquals(
        (await assertRejects(() => dying, WorkerExitError)).exitCode,
        code,
      );
      assertEquals(await Promise.all(others), [...others.keys()]);
    }
    assertEquals((await pool.broadcast("thread")).length, 2);
  });

  test(`A worker that dies while idle is reported and replaced (${kind})`, async () => {
    const errors = [];
    await using pool = open({
      threads: 1,
      onError: (error) => errors.push(error),
    }, source);
    const first = await pool.run("thread");
    await pool.run("throwLater");
    await until(() => errors.length === 1);
    assertEquals([errors[0].cause.name, errors[0].cause.limit], [
      "QuotaError",
      3,
    ]);
    await pool.run("exitLater", 7);
    await until(() => errors.length === 2);
    assertEquals([errors[1].exitCode, pool.stats().threads], [7, 1]);
    assertNotEquals(await pool.run("thread"), first);
    await assertRejects(
      () => pool.run("rejectAside"),
      WorkerExitError,
      "unhandled",
    );
  });

  for (
    const [name, cause] of [["missing.ts", "missing.ts"], [
      "throws.ts",
      "bad module",
    ], [
      "silent.ts",
      "expose",
    ], ["lingers.ts", "expose"]]
  ) {
    test(`run() rejects with the cause when ${name} cannot start (${kind})`, async () => {
      const startTimeout = cause === "expose" ? 500 : 50_000;
      const pool = new WorkerPool(source(name), { threads: 2, startTimeout });
      for (let i = 0; i < 3; i++) {
        await assertRejects(() => pool.run("add"), WorkerExitError, cause);
      }
      await pool.close();
    });
  }

  test(`A timeout stops a busy loop and frees the core (${kind})`, async () => {
    await using pool = open({ threads: 1, grace: 10 }, source);
    const turns = newFlags();
    const stuck = pool.run("spin", turns, { timeout: 30 });
    const next = pool.run("echo", 1);
    await assertTimesOut(stuck);
    assertEquals(await next, 1);
    await until(async () => {
      const before = Atomics.load(turns, 0);
      await sleep(200);
      return Atomics.load(turns, 0) === before;
    });
  });

  for (const then of ["exit", "block", "spin"]) {
    test(`A lock is freed as abandoned when its holder must ${then} (${kind})`, async () => {
      await using pool = open({ threads: 1, grace: 10, onError() {} }, source);
      const input = { mutex: new Mutex(), flags: newFlags(), then };
      const stop = new AbortController();
      const options = then === "spin" ? { timeout: 300 } : { signal: stop.signal };
      const failed = assertRejects(() => pool.run("lockAnd", input, options));
      await until(() => input.flags[0] === 1);
      stop.abort();
      await input.mutex.withLock(({ abandoned }) => assert(abandoned));
      await input.mutex.withLock(({ abandoned }) => assert(!abandoned));
      await failed;
    });
  }
}

test("A Web Worker that closes itself fails its task", async () => {
  await using pool = open({ threads: 1 }, SOURCES["Web Worker"]);
  await assertRejects(() => pool.run("close"), WorkerExitError);
  assertEquals(await pool.run("echo", 1), 1);
});

test("A setup hook that throws is a failure to start", async () => {
  await using pool = open({ data: { fail: true } });
  await assertRejects(() => pool.run("echo", 1), WorkerExitError, "no setup");
  await assertRejects(
    () => pool.broadcast("echo", 1),
    WorkerExitError,
    "no setup",
  );
});

test("Restarts are few and spaced, and a pool recovers when its workers can start", async () => {
  const starts = [];
  let broken = true;
  await using pool = new WorkerPool(() => {
    starts.push(performance.now());
    if (broken) throw new Error("no threads today");
    return SOURCES["Web Worker"]("tasks.ts")();
  }, { threads: 2 });
  while (starts.length < 3) {
    await assertRejects(
      () => pool.run("echo", 1),
      WorkerExitError,
      "no threads today",
    );
    await sleep(1);
  }
  assert(starts[1] - starts[0] >= 100 && starts[2] - starts[1] >= 200);
  broken = false;
  await until(() => pool.run("echo", true).catch(() => false));
});

test("A worker past its memory limit fails its task, and the pool goes on", async () => {
  await using pool = open({ threads: 1, memoryLimit: 48 });
  await assertRejects(() => pool.run("grow"), WorkerExitError, "memory");
  assertEquals(await pool.run("echo", 1), 1);
});

test("A timeout counts from the handler's start, and a deadline from the call", async () => {
  await using pool = open({ threads: 1 });
  const gate = new ResetEvent();
  const flags = newFlags();
  const held = pool.run("hold", { flags: newFlags(), gate });
  const patient = pool.run("echo", 1, { timeout: 500 });
  await assertTimesOut(
    pool.run("mark", flags, { deadline: new Date(Date.now() + 600) }),
  );
  await assertTimesOut(pool.run("mark", flags, { deadline: new Date(0) }));
  gate.set();
  await held;
  assertEquals([
    await patient,
    await pool.run("echo", 2, { timeout: 2 ** 32 }),
    flags[0],
  ], [
    1,
    2,
    0,
  ]);
  await assertRejects(() => pool.run("echo", 1, { timeout: NaN }), RangeError);
});

test("A task that heeds a cancellation keeps its worker", async () => {
  await using pool = open({ threads: 1, grace: 50_000 });
  const thread = await pool.run("thread");
  for (const name of ["poll", "pollSignal", "sleepOnToken"]) {
    const flags = newFlags();
    const source = new StopSource();
    const result = pool.run(name, flags, { signal: source.token });
    await until(() => flags[0] === 1);
    source.requestStop(new RangeError("mine"));
    await assertRejects(() => result, RangeError, "mine");
    assertEquals(await pool.run("thread"), thread);
  }
  const flags = newFlags();
  await assertTimesOut(pool.run("pollSignal", flags, { timeout: 20 }));
  await assertTimesOut(pool.run("wait", Infinity, { timeout: 20 }));
  assertEquals([await pool.run("thread"), flags[1]], [thread, 1]);
});

test("Cancelling one task and submitting another at once runs the other", async () => {
  await using pool = open({ threads: 1, grace: 5 });
  for (let i = 0; i < 4; i++) {
    const stop = new AbortController();
    const flags = newFlags();
    const doomed = pool.run("hang", flags, { signal: stop.signal });
    if (i % 2) await until(() => flags[0] === 1);
    stop.abort();
    const next = pool.run("echo", i);
    await assertRejects(() => doomed, DOMException);
    assertEquals(await next, i);
  }
});

test("An abort frees a queued task's place at once, and leaves no listener", async () => {
  await using pool = open({ threads: 1, maxQueued: 5000 });
  const input = { flags: newFlags(), gate: new ResetEvent() };
  const held = pool.run("hold", input);
  await until(() => input.flags[0] === 1);
  const stop = new AbortController();
  const { signal } = stop;
  const dropped = Promise.allSettled(
    Array.from({ length: 5000 }, () => pool.run("exit", 1, { signal })),
  );
  stop.abort("dropped");
  assertEquals(
    [pool.stats().queued, getEventListeners(signal, "abort").length],
    [0, 0],
  );
  assertEquals(
    await pool.run("exit", 1, { signal }).catch((why) => why),
    "dropped",
  );
  const live = new AbortController().signal;
  const rest = Array.from(
    { length: 5000 },
    (_, i) => pool.run("echo", i, { signal: live }),
  );
  input.gate.set();
  await Promise.all([held, dropped, ...rest]);
  assertEquals(getEventListeners(live, "abort").length, 0);
});

test("A stuck task's worker finishes its other tasks before it is stopped", async () => {
  await using pool = open({ threads: 1, concurrency: 2, grace: 5 });
  const input = { flags: newFlags(), gate: new ResetEvent() };
  const thread = await pool.run("thread");
  const sibling = pool.run("hold", input);
  await assertTimesOut(pool.run("hang", undefined, { timeout: 10 }));
  assertNotEquals(await pool.run("thread"), thread);
  input.gate.set();
  assertEquals(await sibling, thread);
});

test("Tasks that share a thread with a blocked one are rejected, not left hanging", async () => {
  await using pool = open({ threads: 1, concurrency: 2, grace: 5 });
  const input = { flags: newFlags(), gate: new ResetEvent() };
  const sibling = pool.run("hold", input);
  await until(() => input.flags[0] === 1);
  const failed = assertRejects(() => sibling, WorkerExitError, "stuck");
  const stop = new AbortController();
  const blocked = assertRejects(() => pool.run("holdSync", input, { signal: stop.signal }));
  await until(() => input.flags[0] === 2);
  stop.abort();
  await Promise.all([blocked, failed]);
});

test("Among crashes, hangs and cancellations, each task runs at most once and ends rightly", async () => {
  const count = 6000;
  const counters = newFlags(count);
  await using pool = open({ threads: 3, grace: 2, data: { counters } });
  let seed = 7;
  const random = () => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32;
  const one = async (index) => {
    const roll = random() * 1000;
    const act = roll < 1
      ? "exit"
      : roll < 2
      ? "hang"
      : roll < 3
      ? "spin"
      : roll < 30
      ? "throw"
      : roll < 60
      ? "async"
      : "plain";
    const stop = new AbortController();
    const cancelled = act === "plain" && random() < 0.2;
    const timeout = act === "hang" || act === "spin" ? 5 : undefined;
    const result = pool.run("chaos", [index, act], {
      timeout,
      signal: stop.signal,
    });
    if (cancelled) sleep(random() * 2).then(() => stop.abort("cancelled"));
    const outcome = await result.catch((error) => error.name ?? error);
    const expected = {
      exit: "WorkerExitError",
      hang: "TimeoutError",
      spin: "TimeoutError",
      throw: "Error",
    };
    if (cancelled && outcome === "cancelled") return;
    assertEquals(outcome, expected[act] ?? index, `${act} ${index}`);
    // A timeout can pass while the thread waits for a core, before the handler's first line.
    if (timeout === undefined) assertEquals(counters[index], 1);
  };
  let next = 0;
  await Promise.all(Array.from({ length: 50 }, async () => {
    while (next < count) await one(next++);
  }));
  assert(counters.every((runs) => runs <= 1));
});

test("The delay after a failure to start is the shortest again once a worker has served", async () => {
  let broken = false;
  await using pool = new WorkerPool(() => {
    if (broken) throw new Error("a passing fault");
    return SOURCES["Web Worker"]("awaits.ts")();
  }, { threads: { max: 1 }, idleTimeout: 1 });
  for (let round = 0; round < 3; round++) {
    broken = true;
    await assertRejects(
      () => pool.run("late", 1),
      WorkerExitError,
      "a passing fault",
    );
    broken = false;
    // This outlasts the first delay, of 100 ms, but not the doubled one.
    await sleep(190);
    assertEquals(await pool.run("late", 1), 1);
    await until(() => pool.stats().threads === 0);
  }
});
