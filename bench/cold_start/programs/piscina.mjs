import process from "node:process";
import { Piscina } from "piscina";

const filename = new URL("./piscina_tasks.mjs", import.meta.url).href;
const pool = new Piscina({ filename, minThreads: 2, maxThreads: 2 });
console.log(`${await pool.run([1, 2], { name: "add" })}`);

const words = new Int32Array(new SharedArrayBuffer(4));
await Promise.all([pool.run(words, { name: "meet" }), pool.run(words, { name: "meet" })]);
console.log(`${process.memoryUsage().rss}`);
process.exit(0);
