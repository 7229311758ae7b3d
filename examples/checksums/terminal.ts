// The command line and the output of the checksum example.

import { Buffer } from "node:buffer";
import { open } from "node:fs/promises";
import { relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

export interface Checksum {
  path: string;
  hash: bigint;
}

/** A file or folder that could not be read. */
export interface Problem {
  path: string;
  error: unknown;
}

const USAGE = `Usage: checksums.ts [--duplicates] [--db FILE | --redis URL] [FOLDER]
       checksums.ts (--db FILE | --redis URL) --worker`;

export interface Arguments {
  folder: string;
  duplicates?: boolean;
  db?: string;
  redis?: string;
  worker?: boolean;
}

export function readArguments(): Arguments {
  try {
    const { values, positionals } = parseArgs({
      options: {
        duplicates: { type: "boolean" },
        db: { type: "string" },
        redis: { type: "string" },
        worker: { type: "boolean" },
        help: { type: "boolean", short: "h" },
      },
      allowPositionals: true,
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    if (positionals.length > 1) throw new Error("Give one folder at most");
    if (values.db === "" || values.redis === "") {
      throw new Error("Give --db a file, or --redis a URL");
    }
    if (values.db && values.redis) throw new Error("Give --db or --redis, not both");
    if (
      values.worker && (!(values.db ?? values.redis) || values.duplicates || positionals.length > 0)
    ) {
      throw new Error("A worker takes --db FILE or --redis URL, and nothing else");
    }
    const repository = relative(".", fileURLToPath(new URL("../..", import.meta.url))) || ".";
    return { ...values, folder: positionals[0] ?? repository };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}

/** Names what could not be read, and gives the rest. */
export function reportProblems(found: (Checksum | Problem)[]): Checksum[] {
  for (const { path, error } of found.filter((each) => "error" in each)) {
    console.error(`Cannot read ${path}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  return found.filter((each) => "hash" in each);
}

/** Ends the program on an error that concerns no one file. */
export function quit(error: Error): never {
  console.error(error.message);
  process.exit(1);
}

/** Resolves at Ctrl-C or SIGTERM. A second one ends the process at once. */
export function interrupted(): Promise<unknown> {
  return new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
}

/** One `hash  path` line for each file, sorted by path. */
export async function printChecksums(checksums: Checksum[]): Promise<void> {
  checksums.sort(byPath);
  for (let i = 0; i < checksums.length; i += 1000) {
    await write(checksums.slice(i, i + 1000).map(line).join(""));
  }
}

/** The files with equal content, a blank line between groups. */
export async function printDuplicates(checksums: Checksum[]): Promise<void> {
  let separator = "";
  for (let files of Map.groupBy(checksums.sort(byPath), ({ hash }) => hash).values()) {
    // Equal hashes make equal content likely. People delete files on this answer, so it must be
    // sure.
    while (files.length > 1) {
      const [first, ...others] = files as [Checksum, ...Checksum[]];
      const equal = [first];
      files = [];
      for (const file of others) {
        (await sameBytes(first.path, file.path) ? equal : files).push(file);
      }
      if (equal.length === 1) continue;
      await write(separator + equal.map(line).join(""));
      separator = "\n";
    }
  }
}

function byPath(a: Checksum, b: Checksum): number {
  return a.path < b.path ? -1 : 1;
}

/** A name with a line break is escaped, and marked by a backslash, as xxhsum does from 0.8.2 on. */
function line({ hash, path }: Checksum): string {
  const hex = hash.toString(16).padStart(16, "0");
  if (!path.includes("\n")) return `${hex}  ${path}\n`;
  return `\\${hex}  ${path.replaceAll("\\", "\\\\").replaceAll("\n", "\\n")}\n`;
}

const left = Buffer.alloc(256 * 1024);
const right = Buffer.alloc(left.length);

async function sameBytes(pathA: string, pathB: string): Promise<boolean> {
  try {
    await using a = await open(pathA);
    await using b = await open(pathB);
    for (;;) {
      const [x, y] = await Promise.all([a.read(left), b.read(right)]);
      if (!left.subarray(0, x.bytesRead).equals(right.subarray(0, y.bytesRead))) return false;
      if (x.bytesRead === 0) return true;
    }
  } catch (error) {
    console.error(`Cannot compare ${pathA} with ${pathB}: ${(error as Error).message}`);
    process.exitCode = 1;
    return false;
  }
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: Error & { code?: string }) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

function write(text: string): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(text, resolve));
}
