// Each runtime has its own ways with text, arrays and plain data, so each copies every kind.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Channel, Mutex, WorkerPool } from "@bobbin/kit";
import { describe, records, routeValues, thresholdValues } from "./_values.mjs";

const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url), { threads: 2 });
const channel = new Channel({ capacity: 1 });

function assertSame(actual, expected) {
  assert.ok(describe(actual).join() === describe(expected).join());
}

for (const value of [...thresholdValues(), ...routeValues()]) {
  assertSame(await pool.run("echo", value), value);
  await channel.send(value);
  assertSame(await channel.receive(), value);
}

// Around plain data that is large enough for Bun's own clone, in one direction and in both.
for (const many of [records(50), records(5000)]) {
  const echo = async (last) => (await pool.run("echo", [many, { last }]))[1].last;
  assert.ok(await echo(new Mutex()) instanceof Mutex);
  assert.ok(Buffer.isBuffer(await echo(Buffer.from("a"))));
  assert.ok(Buffer.isBuffer((await echo(Object.assign([], { extra: Buffer.from("a") }))).extra));
  assert.equal((await echo(Object.assign(new RangeError(), { code: 7 }))).code, 7);
  assert.deepEqual(await echo(new Proxy({ a: 1 }, {})), { a: 1 });
  assert.deepEqual(await echo(new Date(5)), new Date(5));
  await assert.rejects(echo(() => {}), /a function cannot be cloned, at \[1\]\.last/);

  let diamond = { many };
  for (let i = 0; i < 50; i++) diamond = { left: diamond, right: diamond };
  const repeats = [many, diamond, many[0], many[0].tags];
  assertSame(await pool.run("echo", repeats), repeats);

  const input = { many, changed: false };
  const result = pool.run("echo", input);
  input.changed = true;
  assert.equal((await result).changed, false);
}

await pool.close();
