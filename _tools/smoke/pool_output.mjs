// What a task prints comes out however the program ends, and so do the pool's warnings.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { run, runtime, write } from "./_pool_files.mjs";

const tasks = write(
  "talks.mjs",
  `console.log("loaded 1"); console.log("loaded 2");
  const talk = (count) => {
    for (let i = 0; i < count; i++) console.log("out", i, "é".repeat(100));
    process.stderr.write("err 0\\n");
    for (let i = 1; i < count; i++) console.error("err", i);
  };
  expose({ talk, talkAndSpin(count) { talk(count); for (;;); }, echo: (value) => value,
    stray: () => void Promise.reject(Object.assign(new RangeError("stray"), { code: "E_X" })),
  }, { teardown: () => talk(2) });`,
);
const program = (code, options = "") =>
  fileURLToPath(
    write(
      "main.mjs",
      `const pool = new WorkerPool("${tasks}", { threads: 1, ${options} }); ${code}`,
    ),
  );
const count = (text, word) => text.split("\n").filter((line) => line.startsWith(word)).length;

for (
  const [lines, code] of [
    [5, `await pool.run("talk", 5);`],
    [7, `await pool.run("talk", 5); await pool.close();`],
    [5, `await pool.run("talk", 5); throw new Error("fatal");`],
    [5, `await pool.run("talkAndSpin", 5, { timeout: 1000 }).catch(() => {});`],
    // More than a pipe holds.
    [2000, `await pool.run("talk", 2000); process.exit(0);`],
  ]
) {
  const { stdout, stderr } = run(program(code));
  assert.deepEqual([count(stdout, "out "), count(stderr, "err ")], [
    lines,
    lines,
  ], code);
  assert(stdout.includes("loaded 2"), code);
}

const stray = `await pool.run("stray").catch(({ cause }) => report({ cause })); await sleep(500);
  function report({ cause }) { console.log("cause", cause instanceof RangeError, cause.code); }`;
assert.match(run(program(stray, "onError: report")).stdout, /cause true E_X/);

const echo = `console.log(await pool.run("echo", "works")); await pool.close();`;
const misnamed = run(
  program(
    `new WorkerPool("${tasks}", { maxThreads: 1 }); ${echo}`,
    "maxThreads: 2",
  ),
);
assert.equal(
  misnamed.stderr.match(/"maxThreads": use threads\.max/g).length,
  1,
);

const limited = program(echo, "memoryLimit: 64");
if (runtime === "bun") {
  assert.match(run(limited).stderr, /memoryLimit has no effect here/);
} else {
  const flag = `${runtime === "deno" ? "--v8-flags=" : ""}--max-old-space-size=512`;
  assert.doesNotMatch(run(limited).stderr, /memoryLimit/);
  assert.match(
    run(flag, limited).stderr,
    /memoryLimit has no effect: a V8 flag/,
  );
}

if (runtime === "node") {
  const evaluated = `await import(${
    JSON.stringify(
      write(
        "evaluated.mjs",
        `const pool = new WorkerPool("${tasks}"); ${echo}`,
      ),
    )
  });`;
  assert.match(
    run("--max-old-space-size=512", "--input-type=module", "-e", evaluated)
      .stdout,
    /works/,
  );
}

if (runtime !== "deno") {
  // A factory that asks for the stream gets all of it, and the descriptor none.
  const captures = `import { Worker } from "node:worker_threads";
    let text = "";
    const pool = new WorkerPool(() => {
      const worker = new Worker(new URL("${tasks}"), { stdout: true });
      worker.stdout.on("data", (chunk) => text += chunk);
      return worker;
    });
    await pool.run("talk", 5);
    await pool.close();
    console.log(text.match(/^out/gm).length);`;
  assert.equal(
    run(fileURLToPath(write("captures.mjs", captures))).stdout,
    "7\n",
  );
}
