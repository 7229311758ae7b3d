import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { test } from "../_tools/testing.ts";
import { LruCache } from "./lru_cache.ts";
import { randomFrom, range } from "./testdata/support.ts";

function logged(capacity, options = {}) {
  const log = [];
  const onEvict = (value, key, reason) => log.push(`${key}=${value} ${reason}`);
  return { log, cache: new LruCache(capacity, { ...options, onEvict }) };
}

test("LruCache agrees with a list in order of use, by count and by weight", () => {
  const random = randomFrom(3);
  for (const options of [{}, { ttl: 1e9 }, { weigh: (value) => value % 5 }]) {
    for (const capacity of [1, 4, 40]) {
      const cache = new LruCache(capacity, options);
      const weigh = options.weigh ?? (() => 1);
      let model = [];
      const weight = () => model.reduce((sum, [, value]) => sum + weigh(value), 0);
      for (const i of range(1500)) {
        const id = random(capacity * 2 + 1);
        const key = [id, -id - 1, id << 20, `${id}`, id + 0.5][id % 5];
        const entry = model.find(([each]) => each === key);
        const others = model.filter((each) => each !== entry);
        const step = random(300);
        if (step === 0) cache.clear(), model = [];
        else if (step < 30) assertEquals(cache.delete(key), !!entry), model = others;
        else if (step < 60) assertEquals([cache.peek(key), cache.has(key)], [entry?.[1], !!entry]);
        else if (step < 150) {
          assertEquals(cache.get(key), entry?.[1]);
          if (entry) model = [entry, ...others];
        } else {
          cache.set(key, i);
          model = weigh(i) > capacity ? others : [[key, i], ...others];
          while (weight() > capacity) model.pop();
        }
        assertEquals(
          `${[...cache]} ${cache.size} ${cache.weight}`,
          `${model} ${model.length} ${weight()}`,
        );
      }
    }
  }
});

test("LruCache takes any key, and undefined as a value", async () => {
  const keys = [undefined, NaN, "__proto__", 1, "1", {}, 0, 2 ** 32, -(2 ** 31)];
  const cache = new LruCache(9);
  for (const key of keys) cache.set(key, undefined);
  assertEquals(keys.filter((key) => cache.has(key)), keys);
  assertEquals([cache.size, cache.has(-0), cache.has(2 ** 31)], [9, true, false]);
  assertEquals(await cache.getOrLoad(NaN, () => "loaded"), undefined);
});

test("LruCache reports each value that leaves, with the reason", () => {
  const { cache, log } = logged(4, { weigh: (value) => value });
  cache.set("a", 1).set("a", 1).set("a", 2).set("b", 2).set("c", 1).set("b", 9).set("d", 0);
  cache.delete("d");
  cache.clear();
  assertEquals(log, [
    "a=1 replaced",
    "a=2 capacity",
    "b=2 replaced",
    "b=9 capacity",
    "d=0 deleted",
    "c=1 deleted",
  ]);
});

test("LruCache stays whole when its callback uses it or throws", () => {
  const cache = new LruCache(2, {
    onEvict(value, key, reason) {
      if (key === "pinned" && reason === "capacity") cache.set(key, value);
      if (reason === "deleted") throw new SyntaxError(key);
    },
  });
  cache.set("pinned", 0).set("a", 1).set("b", 2);
  assertEquals([...cache], [["pinned", 0], ["b", 2]]);
  assertEquals(assertThrows(() => cache.clear(), AggregateError).errors.length, 2);
  assertThrows(() => cache.set("c", 3).delete("c"), SyntaxError);
  assertEquals(cache.size, 0);
});

test("LruCache expires entries with no timer", () => {
  using time = new FakeTime(0);
  const { cache, log } = logged(5, { ttl: 100 });
  cache.set("a", 1).set("b", 2).set("c", 3, { ttl: 2 ** 31 }).set("d", 4, { ttl: Infinity });
  assertEquals(time.next(), false);
  time.tick(99);
  assertEquals(cache.get("a"), 1);
  time.tick(1);
  assertEquals([...cache], [["d", 4], ["c", 3]]);
  assertEquals([cache.get("a"), cache.size, cache.prune()], [undefined, 3, 1]);
  time.tick(2 ** 31);
  assertEquals([cache.has("c"), cache.has("d")], [false, true]);
  assertEquals(log, ["a=1 expired", "b=2 expired", "c=3 expired"]);
});

