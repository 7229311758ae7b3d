// Every length of time takes a Duration, and every instant a TimePoint.
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { checkDate, checkDuration } from "../_internal/arguments.ts";
import { test } from "../_tools/testing.ts";
import { BatchWorker } from "../jobs/batch_worker.ts";
import { debounce } from "../jobs/debounce.ts";
import { gather } from "../jobs/gather.ts";
import { IntervalGate } from "../jobs/interval_gate.ts";
import { TaskScheduler } from "../jobs/task_scheduler.ts";
import { Clock } from "../jobs/testdata/engine/helpers.ts";
import { throttle } from "../jobs/throttle.ts";
import { Ticker } from "../jobs/ticker.ts";
import { DelayQueue } from "../queue/delay_queue.ts";
import { LruCache } from "../queue/lru_cache.ts";
import { SharedDelayQueue } from "../queue/shared_delay_queue.ts";
import { Condvar } from "./condvar.ts";
import { Duration } from "./duration.ts";
import { Mutex } from "./mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { sleep, sleepSync } from "./sleep.ts";
import { TimePoint } from "./time_point.ts";

const time = Duration.from({ seconds: 1.5 });
const at = TimePoint.fromUnix(time);

test("waits and timers end at the time of a Duration or a TimePoint", async () => {
  using clock = new Clock();
  const scheduler = new TaskScheduler();
  const pop = (queue, options) => (queue.tryPush(1, options), queue.pop());
  const twice = (paced) => (paced(), paced());
  const starts = {
    sleep: (done) => sleep(time).then(done),
    timeout: (done) => new ResetEvent().wait({ timeout: time }).catch(done),
    deadline: (done) => new ResetEvent().wait({ deadline: at }).catch(done),
    condvar: (done) => new Condvar().wait(new Mutex().tryLock(), { timeout: time }).catch(done),
    gather: (done) => gather([1], () => new Promise(() => {}), { deadline: at }).catch(done),
    delay: (done) => pop(new DelayQueue(), { delay: time }).then(done),
    at: (done) => pop(new SharedDelayQueue(), { at }).then(done),
    every: (done) => scheduler.schedule(({ id }) => done(scheduler.cancel(id)), { every: time }),
    batch: (done) => new BatchWorker(done).push(1, { at }),
    debounce: (done) => debounce(done, time)(),
    maxWait: (done) => debounce(done, 9000, { maxWait: time })(),
    throttle: (done) => twice(throttle(() => Date.now() > 0 && done(), time)),
    ticker: (done) => new Ticker({ interval: time }).run(done, { duration: time }),
  };
  const ended = {};
  for (const [name, start] of Object.entries(starts)) start(() => ended[name] = Date.now());
  await clock.finish();
  assertEquals(ended, Object.fromEntries(Object.keys(starts).map((name) => [name, 1500])));
});

test("blocking waits, gates and caches take them too", async () => {
  const brief = Duration.parse("2ms");
  const cache = new LruCache(2, { ttl: brief }).set("a", 1).set("b", 2, { ttl: time.multiply(99) });
  sleepSync(brief);
  assertEquals([...cache], [["b", 2]]);
  assertEquals(new IntervalGate(time).interval, 1500);
  assertThrows(() => new ResetEvent().waitSync({ timeout: brief }), DOMException, "after 2 ms");
  assertThrows(() => new ResetEvent().waitSync({ deadline: at }), DOMException, "timed out");
  await assertRejects(() => new ResetEvent().wait(time), TypeError, "bare time");
});

test("a clone is taken, a part of a millisecond is never early, and look-alikes are refused", () => {
  assertEquals(checkDuration("wait", "timeout", structuredClone(time)), 1500);
  assertEquals(checkDate("wait", "at", at.add({ nanoseconds: 1 })), 1501);
  assertEquals(checkDate("wait", "at", TimePoint.fromUnix({ microseconds: -1500 })), -1);
  assertThrows(() => checkDuration("wait", "timeout", time.multiply(-1)), RangeError, "-1500");
  for (const wrong of [{ seconds: 1 }, { seconds: 1, nanoseconds: 1n }, at, new Date()]) {
    assertThrows(() => checkDuration("wait", "timeout", wrong), TypeError, "number or a Duration");
  }
  assertThrows(() => checkDate("wait", "at", time), TypeError, "must be a Date");
});
