import { WorkerPool } from "../../worker_pool.ts";
import type { tasks } from "./tasks.ts";

const pool = new WorkerPool<typeof tasks>(new URL("./tasks.ts", import.meta.url), { threads: 2 });
// Nothing but the pending task keeps this process alive, and nothing does afterwards.
pool.run("wait", 100).then(async (ms) => {
  const { value } = await pool.stream("count", { to: Infinity }, { timeout: 1e9 }).next();
  console.log(ms, value);
});
