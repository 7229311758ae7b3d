import { JobEngine, Mutex, spawn, WorkerPool } from "@bobbin/kit";
import {
  equal,
  fails,
  importUnbundled,
  sampleBytes,
  sampleValue,
  startWorker,
  withPool,
} from "./support.js";

const stillWorks = async (pool) => equal(await pool.run("add", { a: 1, b: 2 }), 3);

export const pool = {
  "a pool runs tasks, and carries values and errors": () =>
    withPool(
      { threads: 2, functions: { double: (n) => n * 2 } },
      async (pool) => {
        const numbers = Array.from({ length: 20_000 }, (_, i) => i);
        equal(
          await Promise.all(numbers.map((a) => pool.run("add", { a, b: 0 }))),
          numbers,
        );
        equal(await Array.fromAsync(pool.map("echo", numbers)), numbers);
        equal(await Array.fromAsync(pool.stream("numbers", 3)), [0, 1, 2]);
        equal(await pool.run("echo", sampleValue()), sampleValue());
        equal(await pool.run("ask", 1), 4);
        const error = await fails(
          pool.run("fail", "too far"),
          /^RangeError: too far$/,
        );
        equal([error instanceof RangeError, error.cause], [true, 7]);
        await fails(
          pool.run("echo", { body: document.body }),
          /^(TypeError|DataCloneError)/,
        );
        equal(await (await pool.run("echo", new Blob(["abc"]))).text(), "abc");
        const bytes = sampleBytes(1 << 20);
        equal(
          (await pool.run("move", bytes, { transfer: [bytes] })).length,
          1 << 20,
        );
        equal(bytes.length, 0);
        await pool.close();
      },
    ),

  "a timeout stops a busy loop, and frees its lock": () =>
    withPool({ threads: 1 }, async (pool) => {
      const mutex = new Mutex();
      await fails(pool.run("spin", mutex, { timeout: 200 }), /^TimeoutError/);
      await stillWorks(pool);
      (await mutex.lock({ timeout: 15_000 })).unlock();
    }),

  async "a crash fails one task, on a new worker or a used one"() {
    for (const name of ["exit", "throwAside", "rejectAside"]) {
      await withPool({ threads: 1 }, async (pool) => {
        for (let round = 0; round < 2; round++) {
          const [crashed, queued] = [pool.run(name), stillWorks(pool)];
          const { cause } = await fails(crashed, /^WorkerExitError/);
          equal(cause?.message, name === "exit" ? undefined : "aside");
          await queued;
        }
      });
    }
  },

  async "an exit is noticed where Web Locks are refused"() {
    const pool = new WorkerPool(() =>
      new Worker(new URL("./tasks.js", import.meta.url), { type: "module", name: "without locks" })
    );
    await fails(pool.run("exit"), /^WorkerExitError: Cannot finish task/);
    await stillWorks(pool);
    await pool.close();
  },

  "a signal cancels a task that waits or computes": () =>
    withPool({ threads: 1 }, async (pool) => {
      await stillWorks(pool);
      await fails(
        pool.run("wait", Infinity, { signal: AbortSignal.timeout(20) }),
        /^TimeoutError/,
      );
      const controller = new AbortController();
      const options = {
        signal: controller.signal,
        onProgress: () => controller.abort(),
      };
      await fails(
        pool.run("spinUntilStopped", undefined, options),
        /^AbortError/,
      );
      await stillWorks(pool);
    }),

  async "a task file that the bundler did not build says what to do"() {
    const pool = new WorkerPool(new URL("./tasks.js", import.meta.url));
    await fails(
      pool.run("add"),
      /^WorkerExitError: .*could not be loaded.*new Worker/,
    );
    await pool.close();
  },

  "the engine runs jobs on a pool": () =>
    withPool({ threads: 2 }, async (pool) => {
      const engine = new JobEngine({
        types: {
          hash: { run: pool.task("hash") },
          all: {
            async run(texts, context) {
              for (const text of texts) await context.addChild("hash", text);
            },
            combine: (children) => children.map((child) => child.value),
          },
        },
      });
      const job = await engine.add("all", ["", "abc"]);
      equal(await job.result(), [0xef46db3751d8e999n, 0x44bc2cf5ad770999n]);
      await engine.close();
    }),

  async "spawn runs a task file, also from a worker"() {
    equal(
      await spawn({ source: startWorker, name: "nest" }, { a: 1, b: 2 }).join(),
      3,
    );
  },

  async "an inline function runs, except in a bundle"() {
    await fails(
      () => spawn(() => 1),
      /^TypeError: .*does not work in a bundle/,
    );
    const unbundled = await importUnbundled();
    equal(await unbundled.spawn((n) => n * 2, 21).join(), 42);
    const waiting = unbundled.spawn(
      (event) => event.waitSync(),
      new unbundled.ResetEvent(),
    );
    await fails(waiting.join({ timeout: 200 }), /^TimeoutError/);
    waiting.interrupt();
    await fails(waiting.join(), /^AbortError/);
  },
};
