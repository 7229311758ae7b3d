import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { expose } from "./expose.ts";
import { file, SOURCES } from "./testdata/pool/helpers.ts";
import { tasks } from "./testdata/pool/tasks.ts";
import { WorkerPool } from "./worker_pool.ts";

test("expose() only returns its tasks outside a worker", () => {
  const own = { double: (n) => n * 2 };
  assertStrictEquals(expose(own), own);
  assertEquals(tasks.add({ a: 1, b: 2 }), 3);
});

test("expose() refuses what is not an object of functions", () => {
  assertThrows(() => expose(null), TypeError, "expected an object");
  assertThrows(() => expose({ add: 1 }), TypeError, "add must be a function");
  assertThrows(() => expose({}, { setup: 1 }), TypeError, "setup must be a function");
  assertThrows(() => expose({}, () => {}), TypeError, "options must be an object");
});

for (const [kind, source] of Object.entries(SOURCES)) {
  test(`expose() may follow a top-level await (${kind})`, async () => {
    await using pool = new WorkerPool(source("awaits.ts"), { threads: 1 });
    const shared = new Int32Array(new SharedArrayBuffer(4)).fill(5);
    assertEquals((await pool.run("late", shared))[0], 5);
  });
}

test("expose() in the entry file wins over an earlier one in a file it imports", async () => {
  await using pool = new WorkerPool(file("late.ts"), { threads: 1 });
  assertEquals(await pool.run("late", 4), 4);
});
