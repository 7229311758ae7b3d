// deno-lint-ignore-file no-import-prefix no-unversioned-import
// A new user's program. It runs the parts that its arguments name, and prints what each found.
import { Channel, JobEngine, Mutex, spawn, WorkerPool } from "jsr:@bobbin/kit";
import { encodeBase64 } from "jsr:@bobbin/kit/io/base64";
import type { tasks } from "./tasks.ts";

const newPool = () => new WorkerPool<typeof tasks>(new URL("./tasks.ts", import.meta.url));

const parts: Record<string, () => Promise<unknown>> = {
  async local() {
    await using engine = new JobEngine<{ encode(text: string): string }>({
      types: { encode: { run: (text) => encodeBase64(text) } },
    });
    using _guard = await new Mutex().lock();
    return await (await engine.add("encode", "abc")).result();
  },
  async pool() {
    await using pool = newPool();
    return await pool.run("add", { a: 1, b: 2 });
  },
  async timeout() {
    await using pool = newPool();
    return await pool.run("spin", undefined, { timeout: 50 }).catch((error) => error.name);
  },
  async channel() {
    await using pool = newPool();
    const channel = new Channel<number>({ capacity: 2 });
    const [numbers] = await Promise.all([
      Array.fromAsync(channel),
      pool.run("count", { channel, limit: 5 }),
    ]);
    return numbers;
  },
  async engine() {
    await using pool = newPool();
    await using engine = new JobEngine<{ hash(text: string): bigint }>({
      types: { hash: { run: pool.task("hash") } },
    });
    return (await (await engine.add("hash", "abc")).result()).toString(16);
  },
  inline: () => spawn((n: number) => n * 2, 21).join(),
};

for (const name of Deno.args) console.log(`${name}: ${await parts[name]()}`);
