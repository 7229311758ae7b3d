// Tells subscribers of a shop's orders, within their rate limit. Failures are retried with backoff,
// unless they are permanent. The jobs are kept in a SQLite file, so stop it at any time, and the next
// run goes on. It prints the address of its dashboard.
//
//   deno run --allow-net=127.0.0.1 --allow-read --allow-write examples/webhooks.ts [FILE]

import { JobEngine } from "@bobbin/kit/jobs";
import { cron } from "@bobbin/kit/jobs/cron";
import { dashboard } from "@bobbin/kit/jobs/dashboard";
import { sqliteBackend } from "@bobbin/kit/jobs/sqlite";
import { startReceiver } from "./webhooks/receiver.ts";

type Order = { number: number; isExpress: boolean };
type Jobs = {
  poll: () => void;
  announce: (order: Order) => string[];
  deliver: (webhook: { to: string; order: number }) => number;
  report: () => void;
};

class Refused extends Error {
  override name = "Refused";
}

await using receiver = startReceiver();

await using engine: JobEngine<Jobs> = new JobEngine<Jobs>({
  backend: sqliteBackend({ path: Deno.args[0] ?? "webhooks.db" }),
  groups: {
    orders: { concurrency: 2, maxQueued: 100 },
    webhooks: { concurrency: 4, rate: { max: 20, per: 1000 } },
  },
  types: {
    // A real shop would read its new orders here. This one makes them up.
    poll: {
      async run() {
        for (let left = 1 + Math.random() * 6; left >= 1; left--) {
          const number = 1000 + Math.floor(Math.random() * 9000);
          const isExpress = Math.random() < 0.1;
          const priority = isExpress ? "high" : "normal";
          await engine.add("announce", { number, isExpress }, { key: `${number}`, priority });
        }
      },
    },
    announce: {
      group: "orders",
      childFailure: "ignore",
      async run({ number, isExpress }, { addChild }) {
        const subscribers = ["billing", "warehouse", "analytics", ...isExpress ? ["courier"] : []];
        for (const to of subscribers) await addChild("deliver", { to, order: number });
      },
      combine: (sent) => sent.flatMap((child) => child.type === "deliver" ? [child.input.to] : []),
    },
    deliver: {
      group: "webhooks",
      timeout: 5000,
      retries: 8,
      backoff: { delay: 500, max: 60_000 },
      retryIf: (error) => !(error instanceof Refused),
      async run({ to, order }, { signal }) {
        const url = `http://127.0.0.1:${receiver.addr.port}/${to}`;
        const { ok, status } = await fetch(url, { method: "POST", body: `${order}`, signal });
        if (ok) return status;
        const Failure = status < 500 && status !== 429 ? Refused : Error;
        throw new Failure(`${to} answered ${status}`);
      },
    },
    report: {
      async run() {
        for await (const { input } of engine.list({ type: "deliver", state: "failed" })) {
          console.log(`${input.to} never heard of order ${input.order}`);
        }
      },
    },
  },
  schedules: {
    orders: { type: "poll", when: 1000, missed: "skip" },
    morning: { type: "report", when: cron("0 8 * * MON-FRI", { timeZone: "Europe/Paris" }) },
  },
});

engine.on("finished", (job) => {
  if (job.state !== "completed") console.log(`Job ${job.id} gave up: ${job.error}`);
  else if (job.type === "announce") console.log(`Order ${job.input.number}: told ${job.value}`);
});

// Only this machine can connect. Checking the name keeps out a site that points its own name here.
const authorize = (request: Request) => new URL(request.url).hostname === "127.0.0.1" && "write";
await using _server = Deno.serve({
  hostname: "127.0.0.1",
  port: 0,
  onListen: ({ port }) => console.log(`Dashboard: http://127.0.0.1:${port}/`),
}, dashboard({ engine, authorize }));

await new Promise<void>((stop) => {
  Deno.addSignalListener("SIGINT", stop);
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", stop);
});
