import { codeOf, failure, type FilePath, node, pathOf } from "../io/_files.ts";
import { readBytes } from "../io/read_bytes.ts";
import { replaceFile } from "../io/replace_file.ts";
import {
  type Format,
  type FromTextOptions,
  openSource,
  printTree,
  readDefaults,
  readDocument,
  writeTree,
} from "./_document.ts";
import { codecOf, type Schema } from "./_schema/core.ts";
import { MAX_SIZE } from "./_tree.ts";

/** A file that holds one described value. Calls on one object take effect in the order made. */
export interface SettingsFile<T> {
  /**
   * Reads the file. If there is none it gives the defaults, or rejects with the code `ENOENT` when
   * a field has no default. A damaged file is always an error.
   */
  load(options?: FromTextOptions<T>): Promise<T>;
  /**
   * Saves `value` as it is at this call, in UTF-8, making the folder if need be. The file is
   * replaced in one step, so a failure or a crash leaves the old one whole.
   */
  save(value: T): Promise<void>;
}

/** Binds a description and a format to a path. It does not touch the file. */
export function settingsFile<T>(
  path: FilePath,
  schema: Schema<T>,
  format: Format,
): SettingsFile<T> {
  const name = pathOf("open settings", path);
  codecOf("open settings", "schema", schema);
  let latest: Promise<unknown> = Promise.resolve();
  const inTurn = <Result>(step: () => Promise<Result>): Promise<Result> => {
    const result = latest.then(step);
    latest = result.catch(() => {});
    return result;
  };
  const read = () => readBytes(name, { first: MAX_SIZE + 1 });
  /** How the file was written when it was last seen whole. */
  let manner: Format | undefined;
  const mannerOf = (bytes: Uint8Array) => format.like?.(openSource(`read ${name}`, format, bytes));
  return {
    async load(options) {
      const action = `load ${name}`;
      let bytes: Uint8Array;
      try {
        bytes = await inTurn(read);
      } catch (error) {
        const defaults = codeOf(error) === "ENOENT" && readDefaults(action, schema, options);
        if (defaults) return defaults.value;
        throw error;
      }
      const value = readDocument(action, format, schema, bytes, options);
      manner = mannerOf(bytes);
      return value;
    },
    async save(value) {
      const action = `save ${name}`;
      const tree = writeTree(action, format, schema, value);
      await inTurn(async () => {
        // A file that is missing or damaged has no manner to follow, and is simply replaced.
        if (format.like) manner ??= await read().then(mannerOf).catch(() => undefined);
        const text = printTree(action, manner ?? format, tree);
        const folder = node("path").dirname(name);
        await node("fs").promises.mkdir(folder, { recursive: true }).catch((error: unknown) => {
          throw failure("save", name, error);
        });
        await replaceFile(name, text);
      });
    },
  };
}
