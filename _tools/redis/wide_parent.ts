// Adds 20,000 children in one turn. The test that starts it limits its heap.

import { assertEquals } from "@std/assert";
import * as bullmq from "bullmq";
import { bullmqBackend } from "../../jobs/bullmq.ts";
import { JobEngine } from "../../jobs/job_engine.ts";

const engine = new JobEngine({
  backend: bullmqBackend({ bullmq, ...JSON.parse(Deno.args[0]) }),
  groups: { people: { concurrency: 0 } },
  types: {
    ask: { group: "people" },
    wide: {
      async run(count, { addChild, id }) {
        const added = await Promise.all(
          Array.from({ length: count }, (_, i) => addChild("ask", i)),
        );
        assertEquals(
          (await engine.inspect(id)).children,
          added.map((child) => child.id),
        );
        console.log(`${added.length} children in order`);
        Deno.exit();
      },
    },
  },
});
await (await engine.add("wide", 20_000)).result();
