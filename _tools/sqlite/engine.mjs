// One engine in a process of its own, on any runtime: `engine.mjs SETTINGS`, where SETTINGS is JSON.
// It takes commands on standard input and tells what happens on standard output, both as lines of
// JSON, and closes its engine at the end of its input.

import { writeSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { JobEngine } from "@bobbin/kit/jobs";
import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
import { driver } from "./driver.mjs";

const { backend, options, gated } = JSON.parse(process.argv[2]);
const input = createInterface(process.stdin)[Symbol.asyncIterator]();

/** At once, so that what a process has told is never lost with it. */
function tell(...message) {
  for (;;) {
    try {
      return void writeSync(1, `${JSON.stringify(message)}\n`);
    } catch (error) {
      if (error.code !== "EAGAIN") throw error;
    }
  }
}

const realNow = Date.now;
let open;
const gate = new Promise((resolve) => open = resolve);

const types = {
  echo: { run: (input) => input },
  leaf: { run: (n) => n % 10 === 0 ? sleep(5, n) : n },
  /** Gives 3n + 1. Every fourth awaits a child, and every fiftieth is retried once. */
  tree: {
    retries: 1000,
    async run(n, { addChild, attempt }) {
      const [first] = await Promise.all([addChild("leaf", n), addChild("leaf", 2 * n)]);
      if (n % 4 === 0) await first.result();
      if (n % 50 === 0 && attempt === 1) throw new Error("again");
      return 1;
    },
    combine: (children, { value }) => children.reduce((sum, child) => sum + child.value, value),
    onFinished: ({ id }) => tell("finished", id),
  },
  /** Runs until the command `open`. */
  gate: {
    async run(_, { id, attempt, signal }) {
      tell("started", id, attempt);
      signal.onabort = () => tell("aborted", id, signal.reason.message);
      if (await gate === "fail") throw new Error("too late");
      return process.pid;
    },
  },
  slow: { run: (ms) => sleep(ms, Date.now()) },
  deadly: {
    run: () => sleep(20).then(() => process.kill(process.pid, "SIGKILL")),
  },
};

const commands = {
  go() {},
  open,
  shiftClock: (ms) => Date.now = () => realNow() + ms,
  add(type, inputs) {
    for (const input of inputs) {
      engine.add(type, input).then(
        ({ id }) => tell("added", input, id),
        ({ message }) => tell("refused", input, message),
      );
    }
  },
};
function obey(line) {
  const [name, ...args] = JSON.parse(line);
  commands[name](...args);
}

// With `gated`, the engine is opened only after the first command.
if (gated) {
  tell("waiting");
  obey((await input.next()).value);
}
const engine = new JobEngine({
  types,
  onError: (error) => tell("error", error.message),
  ...options,
  backend: sqliteBackend({ driver, ...backend }),
});
await engine.counts();
tell("ready");

for await (const line of input) obey(line);
await engine.close();
