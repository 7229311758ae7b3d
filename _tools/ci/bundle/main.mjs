// A program to be bundled, with its task file, and run where Bobbin is not installed.
import assert from "node:assert/strict";
import { Channel, spawn, WorkerPool } from "@bobbin/kit";

const source = new URL("./tasks.mjs", import.meta.url);
const pool = new WorkerPool(source, { threads: 2 });
assert.equal(await pool.run("hash", "abc"), 0x44bc2cf5ad770999n);

// A minifier renames classes, and neither errors nor shared objects may depend on their names.
const channel = new Channel();
const sent = pool.run("send", channel);
assert.equal(await channel.receive(), "hello");
await sent;
channel.close();
await assert.rejects(pool.run("send", channel), { name: "ClosedError" });
await pool.close();

assert.equal(await spawn({ source, name: "hash" }, "").join(), 0xef46db3751d8e999n);
assert.throws(() => spawn(() => 1), {
  name: "TypeError",
  message: /an inline function does not work in a bundle.*put it in a task file/,
});
