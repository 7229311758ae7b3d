/**
 * All of a file, or its first bytes.
 *
 * @module
 */
import { checkLimit, checkOptions } from "../_internal/arguments.ts";
import { codeOf, failure, type FilePath, pathOf } from "./_files.ts";
import { readUpTo, withFile } from "./_reading.ts";

/** How much of a file to read. */
export interface ReadBytesOptions {
  /** Read only this many bytes, or all of a shorter file. */
  first?: number;
}

/**
 * Reads a file, a pipe or a device into an array that owns its whole buffer.
 *
 * @example
 * ```ts
 * import { readBytes } from "@bobbin/kit/io/read-bytes";
 * import { assertEquals } from "@std/assert";
 *
 * const magic = await readBytes(Deno.execPath(), { first: 4 });
 * assertEquals(magic.length, 4);
 * ```
 *
 * @throws {Error} With the system's `code`, such as `ENOENT`, if the file cannot be read.
 * @throws {RangeError} If there are 2 GiB or more to read.
 */
export async function readBytes(
  path: FilePath,
  options?: ReadBytesOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const name = pathOf("read file", path);
  checkOptions("read file", options);
  const first = checkLimit("read file", "first", options?.first ?? Infinity, 0);
  return await withFile(name, (file) => readUpTo(file, name, first)).catch((error) => {
    throw failure("read", name, error);
  });
}

/**
 * {@linkcode readBytes}, but `undefined` if the system cannot read the file: it is missing, say, or
 * a folder. Wrong arguments still throw.
 *
 * @example
 * ```ts
 * import { tryReadBytes } from "@bobbin/kit/io/read-bytes";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await tryReadBytes("no/such/file"), undefined);
 * ```
 */
export function tryReadBytes(
  path: FilePath,
  options?: ReadBytesOptions,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  return readBytes(path, options).catch((error) => {
    if (codeOf(error) === undefined) throw error;
    return undefined;
  });
}
