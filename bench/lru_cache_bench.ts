// A skewed mix: every key is read, a miss is then set, and one in ten is set regardless. Each peer
// must score our number of hits before it is timed.
import { assertEquals } from "@std/assert";
import { LRUCache } from "lru-cache";
import { LRUMap } from "mnemonist";
import { LruCache } from "../queue/lru_cache.ts";
import { randomFrom } from "../queue/testdata/support.ts";

const OPERATIONS = 100_000;

/** Zipf's law with exponent 1, by its continuous approximation. */
function skewed(keys: number): number[] {
  const random = randomFrom(1);
  return Array.from({ length: OPERATIONS }, () => Math.floor(keys ** (random(2 ** 30) / 2 ** 30)));
}

/** A loop of its own for each cache, so that no call site sees two classes. */
function mix(name: string): (cache: unknown, keys: unknown[]) => number {
  return new Function(
    "cache",
    "keys",
    `// ${name}
    let hits = 0;
    for (let i = 0; i < keys.length; i++) {
      if (i % 10 !== 0 && cache.get(keys[i]) !== undefined) hits++;
      else cache.set(keys[i], i);
    }
    return hits;`,
  ) as ReturnType<typeof mix>;
}

for (const capacity of [1000, 20_000]) {
  const numbers = skewed(capacity * 100);
  const names = new Map(numbers.map((key) => [key, `user:${key}`]));
  const strings = numbers.map((key) => names.get(key));
  for (const [kind, keys] of Object.entries({ numbers, strings })) {
    const group = `${OPERATIONS} ${kind}, capacity ${capacity}`;
    const caches = {
      "Bobbin": new LruCache(capacity),
      "lru-cache": new LRUCache({ max: capacity }),
      "mnemonist": new LRUMap(capacity),
    };
    let expected: number | undefined;
    for (const [name, cache] of Object.entries(caches)) {
      const run = mix(`${name}, ${group}`);
      const hits = run(cache, keys);
      assertEquals(hits, expected ??= hits);
      Deno.bench(name, { group, baseline: name === "Bobbin" }, () => void run(cache, keys));
    }
  }
}
