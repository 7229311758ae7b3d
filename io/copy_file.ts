/**
 * Copying a file, so that nobody sees half a copy.
 *
 * @module
 */
import { checkOptions } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import { destination, publish, withDraft } from "./_draft.ts";
import { codeOf, failure, type FilePath, inFolder, node, pathOf } from "./_files.ts";

const ACTION = "copy file";

/** What to do about a file that is already there. */
export interface CopyOptions {
  /** Whether to replace it. The default is `true`. */
  overwrite?: boolean;
}

/**
 * Copies a file, and makes any missing folders on the way to the copy. If it fails, a file that was
 * at `to` is untouched.
 *
 * @example
 * ```ts
 * import { copyFile } from "@bobbin/kit/io/copy-file";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * const [defaults, settings] = [`${folder}/defaults.ini`, `${folder}/user/settings.ini`];
 * await Deno.writeTextFile(defaults, "volume = 7");
 * assertEquals(await copyFile(defaults, settings, { overwrite: false }), true);
 * assertEquals(await copyFile(defaults, settings, { overwrite: false }), false);
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @returns Whether it copied. Of several callers that race without `overwrite`, exactly one does.
 */
export async function copyFile(
  from: FilePath,
  to: FilePath,
  options?: CopyOptions,
): Promise<boolean> {
  const source = pathOf(ACTION, from);
  const name = pathOf(ACTION, to);
  checkOptions(ACTION, options);
  const keep = isOther(ACTION, "overwrite", options?.overwrite, true, false);
  const { promises: fs, constants } = node("fs");
  const stats = await fs.stat(source).catch((error) => {
    throw failure("copy", source, error);
  });
  if (!stats.isFile()) throw new TypeError(`Cannot ${ACTION}: ${source} is not a file`);
  try {
    const [target, old] = await destination(ACTION, name);
    if (keep && old !== undefined) return false;
    await fs.mkdir(node("path").dirname(target), { recursive: true });
    return await withDraft(target, async (draft) => {
      await fs.copyFile(source, draft, constants.COPYFILE_EXCL);
      if (keep) return await publishIfMissing(draft, target);
      await publish(draft, target, old);
      return true;
    });
  } catch (error) {
    throw failure(`copy ${source} to`, name, error);
  }
}

/** A hard link, unlike a rename, never replaces. A file system without them gets a plain copy. */
function publishIfMissing(draft: string, target: string): Promise<boolean> {
  const { promises: fs, constants } = node("fs");
  return fs.link(draft, target)
    .catch(() => fs.copyFile(draft, target, constants.COPYFILE_EXCL))
    .then(() => true, (error) => codeOf(error) === "EEXIST" ? false : Promise.reject(error));
}

/**
 * {@linkcode copyFile} to the same name in another folder, which is made if it is missing.
 *
 * @example
 * ```ts
 * import { copyFileInto } from "@bobbin/kit/io/copy-file";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${folder}/notes.txt`, "milk");
 * await copyFileInto(`${folder}/notes.txt`, `${folder}/backup`);
 * assertEquals(await Deno.readTextFile(`${folder}/backup/notes.txt`), "milk");
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function copyFileInto(
  from: FilePath,
  folder: FilePath,
  options?: CopyOptions,
): Promise<boolean> {
  const name = node("path").basename(pathOf(ACTION, from));
  return await copyFile(from, inFolder(pathOf(ACTION, folder) || ".", name), options);
}
