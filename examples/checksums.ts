// Prints the XXH64 of every file under a folder, in the form that `xxhsum -c` checks.
//
//   checksums.ts [--duplicates] [--db FILE | --redis URL] [FOLDER]
//   checksums.ts (--db FILE | --redis URL) --worker
//
// With --db or --redis, the same command goes on where a run that was killed had stopped.

import { opendir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, relative, resolve } from "node:path";
import { ProgressBar } from "@bobbin/kit/io";
import { JobEngine, WorkerPool } from "@bobbin/kit/jobs";
import { redisBackend } from "./checksums/redis.ts";
import { fileBackend, isPartOf } from "./checksums/sqlite.ts";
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

const { folder, duplicates, db, redis, worker } = readArguments();
const isStored = (db ?? redis) !== undefined;

await using pool = new WorkerPool<typeof tasks>(new URL("./checksums/tasks.ts", import.meta.url));

const open = async () =>
  new JobEngine<Jobs>({
    // This one option keeps the work in a file, or spreads it over machines that see the same paths.
    backend: db ? fileBackend(db) : redis ? await redisBackend(redis) : undefined,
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
            const child = join(path, entry.name);
            if (db && isPartOf(db, child)) continue;
            if (entry.isFile()) await context.addChild("file", child);
            if (entry.isDirectory()) await context.addChild("folder", child);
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

await using engine = await open().catch(quit);

if (worker) {
  console.error("Waiting for jobs; Ctrl-C finishes those under way and stops");
  await interrupted();
} else {
  // Workers stand in other folders, so they get full paths.
  const root = isStored ? resolve(folder) : folder;
  // The key gives the job of an earlier run, if that has not ended.
  const job = await engine.add("folder", root, { key: root }).catch(quit);
  const bar = new ProgressBar();
  engine.on("progress", ({ id, progress }) => id === job.id && bar.update(progress));

  const found = await job.result().catch((error) => [{ path: root, error }]);
  bar.close();
  if (isStored) { for (const each of found) each.path = join(folder, relative(root, each.path)); }
  await (duplicates ? printDuplicates : printChecksums)(reportProblems(found));
}
