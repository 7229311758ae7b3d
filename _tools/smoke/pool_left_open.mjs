// A pending task keeps the process alive, and an idle pool lets it exit.
import assert from "node:assert/strict";
import process from "node:process";
import { WorkerPool } from "@bobbin/kit/jobs";

process.exitCode = 1;
const pool = new WorkerPool(new URL("./_tasks.mjs", import.meta.url));
pool.run("add", { a: 1, b: 2 }).then((sum) => {
  assert.equal(sum, 3);
  process.exitCode = 0;
});
