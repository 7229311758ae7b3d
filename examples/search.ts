// Searches files for a regular expression on every core. A pattern that backtracks without end,
// such as (a+)+$, costs one file's time limit and does not hang the program.
//
//   deno run --allow-read examples/search.ts PATTERN FILE...

import process from "node:process";
import { gather, readText, WorkerPool } from "@bobbin/kit";
import type { tasks } from "./search/tasks.ts";

const [source, ...paths] = process.argv.slice(2);
if (source === undefined || paths.length === 0) {
  console.error("Usage: search.ts PATTERN FILE...");
  process.exit(2);
}
const pattern = new RegExp(source, "u");

await using pool = new WorkerPool<typeof tasks>(new URL("./search/tasks.ts", import.meta.url));

await gather(paths, async (path) => {
  try {
    const text = await readText(path);
    for (const { number, line } of await pool.run("find", { pattern, text }, { timeout: 2000 })) {
      console.log(`${path}:${number}: ${line}`);
    }
  } catch (error) {
    console.error(`${path}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}, { concurrency: 16 });
