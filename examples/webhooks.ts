// Delivers webhooks within a receiver's rate limit: failures are retried with backoff, a duplicate
// is sent once, and an urgent one overtakes. The receiver is a flaky server that this program
// starts.
//
//   deno run --allow-net=127.0.0.1 examples/webhooks.ts

import { JobEngine } from "@bobbin/kit/jobs";

let requests = 0;
await using receiver = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
  return new Response(null, { status: ++requests % 3 === 0 ? 503 : 204 });
});

await using engine = new JobEngine<{ deliver: (event: string) => number }>({
  groups: { receiver: { concurrency: 2, rate: { max: 5, per: 250 } } },
  types: {
    deliver: {
      group: "receiver",
      timeout: 5000,
      retries: 8,
      backoff: { delay: 50, max: 1000 },
      async run(event, { signal, attempt }) {
        const url = `http://127.0.0.1:${receiver.addr.port}/`;
        const { ok, status } = await fetch(url, { method: "POST", body: event, signal });
        if (!ok) throw new Error(`The receiver answered ${status}`);
        return attempt;
      },
    },
  },
});

engine.on("finished", (job) => {
  if (job.state === "completed") console.log(`${job.input}: delivered at attempt ${job.value}`);
  else console.error(`${job.input}: ${job.error}`);
});

for (const order of [1, 2, 3, 4, 5, 6, 7, 8, 8, 9]) {
  await engine.add("deliver", `order ${order} shipped`, { key: String(order) });
}
await engine.add("deliver", "payment failed", { priority: "highest" });
await engine.close();
