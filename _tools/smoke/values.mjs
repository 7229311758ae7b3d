import assert from "node:assert/strict";
import { inspect } from "node:util";
import * as kit from "@bobbin/kit";

const ring = new kit.RingBuffer(2);
ring.push(new kit.ByteBuffer("abc"));
assert.match(inspect(ring, { depth: 4 }), /^RingBuffer \{[^]*ByteBuffer \{[^]*97, 98, 99/);
assert.equal(kit.toText([kit.range(2), new kit.Vec2(1, 2)]), "[ [ 0, 1 ], (1, 2) ]");
assert(new kit.Bounded(9, [0, 20]) < new kit.Bounded(10, [0, 20]));
assert.throws(() => kit.Point.of(9) < kit.Point.of(10), TypeError);

const pool = new kit.WorkerPool(new URL("./_tasks.mjs", import.meta.url), { threads: 1 });
// On some runtimes, a large value would go by the platform's own copy.
for (const rows of [[], Array.from({ length: 20_000 }, (_, id) => ({ id }))]) {
  const copy = await pool.run("echo", { rows, ring });
  assert.equal(copy.ring.shift().text(), "abc");
  await assert.rejects(pool.run("echo", { rows, cache: new kit.LruCache(1) }), /at \.cache/);
}
await pool.close();

const descend = (levels) =>
  levels > 0 ? [...descend(levels - 1)] : [kit.withStackTrace(new Error("deep"), { depth: 40 })];
assert.equal(kit.stackTraceOf(descend(50)[0], { depth: Infinity }).length, 40);
