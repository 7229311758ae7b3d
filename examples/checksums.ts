// Prints the XXH64 of every file under a folder, in the form that `xxhsum -c` checks.
//
//   checksums.ts [--duplicates] [--redis URL] [FOLDER]
//   checksums.ts --redis URL --worker

import { opendir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, relative, resolve } from "node:path";
import { ProgressBar } from "@bobbin/kit/io";
import { JobEngine, WorkerPool } from "@bobbin/kit/jobs";
import { redisBackend } from "./checksums/redis.ts";
import {
  type Checksum,
  interrupted,
  printChecksums,
  printDuplicates,
  type Problem,
  quit,
  readArguments,
  reportProblems,
} from "./checksums/terminal.ts";
import type { tasks } from "./checksums/tasks.ts";

type Jobs = {
  file: (path: string) => bigint;
  folder: (path: string) => (Checksum | Problem)[];
};

const { folder, duplicates, redis, worker } = readArguments();

await using pool = new WorkerPool<typeof tasks>(new URL("./checksums/tasks.ts", import.meta.url));

await using engine = new JobEngine<Jobs>({
  // This one option spreads the work over machines. They must see the files under the same paths.
  backend: redis === undefined ? undefined : await redisBackend(redis).catch(quit),
  concurrency: availableParallelism() * 8,
  groups: { listing: { concurrency: 2 }, hashing: {} },
  // What cannot be read is named, and the rest still finish.
  defaults: { childFailure: "ignore" },
  types: {
    file: { group: "hashing", run: pool.task("hashFile") },
    folder: {
      group: "listing",
      async run(path, context) {
        // A link is neither a file nor a folder here, so none is followed.
        for await (const entry of await opendir(path)) {
          if (entry.isFile()) await context.addChild("file", join(path, entry.name));
          if (entry.isDirectory()) await context.addChild("folder", join(path, entry.name));
        }
      },
      combine: (children, { failed }) => [
        ...children.flatMap((child) =>
          child.type === "file" ? { path: child.input, hash: child.value } : child.value
        ),
        ...failed.map(({ input, error }) => ({ path: input, error })),
      ],
    },
  },
});

if (worker) {
  console.error("Waiting for jobs; Ctrl-C finishes those under way and stops");
  await interrupted();
} else {
  // Workers stand in other folders, so they get full paths.
  const root = redis ? resolve(folder) : folder;
  const job = await engine.add("folder", root).catch(quit);
  const bar = new ProgressBar();
  engine.on("progress", ({ id, progress }) => id === job.id && bar.update(progress));

  const found = await job.result().catch((error) => [{ path: root, error }]);
  bar.close();
  if (redis) { for (const each of found) each.path = join(folder, relative(root, each.path)); }
  await (duplicates ? printDuplicates : printChecksums)(reportProblems(found));
}
