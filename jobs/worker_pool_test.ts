import { assert, assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import { runScript, test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { ResetEvent } from "../sync/reset_event.ts";
import { sleep } from "../sync/sleep.ts";
import { registerError } from "./mod.ts";
import { file, newFlags, open, SOURCES, until } from "./testdata/pool/helpers.ts";
import { QuotaError } from "./testdata/pool/tasks.ts";
import { WorkerPool } from "./worker_pool.ts";

for (const [kind, source] of Object.entries(SOURCES)) {
  test(`WorkerPool.run() carries values of every size (${kind})`, async () => {
    await using pool = open({ threads: 2 }, source);
    const values = [
      undefined,
      1n << 70n,
      new Map([[new Date(5), new Set([-0])]]),
      ...[10, 40, 1000, 20_000, 70_000, 3_000_000].flatMap((n) => [
        "é".repeat(n),
        new Uint8Array(n).fill(n),
        Array.from({ length: n >> 4 }, (_, i) => ({ i })),
      ]),
    ];
    assertEquals(await Promise.all(values.map((value) => pool.run("echo", value))), values);
    assertEquals(await pool.run("wait", 1), 1);
  });
}

test("WorkerPool.run() gives each of more tasks than the ring holds its own result", async () => {
  await using pool = open({ threads: 2 });
  const inputs = Array.from({ length: 30_000 }, (_, i) => i % 20 ? i : String(i).repeat(2000));
  assertEquals(await Promise.all(inputs.map((input) => pool.run("echo", input))), inputs);
  assertEquals(pool.stats().completed, inputs.length);
});

test("WorkerPool.run() copies the input during the call", async () => {
  await using pool = open({ threads: 1 });
  const input = { small: [1], large: new Uint8Array(1 << 20) };
  const result = pool.run("echo", input);
  input.small[0] = input.large[0] = 9;
  const { small, large } = await result;
  assertEquals([small[0], large[0]], [1, 0]);
});

test("WorkerPool.run() names an unknown task, however many there are", async () => {
  await using pool = open({ threads: 1 });
  for (const name of ["toString", "__proto__", ...Array.from({ length: 300 }, (_, i) => `t${i}`)]) {
    await assertRejects(() => pool.run(name), TypeError, `task "${name}": the task file exposes`);
  }
  await assertRejects(() => pool.run(1), TypeError, "must be a string");
  assertEquals(await pool.run("add", { a: 1, b: 2 }), 3);
});

test("WorkerPool.run() keeps all of an error, less what cannot be cloned", async () => {
  registerError(QuotaError);
  await using pool = open({ threads: 1 });
  const error = await assertRejects(() => pool.run("quota"), QuotaError, "over");
  assertEquals([error.name, error.limit, error.retry], ["QuotaError", 3, undefined]);
  assert(error.stack.includes("tasks.ts"));
  assertInstanceOf(error.cause.errors[0], RangeError);
  await assertRejects(() => pool.run("closedError"), ClosedError);
  assertEquals(await pool.run("raise", undefined).catch((why) => ["threw", why]), [
    "threw",
    undefined,
  ]);
});

test("WorkerPool.run() fails only the task with an uncloneable value, and says where", async () => {
  await using pool = open({ threads: 1 });
  const [input, result, sum] = await Promise.allSettled([
    pool.run("echo", { a: [() => {}] }),
    pool.run("uncloneable"),
    pool.run("add", { a: 1, b: 2 }),
  ]);
  assert(/input of task "echo".*\.a\[0\]/.test(input.reason.message), input.reason.message);
  assert(/result of task "uncloneable".*\.list\[1\]\.callback/.test(result.reason.message));
  assertEquals(sum.value, 3);
});

test("WorkerPool.run() moves what is listed, and never detaches a view's neighbours", async () => {
  await using pool = open({ threads: 1 });
  const whole = new Uint8Array(64).fill(1);
  const part = whole.subarray(8, 16);
  assertEquals(await pool.run("echo", part, { transfer: [part] }), new Uint8Array(8).fill(1));
  assertEquals(whole.length, 64);
  const moved = pool.run("echo", whole, { transfer: [whole.buffer] });
  assertEquals(whole.length, 0);
  assertEquals((await moved).length, 64);
  assertEquals(await pool.run("moveBack", 4), new Uint8Array(4).fill(7));
  await assertRejects(() => pool.run("recall"), DOMException, "detached");
});

test("WorkerPool.run() starts a task with a shared object while its caller blocks", async () => {
  await using pool = open();
  const event = new ResetEvent();
  const result = pool.run("set", event);
  event.waitSync({ timeout: 30_000 });
  await result;
});

test("WorkerPool never leaves a short task behind a long one while a worker is idle", async () => {
  await using pool = open({ threads: 2 });
  for (let round = 0; round < 30; round++) {
    // Tiny tasks first, which make one worker spin and the other nap.
    await Promise.all(Array.from({ length: round * 100 }, () => pool.run("echo", 1)));
    const gate = new ResetEvent();
    const long = pool.run("holdSync", { flags: newFlags(), gate });
    if (round % 2) await sleep(0);
    // More than go round the ring, past the slot that the long task keeps.
    await Promise.all(Array.from({ length: round % 3 ? 1 : 5000 }, () => pool.run("echo", 1)));
    gate.set();
    await long;
  }
});

test("WorkerPool lets timers fire on both sides, busy or idle", async () => {
  await using pool = open({ threads: 1 });
  const ticks = newFlags();
  await pool.run("startTicking", ticks);
  let fired = 0;
  const timer = setInterval(() => fired++, 1);
  while (fired < 20 || ticks[0] < 20) await pool.run("echo", 1);
  clearInterval(timer);
  const before = ticks[0];
  await until(() => ticks[0] > before + 20);
});

test("WorkerPool keeps a process alive for pending tasks only", async () => {
  assertEquals(await runScript(file("left_open.ts")), { code: 0, stdout: "100 0\n", stderr: "" });
});

test("WorkerPool refuses bad sizes and sources", () => {
  for (const size of [2.5, NaN, -1]) {
    for (const key of ["threads", "concurrency", "maxQueued", "memoryLimit"]) {
      assertThrows(() => open({ [key]: size }), RangeError, key);
    }
    assertThrows(() => open({ threads: { min: size } }), RangeError);
    assertThrows(() => open({ threads: { max: size } }), RangeError);
  }
  assertThrows(() => open({ threads: 0 }), RangeError);
  assertThrows(() => open({ threads: { min: 3, max: 2 } }), RangeError);
  assertThrows(() => new WorkerPool("./tasks.ts"), TypeError, "import.meta.url");
});

test("WorkerPool starts lazily, shrinks to nothing and works again", async () => {
  const hooks = newFlags();
  await using pool = open({ threads: { max: 2 }, idleTimeout: 30, data: { flags: hooks } });
  assertEquals(pool.stats().threads, 0);
  const input = { flags: newFlags(), gate: new ResetEvent({ manual: true }) };
  const held = [1, 2, 3].map(() => pool.run("hold", input));
  await until(() => input.flags[0] === 2);
  const { threads, running, queued } = pool.stats();
  assertEquals([threads, running, queued], [2, 2, 1]);
  input.gate.set();
  await Promise.all(held);
  await until(() => pool.stats().threads === 0 && hooks[1] === 2);
  assertEquals(await pool.run("add", { a: 1, b: 2 }), 3);
  await pool.close();
  assertEquals([...hooks], [3, 3]);
});

test("WorkerPool loses no task that arrives as its worker is retired", async () => {
  await using pool = open({ threads: { max: 1 }, idleTimeout: 2 });
  for (let i = 0; i < 25; i++) {
    assertEquals(await pool.run("echo", i), i);
    await sleep(1.5 + i % 5 * 0.4, { precise: true });
  }
});

test("WorkerPool runs several async tasks on a worker only when asked", async () => {
  await using one = open({ threads: 1 });
  assertEquals(await Promise.all([5, 5, 5].map((ms) => one.run("overlap", ms))), [1, 1, 1]);
  await using pool = open({ threads: 1, concurrency: 3 });
  const input = { flags: newFlags(), gate: new ResetEvent({ manual: true }) };
  const held = [1, 2, 3, 4].map(() => pool.run("hold", input));
  await until(() => input.flags[0] === 3);
  await sleep(20);
  assertEquals(input.flags[0], 3);
  input.gate.set();
  assertEquals(new Set(await Promise.all(held)).size, 1);
});

test("WorkerPool refuses past its backlog, and room() paces any number of producers", async () => {
  await using pool = open({ threads: 1, maxQueued: 2 });
  const gate = new ResetEvent({ manual: true });
  const held = [1, 2, 3].map(() => pool.run("hold", { flags: newFlags(), gate }));
  await assertRejects(() => pool.run("echo", 1), RangeError, "backlog is full");
  await assertRejects(() => pool.room({ timeout: 5 }), DOMException, "timed out");
  const stop = new AbortController();
  const results = [];
  const producers = [1, 2, 3, 4].map(async () => {
    for (let i = 0; i < 100; i++) {
      await pool.room({ signal: stop.signal });
      results.push(pool.run("echo", i));
    }
  });
  const viaTask = Array.from({ length: 50 }, (_, i) => pool.task("echo")(i));
  gate.set();
  await Promise.all([...held, ...producers, ...viaTask]);
  assertEquals((await Promise.all(results)).length, 400);
});

test("WorkerPool gives every worker its data, and broadcast() reaches each once", async () => {
  await using pool = open({ threads: 3, data: { table: new Uint8Array(100_000).fill(2) } });
  assertEquals(new Set(await pool.broadcast("remember", "warp")).size, 3);
  assertEquals(await pool.broadcast("recall"), ["warp", "warp", "warp"]);
  assertEquals((await pool.broadcast("data")).map(({ table }) => table[99_999]), [2, 2, 2]);
  const flags = newFlags();
  await pool.broadcast("mark", flags);
  assertEquals(flags[0], 3);
  assertEquals((await pool.broadcast("echo", "x".repeat(1e5))).map((text) => text.length), [
    1e5,
    1e5,
    1e5,
  ]);
  await using lazy = open();
  assertEquals(await lazy.broadcast("echo", 1), [1]);
});

test("WorkerPool passes on progress that rises, in order", async () => {
  await using pool = open({ threads: 1 });
  const seen = [];
  await pool.run("steps", 4, { onProgress: (fraction) => seen.push(fraction) });
  assertEquals(seen, [0.25, 0.5, 0.75, 1]);
  let calls = 0;
  await pool.run("steps", 100_000, { onProgress: () => calls++ });
  assert(calls > 900 && calls <= 1001);
  await assertRejects(() => pool.run("report", 1.5), RangeError, "from 0 to 1");
});

for (const form of ["call", "callSync"]) {
  test(`TaskContext.${form}() reaches the host's functions`, async () => {
    const functions = {
      double: (n) => n * 2,
      text: async (n) => (await sleep(1), "x".repeat(n)),
      fail: () => Promise.reject(new RangeError("no")),
      bad: () => () => {},
    };
    await using pool = open({ threads: 1, functions });
    assertEquals(await pool.run(form, ["double", 4]), 8);
    assertEquals((await pool.run(form, ["text", 1_000_000])).length, 1_000_000);
    assertEquals(await pool.run(form, ["double", 5]), 10);
    await assertRejects(() => pool.run(form, ["fail"]), RangeError, "no");
    await assertRejects(() => pool.run(form, ["bad"]), DOMException, 'host function "bad"');
    await assertRejects(() => pool.run(form, ["constructor"]), TypeError, "offers no function");
  });
}

test("WorkerPool.stats() counts tasks and times them", async () => {
  await using pool = open({ threads: 1 });
  // Held until all are queued, so that the last one waits for both of the others.
  const gate = new ResetEvent();
  const held = pool.run("hold", { flags: newFlags(), gate });
  const rest = [pool.run("block", 20), pool.run("block", 20), pool.run("quota")];
  gate.set();
  await Promise.allSettled([held, ...rest]);
  const { completed, failed, waitTime, runTime } = pool.stats();
  assertEquals([completed, failed], [3, 1]);
  assert(runTime.max >= 19 && runTime.mean >= 9 && waitTime.max >= 38);
});

test("WorkerPool.close() finishes what it has and refuses the rest", async () => {
  const pool = open({ threads: 1 });
  const gate = new ResetEvent();
  const held = pool.run("hold", { flags: newFlags(), gate });
  const queued = pool.run("echo", 1);
  await assertRejects(() => pool.idle({ timeout: 5 }), DOMException);
  await assertRejects(() => pool.close({ timeout: 5 }), DOMException, "timed out");
  await assertRejects(() => pool.run("echo", 1), ClosedError);
  await assertRejects(() => pool.broadcast("echo", 1), ClosedError);
  await assertRejects(() => pool.room(), ClosedError);
  gate.set();
  await Promise.all([pool.close(), pool.close(), held]);
  assertEquals([await queued, pool.closed, pool.stats().threads], [1, true, 0]);
});

test("WorkerPool.close() resolves for a pool that never ran a task", async () => {
  for (const source of Object.values(SOURCES)) {
    const pool = open({ threads: 2 }, source);
    await pool.close();
    assertEquals(pool.stats().threads, 0);
  }
});

test("WorkerPool.abort() rejects every task, and starts none of those queued", async () => {
  const pool = open({ threads: 1 });
  const flags = newFlags();
  const marks = newFlags();
  const all = [
    pool.run("poll", flags),
    ...Array.from({ length: 3000 }, () => pool.run("mark", marks)),
  ];
  const outcomes = Promise.allSettled(all);
  await until(() => flags[0] === 1);
  await pool.abort("enough");
  assertEquals(new Set((await outcomes).map(({ reason }) => reason)), new Set(["enough"]));
  assertEquals([flags[1], marks[0]], [1, 0]);
});

test("WorkerPool refuses a number or a bare signal in place of options", async () => {
  await using pool = open();
  for (const options of [4, null, AbortSignal.abort()]) {
    assertThrows(() => open(options), TypeError, "options must be an object");
    assertThrows(() => pool.map("echo", [1], options), TypeError, "options must be an object");
    await assertRejects(() => pool.run("echo", 1, options), TypeError, "options must");
    await assertRejects(() => pool.broadcast("echo", 1, options), TypeError, "options must");
    await assertRejects(() => pool.stream("mixed", 1, options).next(), TypeError, "options must");
  }
  const transfer = new ArrayBuffer(1);
  await assertRejects(() => pool.run("echo", 1, { transfer }), TypeError, "must be an array");
  assertEquals(pool.stats().threads, 0);
});

test("WorkerPool ignores unknown options that have the names of its own internals", async () => {
  await using pool = open({ threads: 1 });
  const options = { target: {}, sink: "file", deadline: new Date(Date.now() + 10_000) };
  assertEquals(await pool.run("echo", 1, options), 1);
  assertEquals(await pool.broadcast("echo", 2, options), [2]);
  assertEquals(await Array.fromAsync(pool.stream("count", { to: 2 }, options)), [0, 1]);
});
