import process from "node:process";
import { WorkerPool } from "@bobbin/kit";

const pool = new WorkerPool(new URL("./bobbin_tasks.mjs", import.meta.url), { threads: 2 });
console.log(`${await pool.run("add", [1, 2])}`);

const words = new Int32Array(new SharedArrayBuffer(4));
await Promise.all([pool.run("meet", words), pool.run("meet", words)]);
console.log(`${process.memoryUsage().rss}`);
process.exit(0);
