// Prints the XXH64 of every file under a folder, in the form that `xxhsum -c` checks.
//
//   checksums.ts [--duplicates] [FOLDER]

import { readdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ProgressBar } from "@bobbin/kit/io";
import { JobEngine, WorkerPool } from "@bobbin/kit/jobs";
import {
  type Checksum,
  printChecksums,
  printDuplicates,
  readArguments,
} from "./checksums/terminal.ts";
import type { tasks } from "./checksums/tasks.ts";

type Jobs = {
  file: (path: string) => bigint;
  folder: (path: string) => Checksum[];
};

const { folder, duplicates } = readArguments();

await using pool = new WorkerPool<typeof tasks>(new URL("./checksums/tasks.ts", import.meta.url));

await using engine = new JobEngine<Jobs>({
  groups: {
    listing: { concurrency: 2 },
    hashing: { concurrency: availableParallelism() * 8 },
  },
  defaults: {
    // What cannot be read is named, and the rest still finish.
    childFailure: "ignore",
    onFinished(job) {
      if (job.state !== "failed") return;
      console.error(`Cannot read ${job.input}: ${(job.error as Error).message}`);
      process.exitCode = 1;
    },
  },
  types: {
    file: { group: "hashing", run: pool.task("hashFile") },
    folder: {
      group: "listing",
      async run(path, context) {
        // A link is neither a file nor a folder here, so none is followed.
        for (const entry of await readdir(path, { withFileTypes: true })) {
          if (entry.isFile()) await context.addChild("file", join(path, entry.name));
          if (entry.isDirectory()) await context.addChild("folder", join(path, entry.name));
        }
      },
      combine: (children) =>
        children.flatMap((child) =>
          child.type === "file" ? { path: child.input, hash: child.value } : child.value
        ),
    },
  },
});

const job = await engine.add("folder", folder);
const bar = new ProgressBar();
engine.on("progress", ({ id, progress }) => id === job.id && bar.update(progress));

const checksums = await job.result().catch(() => []);
bar.close();
if (duplicates) await printDuplicates(checksums);
else await printChecksums(checksums);
