// `at` and `deadline` when the wall clock is set. `_tools/clock/` does it to a whole process.
import { assert, assertEquals } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { BatchWorker } from "../jobs/batch_worker.ts";
import { gather } from "../jobs/gather.ts";
import { TaskScheduler } from "../jobs/task_scheduler.ts";
import { DelayQueue } from "../queue/delay_queue.ts";
import { LruCache } from "../queue/lru_cache.ts";
import { SharedDelayQueue } from "../queue/shared_delay_queue.ts";
import { WallAlarm } from "./_wall_alarm.ts";
import { Condvar } from "./condvar.ts";
import { Mutex } from "./mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { sleep } from "./sleep.ts";

const HOUR = 3_600_000;

/** Shifts `Date.now`, while the monotonic clock runs on. */
function settableClock() {
  const real = Date.now;
  const clock = { shift: 0, [Symbol.dispose]: () => void (Date.now = real) };
  Date.now = () => real() + clock.shift;
  return clock;
}

const timedOut = (wait) => wait.catch((error) => assertEquals(error.name, "TimeoutError"));
const popped = (queue, options) => (queue.tryPush(1, options), queue.pop());

/** Everything that can wait until a time. */
const WAITS = {
  alarm: (at) => new Promise((done) => new WallAlarm(at.getTime(), done)),
  deadline: (deadline) => timedOut(new ResetEvent().wait({ deadline, timeout: HOUR })),
  condvar: (deadline) => timedOut(new Condvar().wait(new Mutex().tryLock(), { deadline })),
  gather: (deadline) => timedOut(gather([1], () => new Promise(() => {}), { deadline })),
  scheduler: (at) => new Promise((done) => new TaskScheduler().schedule(done, { at })),
  batchWorker: (at) => new Promise((done) => new BatchWorker(done).push(1, { at })),
  queue: (at) => popped(new DelayQueue(), { at }),
  sharedQueue: (at) => popped(new SharedDelayQueue(), { at }),
};

/** Starts them all, and gives the names of those that ended before the clock showed `at`. */
async function endedEarly(at) {
  const ends = Object.entries(WAITS).map(async ([name, wait]) => {
    await wait(at);
    return Date.now() < at.getTime() ? [name] : [];
  });
  return (await Promise.all(ends)).flat();
}

test("nothing is early after the clock is set back", async () => {
  using clock = settableClock();
  const early = endedEarly(new Date(Date.now() + 200));
  clock.shift = -200;
  assertEquals(await early, []);
});

test("times are noticed after the clock jumps forward, and delays ignore the jump", async () => {
  using clock = settableClock();
  await using scheduler = new TaskScheduler();
  const id = scheduler.schedule(() => {}, { delay: HOUR });
  const queues = [new DelayQueue(), new SharedDelayQueue()];
  for (const queue of queues) {
    queue.tryPush("delay", { delay: HOUR / 2 });
    queue.tryPush("at", { at: new Date(Date.now() + HOUR) });
  }
  const early = endedEarly(new Date(Date.now() + HOUR));
  await sleep(1);
  clock.shift = 8 * HOUR;
  assertEquals(await early, []);
  assert(scheduler.get(id).dueIn > HOUR / 2);
  for (const queue of queues) {
    assertEquals([queue.tryPop().value, queue.tryPop().state], ["at", "empty"]);
  }
});

test("a time that a clock set back has put off does not hold up a delay", async () => {
  using clock = settableClock();
  for (const queue of [new DelayQueue(), new SharedDelayQueue()]) {
    queue.tryPush("at", { at: new Date(Date.now() + 5) });
    queue.tryPush("delay", { delay: 10 });
    clock.shift -= HOUR;
    assertEquals([await queue.pop(), queue.tryPop().state], ["delay", "empty"]);
  }
});

test("a wall alarm past 2^31 ms fires once, on time", () => {
  using time = new FakeTime(0);
  const fired = [];
  new WallAlarm(2 ** 33, () => fired.push(Date.now()));
  time.tick(2 ** 34);
  assertEquals(fired, [2 ** 33]);
});

test("faking the present time keeps what was timed before it", () => {
  const cache = new LruCache(1, { ttl: HOUR }).set("key", 1);
  using time = new FakeTime();
  assert(cache.has("key"));
  time.tick(HOUR + 1000);
  assert(!cache.has("key"));
});
