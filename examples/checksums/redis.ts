// The backend of the checksum example's `--redis`.

import { bullmqBackend, type JobBackend } from "@bobbin/kit/jobs/bullmq";

export async function redisBackend(connection: string): Promise<JobBackend> {
  // Your program has `import * as bullmq from "bullmq"`. This repository installs it in one folder
  // only, and the example runs without it.
  const { bullmq } = await import(import.meta.resolve("../../_tools/redis/module.ts")).catch(() => {
    throw new Error("Cannot load BullMQ: run `npm install --prefix _tools/redis` first");
  });
  return bullmqBackend({ bullmq, connection, prefix: "checksums" });
}
