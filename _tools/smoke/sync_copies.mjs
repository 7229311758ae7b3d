// Two copies of the library in one process share locks, tokens and channels.
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import * as A from "@bobbin/kit";
import { write } from "./_pool_files.mjs";

const withoutArguments = ["Mutex", "RwLock", "Condvar", "Once", "StopSource", "SharedLazy"];
const queues = ["Channel", "SharedQueue", "SharedDelayQueue", "SharedPriorityQueue"];
for (const name of [...withoutArguments, ...queues]) {
  const { handle } = new A[name]();
  assert.throws(() => A[name].from({ ...handle, layout: 999 }), /layout version 999,/);
  const buffer = new SharedArrayBuffer(4);
  assert.throws(() => A[name].from({ ...handle, buffer }), /4 bytes are not the memory of one/);
  const unversioned = () => A[name].from({ ...handle, layout: undefined });
  if (queues.includes(name)) assert.throws(unversioned, /layout version 1,/);
  else unversioned();
}

// A package from JSR is not in node_modules, and cannot be copied.
if (existsSync("node_modules/@bobbin/kit")) {
  const copy = new URL("nested/node_modules/@bobbin/kit", write("empty.mjs", ""));
  cpSync("node_modules/@bobbin/kit", copy, { recursive: true });
  const second = write("nested/kit.mjs", `export * from "@bobbin/kit";`);
  const B = await import(second);
  assert.notEqual(A.Mutex, B.Mutex);

  const recursive = new A.RecursiveMutex();
  recursive.lockSync();
  assert.equal(B.RecursiveMutex.from(recursive.handle).depth, 1);

  const [a, b] = [new A.Channel(), new B.Channel()];
  const sent = a.send("across");
  const cases = { a: { receive: a }, b: { receive: b } };
  assert.deepEqual(await B.select(cases), { key: "a", state: "ok", value: "across" });
  await sent;
  // A select that sends on one channel and receives on another must tell them apart.
  const received = b.receive();
  assert.equal((await A.select({ a: { receive: a }, b: { send: b, value: 1 } })).key, "b");
  assert.equal(await received, 1);

  const mutex = new A.Mutex();
  const changed = new B.Condvar();
  const guard = await mutex.lock();
  const woken = changed.wait(guard);
  await mutex.withLock(() => changed.notifyOne());
  await woken;
  assert.ok(mutex.locked);
  guard.unlock();

  const outer = new A.StopSource();
  const inner = new B.StopSource({ signal: outer.token });
  outer.requestStop("over");
  assert.equal(inner.token.reason, "over");

  const url = write(
    "locks.mjs",
    `import { Mutex } from "${second}";
    expose({
      die(mutex) { Mutex.from(mutex.handle).lockSync(); process.exit(1); },
    });`,
  );
  const pool = new A.WorkerPool(url, { threads: 1 });
  await assert.rejects(pool.run("die", mutex));
  assert.ok((await mutex.lock()).abandoned);
  await pool.close();
}
