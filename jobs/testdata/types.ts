// Only type-checked, never run. Each line under `@ts-expect-error` must fail to compile.

import { z } from "zod";
import { expose, JobEngine, type JobEngineOptions, type TaskContext, WorkerPool } from "../mod.ts";

type Pair = { a: number; b: number };
declare const pairs: Pair[];
declare const signal: AbortSignal;
declare function list(path: string): string[];
declare function is<T>(value: T): void;

const functions = { price: (item: string) => Promise.resolve(item.length) };

const tasks = expose({
  add: ({ a, b }: Pair) => a + b,
  hashFile: (path: string, context) => (context.progress(1), BigInt(path.length)),
  hashFiles: (paths: string[]) => paths.map(BigInt),
  ping: () => Promise.resolve("pong"),
  *lines(path: string) {
    yield path;
  },
  async total(item: string, context: TaskContext<typeof functions, { tax: number }>) {
    // @ts-expect-error: the host offers no such function
    context.callSync("cost", item);
    return await context.call("price", item) * context.data.tax;
  },
}, { setup: (data: { tax: number }) => data.tax });

await using pool = new WorkerPool<typeof tasks>(new URL("./tasks.ts", import.meta.url), {
  threads: 4,
  functions,
});
new WorkerPool(() => new Worker(new URL("./tasks.ts", import.meta.url), { type: "module" }));
is<number>(await pool.run("add", { a: 1, b: 2 }, { timeout: 1000, signal }));
is<string>(await pool.run("ping"));
for await (const sum of pool.map("add", pairs)) is<number>(sum);
for await (const line of pool.stream("lines", "a")) is<string>(line);
// @ts-expect-error: no such task
pool.run("subtract", { a: 1, b: 2 });
// @ts-expect-error: wrong input
pool.run("add", { a: 1 });
// @ts-expect-error: missing input
pool.run("add");
// @ts-expect-error: wrong result
is<string>(await pool.run("add", { a: 1, b: 2 }));

type Jobs = { file: (path: string) => bigint; folder: (path: string) => bigint[] };
await using engine = new JobEngine<Jobs>({
  groups: {
    disk: { concurrency: 4 },
    api: { concurrency: 1, delay: 200, rate: { max: 10, per: 1000 } },
  },
  types: {
    file: { group: "disk", timeout: 5000, retries: 2, run: pool.task("hashFile") },
    folder: {
      async run(path, context) {
        for (const file of list(path)) await context.addChild("file", file);
        // @ts-expect-error: wrong input
        await context.addChild("file", 1);
      },
      combine: (children) => children.filter((c) => c.type === "file").map((c) => c.value),
    },
  },
});
const job = await engine.add("folder", "photos", { priority: "high" });
engine.on("progress", ({ id, progress }) => is<[string, number]>([id, progress]));
is<bigint[]>(await job.result());
// @ts-expect-error: no such type
engine.add("link", "photos");
// @ts-expect-error: wrong input
engine.add("file", 1);
// @ts-expect-error: missing input
engine.add("file");
// @ts-expect-error: no such priority
engine.add("file", "a", { priority: "urgent" });
// @ts-expect-error: wrong result
engine.complete(job, 1n);

new JobEngine<Pick<Jobs, "file">>({
  // @ts-expect-error: without combine, run must give the result
  types: { file: { run: (path: string) => path } },
});
new JobEngine<Pick<Jobs, "file">>({
  // @ts-expect-error: the task takes another input
  types: { file: { run: pool.task("add") } },
});
new JobEngine<Pick<Jobs, "file">>({
  types: { file: { batch: 8, runBatch: pool.task("hashFiles") } },
});
// @ts-expect-error: a type is missing
new JobEngine<Jobs>({ types: { file: { run: () => 1n } } });

const custom = new JobEngine<{ mail(to: string): boolean; tick(): void }, "now" | "later">({
  levels: [["now", 3], ["later", 1]],
  types: {
    mail: {
      schema: z.string(),
      batch: 10,
      runBatch: (all) => all.map((to) => to ? true : new Error()),
    },
    tick: { run() {} },
  },
});
custom.add("mail", "a", { priority: "now" });
custom.add("tick");

// Looking into an engine, and schedules.
for await (const each of engine.list({ state: "failed" })) {
  if (each.type === "folder") is<bigint[] | undefined>(each.value);
  // @ts-expect-error: it may be a folder
  is<bigint | undefined>(each.value);
}
for await (const each of engine.list({ type: "file" })) is<bigint | undefined>(each.value);
// @ts-expect-error: no such type
engine.list({ type: "link" });
is<bigint[]>(await (await engine.retry(job)).result());
new JobEngine<{ mail(to: string): void; tick(): void }>({
  types: { mail: { run() {} }, tick: { run() {} } },
  schedules: {
    good: { type: "mail", input: "a", when: 1000 },
    bare: { type: "tick", when: { next: () => undefined } },
    // @ts-expect-error: wrong input
    wrong: { type: "mail", input: 1, when: 1000 },
    // @ts-expect-error: missing input
    missing: { type: "mail", when: 1000 },
  },
});

// With no contract, it is read from the handlers.
const inferred = new JobEngine({
  types: {
    word: { retries: 2, run: (word: string) => word.length },
    text: {
      async run(text: string, context) {
        for (const word of text.split(" ")) await context.addChild("word", word);
        // @ts-expect-error: no such type
        await context.addChild("link", 1);
      },
      combine: (children) => children.map((child) => Number(child.value)),
    },
    mail: { schema: z.string(), run: (to) => Promise.resolve(Boolean(to)) },
    many: { batch: 2, runBatch: (all: number[]) => all.map((n) => n ? `${n}` : new Error()) },
    hash: { run: pool.task("hashFile") },
    tick: { run() {} },
  },
  schedules: { often: { type: "tick", when: 1000 } },
});
is<number>(await (await inferred.add("word", "a")).result());
is<number[]>(await (await inferred.add("text", "a b")).result());
is<boolean>(await (await inferred.add("mail", "a")).result());
is<string>(await (await inferred.add("many", 1)).result());
is<bigint>(await (await inferred.add("hash", "a")).result());
inferred.add("tick");
inferred.on("finished", (job) => job.type === "word" && is<string>(job.input));
// @ts-expect-error: wrong result
is<string>(await (await inferred.add("word", "a")).result());
// @ts-expect-error: wrong input
inferred.add("text", 1);
// @ts-expect-error: wrong input
inferred.add("mail", 1);
// @ts-expect-error: no such type
inferred.add("link");
const lone = new JobEngine({ types: { echo: { run: (n: number, { attempt }) => n + attempt } } });
is<number>(await (await lone.add("echo", 1)).result());

// The contract may come from where the engine goes, or from its options.
declare const options: JobEngineOptions<Jobs>;
is<JobEngine<Jobs>>(new JobEngine(options));
const passed = new JobEngine(options);
is<bigint>(await (await passed.add("file", "a")).result());
is<JobEngine<Jobs>>(passed);
is<JobEngine<Pick<Jobs, "file">>>(
  new JobEngine({ types: { file: { run: (p) => BigInt(p.length) } } }),
);
export function open<J extends object>(options: JobEngineOptions<J>): JobEngine<J> {
  return options.paused ? new JobEngine(options) : new JobEngine<J>(options);
}