test("LruCache gives one entry a ttl, which no later entry inherits", () => {
  using time = new FakeTime(0);
  const cache = new LruCache(3).set("old", 0).set("a", 1, { ttl: 5 }).set("b", 1, { ttl: 5 });
  cache.set("b", 2);
  time.tick(5);
  assertEquals([...cache], [["b", 2], ["old", 0]]);
});

test("LruCache.getOrLoad() gives ten loads their values at capacity 1", async () => {
  const cache = new LruCache(1);
  const loads = range(10).map(() => Promise.withResolvers());
  let calls = 0;
  const results = range(20).map((i) =>
    cache.getOrLoad(i % 10, (key) => (calls++, loads[key].promise))
  );
  loads.forEach(({ resolve }, key) => resolve(key * 2));
  assertEquals(await Promise.all(results), range(20).map((i) => i % 10 * 2));
  assertEquals([calls, [...cache]], [10, [[9, 18]]]);
});

test("LruCache.getOrLoad() does not keep a failure", async () => {
  const cache = new LruCache(1);
  const throwing = () => {
    throw new SyntaxError();
  };
  for (const load of [throwing, () => Promise.reject(new SyntaxError())]) {
    const results = [cache.getOrLoad("a", load), cache.getOrLoad("a", () => 0)];
    for (const result of results) await assertRejects(() => result, SyntaxError);
  }
  assertEquals(await cache.getOrLoad("a", () => 1), 1);
});

test("LruCache.getOrLoad() never stores a stale result", async () => {
  const changes = [
    [(cache) => cache.set("a", "new"), "new"],
    [(cache) => cache.set("a", "new").set("b", "evicts"), undefined],
    [(cache) => cache.delete("a"), undefined],
    [(cache) => cache.clear(), undefined],
    [(cache) => (cache.delete("a"), cache.getOrLoad("a", () => "reloaded")), "reloaded"],
  ];
  for (const [change, expected] of changes) {
    for (const cache of [new LruCache(1), logged(1).cache]) {
      const { promise, resolve } = Promise.withResolvers();
      const result = cache.getOrLoad("a", () => promise);
      await change(cache);
      resolve("stale");
      assertEquals([await result, cache.get("a")], ["stale", expected]);
    }
  }
  const cache = new LruCache(1);
  await cache.getOrLoad("a", () => (cache.set("a", "own", { ttl: 1e9 }), "stale"));
  assertEquals(cache.get("a"), "own");
});

test("LruCache refuses bad arguments and keeps its entries", async () => {
  for (const capacity of [0, 1.5, NaN, Infinity, 2 ** 23 + 1]) {
    assertThrows(() => new LruCache(capacity), RangeError);
  }
  for (const options of [5, { weigh: 1 }, { onEvict: 1 }, { ttl: "1" }]) {
    assertThrows(() => new LruCache(1, options), TypeError);
  }
  const cache = new LruCache(2 ** 40, { weigh: (value) => value }).set("a", 1);
  for (const weight of [-1, 0.5, NaN]) assertThrows(() => cache.set("a", weight), RangeError);
  assertThrows(() => cache.set("a", 2, { ttl: -1 }), RangeError);
  assertThrows(() => cache.set("a", 2, 1000), TypeError);
  await assertRejects(() => cache.getOrLoad("a", 2), TypeError);
  assertEquals([...cache], [["a", 1]]);
});

test("LruCache finds integer keys that come after many of another kind", () => {
  const cache = new LruCache(5000);
  for (const i of range(3000)) cache.set(`${i}`, i);
  for (const i of range(8000)) cache.set(i, i);
  assertEquals(range(8000).filter((i) => cache.get(i) === i), range(8000).slice(3000));
});
