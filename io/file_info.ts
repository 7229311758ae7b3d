/**
 * Whether a file or folder is there, and its size and times.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { failure, type FilePath, ifMissing, node, pathOf } from "./_files.ts";

/** What is known of a file or folder. */
export interface FileInfo {
  /** `"other"` is a device, a pipe or a socket. */
  readonly kind: "file" | "folder" | "other";
  /** In bytes. */
  readonly size: number;
  /** When it was made, if the file system records that. */
  readonly created: Date | undefined;
  /** When it was last read. */
  readonly accessed: Date;
  /** When it was last written. */
  readonly modified: Date;
}

/**
 * Describes what a path leads to, through any links, or gives `undefined` if nothing is there.
 * Being refused a look is an error, since something may well be there.
 *
 * @example
 * ```ts
 * import { fileInfo } from "@bobbin/kit/io/file-info";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals((await fileInfo("."))?.kind, "folder");
 * assertEquals(await fileInfo("no/such/file"), undefined);
 * ```
 */
export async function fileInfo(path: FilePath): Promise<FileInfo | undefined> {
  const name = pathOf("examine file", path);
  const stats = await node("fs").promises.stat(name).catch(ifMissing).catch((error) => {
    throw failure("examine", name, error);
  });
  return stats && {
    kind: stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other",
    size: stats.size,
    created: stats.birthtime?.getTime() > 0 ? stats.birthtime : undefined,
    accessed: stats.atime,
    modified: stats.mtime,
  };
}

/**
 * Whether {@linkcode fileInfo} finds anything, or anything of one kind.
 *
 * @example
 * ```ts
 * import { pathExists } from "@bobbin/kit/io/file-info";
 * import { assert } from "@std/assert";
 *
 * assert(await pathExists("."));
 * assert(!await pathExists(".", { kind: "file" }));
 * ```
 */
export async function pathExists(
  path: FilePath,
  options?: { kind?: FileInfo["kind"] },
): Promise<boolean> {
  checkOptions("examine file", options);
  const kind = options?.kind;
  if (![undefined, "file", "folder", "other"].includes(kind)) {
    throw new TypeError(
      `Cannot examine file: kind must be "file", "folder" or "other", received ${describe(kind)}`,
    );
  }
  const info = await fileInfo(path);
  return info !== undefined && (kind === undefined || info.kind === kind);
}
