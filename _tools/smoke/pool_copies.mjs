// Two copies of the library share one worker, and copies that cannot work together say so.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { WorkerPool } from "@bobbin/kit";
import { write } from "./_pool_files.mjs";

const own = write("own.mjs", `expose({ echo: (value) => value });`);

// A host of another version is this one with another number in its start message.
for (
  const change of [{ layout: 999 }, { bobbin: "start", layout: undefined }]
) {
  const pool = new WorkerPool(() => {
    const worker = new Worker(own);
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (message, transfer) =>
      post(message.layout ? { ...message, ...change } : message, transfer);
    return worker;
  });
  await assert.rejects(
    pool.run("echo", 1),
    new RegExp(`layout version ${change.layout ?? 1},`),
  );
  await pool.close();
}

cpSync(
  "node_modules/@bobbin/kit",
  new URL("nested/node_modules/@bobbin/kit", own),
  { recursive: true },
);
const nested = write(
  "nested/tasks.mjs",
  `export const tasks = expose({ echo: (value) => value, who: () => "nested" });`,
);
const outer = write(
  "outer.mjs",
  `import { tasks } from "${nested}"; await sleep(50); expose({ ...tasks, who: () => "outer" });`,
);
for (const [url, name] of [[outer, "outer"], [nested, "nested"]]) {
  const pool = new WorkerPool(url, { threads: 1 });
  const numbers = Array.from({ length: 5000 }, (_, i) => i);
  assert.deepEqual(
    await Promise.all(numbers.map((i) => pool.run("echo", i))),
    numbers,
  );
  assert.equal(await pool.run("who"), name);
  await pool.close();
}
