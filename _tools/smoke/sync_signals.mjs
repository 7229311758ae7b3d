// A token's signal is not kept after it can no longer abort, and is kept for as long as it can.
import assert from "node:assert/strict";
import { StopSource, WorkerPool } from "@bobbin/kit";
import { collectGarbage } from "./_collect.mjs";
import { write } from "./_pool_files.mjs";

const url = write(
  "signals.mjs",
  `import { collectGarbage } from "${new URL("./_collect.mjs", import.meta.url)}";
  const signals = [];
  let heard = 0;
  expose({
    read: (token, context) => void signals.push(new WeakRef((token ?? context.token).signal)),
    async kept() {
      await collectGarbage(() => true);
      return new Set(signals.map((each) => each.deref()).filter(Boolean)).size;
    },
    listen: (token) => token.signal.addEventListener("abort", () => heard++),
    heard: () => heard,
  });`,
);
const pool = new WorkerPool(url, { threads: 1 });
// A collector that scans the stack conservatively may keep a few.
const fewAreKept = () => collectGarbage(async () => await pool.run("kept") < 10);

const shutdown = new StopSource();
const tokens = {
  "the task's own": () => undefined,
  "one for all tasks": () => shutdown.token,
  "one for each task": () => new StopSource().token,
};
for (const [name, token] of Object.entries(tokens)) {
  for (let i = 0; i < 200; i++) await pool.run("read", token());
  assert.ok(await fewAreKept(), `signals of ${name} are kept`);
}

// The listener outlives its task, and the second source outlives the object that made it.
const original = new WeakRef(new StopSource());
const reopened = StopSource.from(original.deref().handle);
await pool.run("listen", original.deref().token);
await pool.run("listen", shutdown.token);
await collectGarbage(() => true);
await pool.run("kept");
shutdown.requestStop();
reopened.requestStop();
assert.ok(await collectGarbage(async () => await pool.run("heard") === 2));
await pool.close();
