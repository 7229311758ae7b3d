// A file is replaced by finishing a draft beside it and renaming that over it, which is one step
// for every reader.

import { codeOf, ifMissing, inFolder, node, type Stats } from "./_files.ts";

/** As many links as Linux follows. */
const MAX_LINKS = 40;

/** The file that writing to `path` would change, through any links, and its state if it exists. */
export async function destination(action: string, path: string): Promise<[string, Stats?]> {
  const fs = node("fs").promises;
  const { dirname, isAbsolute } = node("path");
  let target = path;
  for (let links = 0; links < MAX_LINKS; links++) {
    const stats = await fs.lstat(target).catch(ifMissing);
    if (stats === undefined || stats.isFile()) return [target, stats];
    if (!stats.isSymbolicLink()) {
      const kind = stats.isDirectory() ? "a folder" : "a device, a pipe or a socket";
      throw new TypeError(`Cannot ${action}: ${path} is ${kind}`);
    }
    const next = await fs.readlink(target);
    target = isAbsolute(next) ? next : inFolder(dirname(target), next);
  }
  throw Object.assign(new Error("too many symbolic links"), { code: "ELOOP" });
}

/** Gives `use` an unused path beside `target`, and removes whatever it leaves there. */
export async function withDraft<T>(target: string, use: (draft: string) => Promise<T>): Promise<T> {
  // Not named after the target, whose name may be as long as names can be.
  const draft = inFolder(node("path").dirname(target), `.${crypto.randomUUID()}.tmp`);
  try {
    return await use(draft);
  } finally {
    await node("fs").promises.unlink(draft).catch(() => {});
  }
}

/** Puts a finished draft in the place of `target`, with the permissions of the `old` file there. */
export async function publish(
  draft: string,
  target: string,
  old: Stats | undefined,
): Promise<void> {
  const fs = node("fs").promises;
  if (old !== undefined) {
    // Only a privileged process can give a file away.
    await fs.chown(draft, old.uid, old.gid).catch(() => {});
    await fs.chmod(draft, old.mode & 0o777).catch((error) => {
      // Some file systems have no permissions.
      if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(codeOf(error)!)) throw error;
    });
  }
  await renameOver(() => fs.rename(draft, target), node("path").sep === "\\");
}

/** The pauses between tries of a rename, in milliseconds: 1.3 seconds in all. */
const RENAME_PAUSES = [10, 20, 40, 80, 160, 320, 640];

/**
 * Runs `rename`. Windows refuses one while a reader, an indexer or a virus scanner has either file
 * open, which seldom lasts, so there it is tried again.
 */
export async function renameOver(rename: () => Promise<void>, onWindows: boolean): Promise<void> {
  for (const pause of onWindows ? RENAME_PAUSES : []) {
    try {
      return await rename();
    } catch (error) {
      if (!["EPERM", "EACCES", "EBUSY"].includes(codeOf(error)!)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  await rename();
}
