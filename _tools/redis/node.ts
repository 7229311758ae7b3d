// One process of a deployment. It prints a line of JSON for what it does, and closes when its input
// ends.
//
//   node.ts SETTINGS (work [stuck] | add COUNT)

import * as bullmq from "bullmq";
import { writeSync } from "node:fs";
import { bullmqBackend } from "../../jobs/bullmq.ts";
import { JobEngine } from "../../jobs/job_engine.ts";
import { groups } from "./groups.ts";

const [settings, role, detail] = Deno.args;
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** At once, so that a kill loses no line. */
function say(...line) {
  for (
    let rest = new TextEncoder().encode(JSON.stringify(line) + "\n");
    rest.length > 0;
  ) {
    rest = rest.subarray(writeSync(1, rest));
  }
}

async function hang({ id, signal }) {
  say("hangs", id);
  await new Promise((resolve) => signal.onabort = resolve);
  say("stopped", id, signal.reason.message);
}

async function timed(_, { type }) {
  const start = Date.now();
  await wait(20);
  say(type, start, Date.now());
}

const engine = new JobEngine({
  backend: bullmqBackend({
    bullmq,
    ...JSON.parse(settings),
    work: role === "work",
  }),
  groups,
  concurrency: 20,
  onError: (error) => say("error", error.message),
  defaults: { onFinished: ({ id }) => say("ended", id) },
  types: {
    square: { run: (n) => wait(1).then(() => n * n) },
    leaf: { run: (n) => (say("leaf", n), n) },
    hang: { run: (_, context) => hang(context) },
    // Its first attempt never returns, and awaits a child if its input says so.
    tree: {
      group: "single",
      async run(awaits, context) {
        for (const n of [1, 1, 2]) await context.addChild("leaf", n);
        const asked = await context.addChild("ask");
        if (context.attempt > 1) return;
        say("asks", asked.id);
        await (awaits ? asked.result() : hang(context));
      },
      combine: (children) => children.map(({ value }) => value),
    },
    // A stuck process stays between deciding a child's end and finishing the child.
    watchful: detail === "stuck"
      ? {
        run() {},
        onChildFinished: ({ id }) => new Promise(() => say("decided", id)),
      }
      : { run() {} },
    ask: { group: "people" },
    single: { group: "single", run: timed },
    narrow: { group: "narrow", run: timed },
    rated: { group: "rated", run: timed },
  },
});
new Response(Deno.stdin.readable).text().then(() => engine.close());

for (let n = 0; role === "add" && n < Number(detail); n++) {
  engine.add("square", n).then(({ id }) => say("added", id, n));
  if (n % 20 === 0) await wait(0);
}
await engine.counts();
say("ready");
