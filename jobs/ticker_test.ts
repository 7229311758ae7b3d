import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ClosedError } from "../queue/closed_error.ts";
import { Clock, wait } from "./testdata/engine/helpers.ts";
import { Ticker } from "./ticker.ts";

test("Ticker.run() gives 60 ticks a second at 60 fps, without drift", async () => {
  using clock = new Clock();
  let last;
  let total = 0;
  const run = new Ticker({ fps: 60 }).run((tick) => total += (last = tick).delta, {
    duration: 2000,
  });
  await clock.finish();
  await run;
  assertEquals([last.count, last.elapsed, total], [120, 2000, 2000]);
});

test("Subscribers share a beat, and a slow or failing one harms no other", async () => {
  using clock = new Clock();
  const log = { fast: [], slow: [], errors: [] };
  const ticker = new Ticker({ interval: 10, onError: (error) => log.errors.push(error) });
  const failing = ticker.subscribe(({ count }) => {
    if (count === 2) failing.unsubscribe();
    throw count;
  });
  ticker.subscribe(({ delta }) => (log.slow.push(delta), wait(15)));
  await clock.advance(15);
  ticker.subscribe(({ elapsed }) => log.fast.push(elapsed));
  await clock.advance(35);
  ticker.close();
  await clock.finish();
  assertEquals(log, { fast: [5, 15, 25, 35], slow: [10, 20, 20], errors: [1, 2] });
  assertThrows(() => ticker.subscribe(() => {}), ClosedError);
});

test("Ticker.run() ends by its condition, an error, a signal or the ticker's closing", async () => {
  const ticker = new Ticker({ interval: 1 });
  let ticks = 0;
  await ticker.run(() => ticks++, { while: () => ticks < 3 });
  await ticker.run(() => ticks++, { while: () => false });
  assertEquals(ticks, 3);
  await assertRejects(() => ticker.run(() => Promise.reject(new RangeError())), RangeError);
  for (const condition of [true, () => Promise.resolve(false)]) {
    await assertRejects(() => ticker.run(() => {}, { while: condition }), TypeError, "run ticker");
  }
  const stop = new AbortController();
  await assertRejects(() => ticker.run(() => stop.abort(new URIError()), stop), URIError);
  await ticker.run(async () => {
    ticker.close();
    await wait(5);
    ticks++;
  });
  assertEquals(ticks, 4);
});

test("Ticker refuses a missing, doubled or impossible rate", () => {
  assertThrows(() => new Ticker({}), TypeError);
  assertThrows(() => new Ticker({ fps: 1, interval: 1 }), TypeError);
  for (const fps of [0, NaN, Infinity]) assertThrows(() => new Ticker({ fps }), RangeError, "fps");
});
