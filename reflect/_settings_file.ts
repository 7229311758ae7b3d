import { codeOf, failure, type FilePath, node, pathOf } from "../io/_files.ts";
import { readBytes } from "../io/read_bytes.ts";
import { replaceFile } from "../io/replace_file.ts";
import {
  type Format,
  type FromTextOptions,
  readDefaults,
  readDocument,
  writeDocument,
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
  return {
    async load(options) {
      const action = `load ${name}`;
      let bytes: Uint8Array;
      try {
        bytes = await inTurn(() => readBytes(name, { first: MAX_SIZE + 1 }));
      } catch (error) {
        const defaults = codeOf(error) === "ENOENT" && readDefaults(action, schema, options);
        if (defaults) return defaults.value;
        throw error;
      }
      return readDocument(action, format, schema, bytes, options);
    },
    async save(value) {
      const text = writeDocument(`save ${name}`, format, schema, value);
      await inTurn(async () => {
        const folder = node("path").dirname(name);
        await node("fs").promises.mkdir(folder, { recursive: true }).catch((error: unknown) => {
          throw failure("save", name, error);
        });
        await replaceFile(name, text);
      });
    },
  };
}
