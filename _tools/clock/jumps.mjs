// Sets the wall clock of this whole process, through the file that libfaketime reads. The
// monotonic clock runs on, as it does when a machine is suspended or its clock is corrected.
import assert from "node:assert/strict";
import { renameSync, writeFileSync } from "node:fs";
import process from "node:process";
import { isMainThread } from "node:worker_threads";
import {
  expose,
  ResetEvent,
  SharedDelayQueue,
  sleep,
  TaskScheduler,
  WorkerPool,
} from "@bobbin/kit";

const HOUR = 3_600_000;
const self = new URL(import.meta.url);
let hoursAhead = 0;

function jump(hours) {
  const before = Date.now();
  hoursAhead += hours;
  const file = process.env.FAKETIME_TIMESTAMP_FILE;
  writeFileSync(`${file}.new`, `${hoursAhead < 0 ? "" : "+"}${hoursAhead}h`);
  renameSync(`${file}.new`, file);
  assert.equal(Math.round((Date.now() - before) / HOUR), hours, "libfaketime is not in force");
}

/** Threads that start before and after a jump agree with this one on what is due. */
async function checkAgreement(hours) {
  const queue = new SharedDelayQueue();
  const older = new WorkerPool(self, { threads: 1 });
  await older.run("ready", queue);
  queue.pushSync("in an hour", { delay: HOUR });
  queue.pushSync("soon", { delay: 50 });
  jump(hours);
  const newer = new WorkerPool(self, { threads: 1 });
  assert.equal(await newer.run("pop", queue), "soon");
  for (const pool of [newer, older]) {
    assert.deepEqual(await pool.run("ready", queue), []);
    await pool.run("push", queue);
    assert.equal(await queue.pop({ timeout: 10_000 }), "brief");
    assert.equal(queue.tryPop().state, "empty");
    await pool.close();
  }
  assert.deepEqual(queue.clear(), ["in an hour", "long", "long"]);
}

/** Times and deadlines are noticed after a jump forward, on blocked threads too. */
async function checkSuspend() {
  const at = new Date(Date.now() + HOUR);
  const queue = new SharedDelayQueue();
  queue.pushSync("dated", { at });
  const pool = new WorkerPool(self, { threads: 2 });
  await pool.broadcast("ready", queue);
  const waits = Promise.all([
    pool.run("pop", queue),
    pool.run("block", at),
    new ResetEvent().wait({ deadline: at }).catch((error) => error.name),
    new Promise((done) => new TaskScheduler().schedule(() => done("ran"), { at })),
  ]);
  await sleep(200);
  jump(8);
  assert.deepEqual(await waits, ["dated", "TimeoutError", "TimeoutError", "ran"]);
  await pool.close();
}

if (isMainThread) {
  await checkAgreement(8);
  await checkAgreement(-20);
  await checkSuspend();
} else {
  expose({
    ready: (queue) => [queue.tryPop()].filter(({ state }) => state === "ok"),
    pop: (queue) => queue.popSync({ timeout: 20_000 }),
    push(queue) {
      queue.pushSync("long", { delay: 2 * HOUR });
      queue.pushSync("brief", { delay: 20 });
    },
    block(deadline) {
      try {
        new ResetEvent().waitSync({ deadline });
      } catch (error) {
        return error.name;
      }
    },
  });
}
