// An application with a dashboard, mounted on `node:http` as docs/operating.md shows.
import { once } from "node:events";
import { createServer } from "node:http";
import { JobEngine, WorkerPool } from "@bobbin/kit";
import { cron } from "@bobbin/kit/jobs/cron";
import { dashboard } from "@bobbin/kit/jobs/dashboard";

/** It would run a script, or break a metric's line, wherever it did not stay text. */
export const MARKUP = '<img src=x onerror="document.title=1">"\\\n</script>';

export const pool = new WorkerPool(new URL("./tasks.mjs", import.meta.url), {
  threads: 1,
});
export const mail = { isDown: true };

export const engine = new JobEngine({
  groups: {
    mail: { concurrency: 2, maxQueued: 100 },
    [MARKUP]: { rate: { max: 5, per: 1000 } },
  },
  types: {
    send: {
      group: "mail",
      run(to) {
        if (mail.isDown) {
          throw new Error(`Cannot reach ${to}`, {
            cause: new RangeError(MARKUP),
          });
        }
        return `Sent to ${to}`;
      },
    },
    campaign: {
      async run(people, { addChild }) {
        for (const to of people) await addChild("send", to, { held: true });
      },
    },
    square: { run: pool.task("square") },
    [MARKUP]: { group: MARKUP, run: (input) => input },
  },
  schedules: {
    [MARKUP]: {
      type: "square",
      input: 2,
      when: cron("0 3 29 2 *", { timeZone: "Europe/Paris" }),
    },
  },
  onError() {},
});

const handle = dashboard({
  engine,
  pools: { [MARKUP]: pool },
  base: "/jobs",
  authorize: (request) => /access=(\w+)/.exec(request.headers.get("cookie"))?.[1] ?? false,
});

export const server = createServer(
  async ({ url, method, headers }, response) => {
    try {
      const answer = await handle(
        new Request(`http://${headers.host}${url}`, { method, headers }),
      );
      response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(
        await answer.text(),
      );
    } catch {
      response.writeHead(400).end();
    }
  },
);
await once(server.listen(0, "127.0.0.1"), "listening");
export const address = `http://127.0.0.1:${server.address().port}/jobs`;
