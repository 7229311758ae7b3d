/**
 * What a folder holds, at any depth.
 *
 * @module
 */
import { checkFunction, checkOptions, describe } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import {
  failure,
  type FilePath,
  ifMissing,
  inFolder,
  type Kinded,
  node,
  pathOf,
} from "./_files.ts";

const ACTION = "list folder";

/** One thing in a folder. */
export interface FolderEntry {
  /** Its path, which starts with the listed folder's as that was given. */
  readonly path: string;
  /** The last part of its path. */
  readonly name: string;
  /**
   * `"link"` is a link that is not followed or leads nowhere; `"other"` a device, pipe or socket.
   */
  readonly kind: "file" | "folder" | "link" | "other";
}

/** What to list. */
export interface ListFolderOptions {
  /** Also list what folders hold, at every depth. */
  recursive?: boolean;
  /** List only things of this kind. */
  kind?: FolderEntry["kind"];
  /** List only names that end in this or in one of these, such as `".jpg"`, in any letter case. */
  suffix?: string | readonly string[];
  /** Treat a link as what it leads to. No folder is entered twice, so a loop of links ends. */
  followLinks?: boolean;
  /**
   * Hears of each thing inside that cannot be read, and the listing goes on. By default it throws.
   */
  onError?: (error: Error) => void;
}

/**
 * Lists a folder in the order of its names, each folder just before what it holds. A folder is read
 * only when the loop gets to it.
 *
 * @example
 * ```ts
 * import { listFolder } from "@bobbin/kit/io/list-folder";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * await Deno.mkdir(`${folder}/2024`);
 * await Deno.writeTextFile(`${folder}/2024/cat.JPG`, "");
 * const photos = await Array.fromAsync(listFolder(folder, { recursive: true, suffix: ".jpg" }));
 * assertEquals(photos.map(({ name }) => name), ["cat.JPG"]);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function* listFolder(
  folder: FilePath,
  options?: ListFolderOptions,
): AsyncGenerator<FolderEntry, void, undefined> {
  const root = pathOf(ACTION, folder);
  checkOptions(ACTION, options);
  const recursive = isOther(ACTION, "recursive", options?.recursive, false, true);
  const follow = isOther(ACTION, "followLinks", options?.followLinks, false, true);
  const isWanted = filterOf(options ?? {});
  const { onError = rethrow } = options ?? {};
  checkFunction(ACTION, "onError", onError);
  const fs = node("fs").promises;
  const entered = new Set<string>();

  /** The entries of a folder, the first at the end. */
  async function enter(path: string): Promise<FolderEntry[]> {
    if (follow) {
      const real = await fs.realpath(path);
      if (entered.has(real)) return [];
      entered.add(real);
    }
    return (await fs.readdir(path, { withFileTypes: true }))
      .map((entry) => ({ path: inFolder(path, entry.name), name: entry.name, kind: kindOf(entry) }))
      .sort((a, b) => a.name < b.name ? 1 : -1);
  }

  const pending = await enter(root).catch((error) => rethrow(failure("list", root, error)));
  for (let entry; (entry = pending.pop()) !== undefined;) {
    const { path } = entry;
    const report = (error: unknown) => void onError(failure("list", path, error) as Error);
    if (follow && entry.kind === "link") {
      const stats = await fs.stat(path).catch(ifMissing).catch(report);
      if (stats !== undefined) entry = { ...entry, kind: kindOf(stats) };
    }
    if (isWanted(entry)) yield entry;
    if (!recursive || entry.kind !== "folder") continue;
    // The loop's own body may have removed the folder. But one whose name is not UTF-8 is still
    // there, though no string leads to it.
    const inside = enter(path).catch(entry.name.includes("\ufffd") ? rethrow : ifMissing);
    for (const inner of await inside.catch(report) ?? []) pending.push(inner);
  }
}

function rethrow(error: unknown): never {
  throw error;
}

function kindOf(entry: Kinded): FolderEntry["kind"] {
  if (entry.isFile()) return "file";
  return entry.isDirectory() ? "folder" : entry.isSymbolicLink() ? "link" : "other";
}

function filterOf({ kind, suffix = "" }: ListFolderOptions): (entry: FolderEntry) => boolean {
  if (![undefined, "file", "folder", "link", "other"].includes(kind)) {
    const kinds = '"file", "folder", "link" or "other"';
    throw new TypeError(`Cannot ${ACTION}: kind must be ${kinds}, received ${describe(kind)}`);
  }
  const endings = [suffix].flat().map((ending) => {
    if (typeof ending === "string") return ending.toLowerCase();
    throw new TypeError(
      `Cannot ${ACTION}: a suffix must be a string, received ${describe(ending)}`,
    );
  });
  return (entry) =>
    (kind === undefined || entry.kind === kind) &&
    endings.some((ending) => entry.name.toLowerCase().endsWith(ending));
}
