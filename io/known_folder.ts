/**
 * The temporary, home, working and program folders.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { ifMissing, node } from "./_files.ts";

/**
 * The absolute path of a well-known folder, with no slash at its end. `"program"` is the folder of
 * the script that started this thread, through any links. For a compiled program, or one with no
 * script on disk, it is the folder of the executable.
 *
 * @example
 * ```ts
 * import { knownFolder } from "@bobbin/kit/io/known-folder";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(knownFolder("working"), Deno.cwd());
 * ```
 */
export function knownFolder(name: "temp" | "home" | "working" | "program"): string {
  const { dirname, resolve } = node("path");
  if (name === "temp") return resolve(node("os").tmpdir());
  if (name === "home") return resolve(node("os").homedir());
  if (name === "working") return node("process").cwd();
  if (name === "program") return dirname(scriptPath() ?? node("process").execPath);
  const names = '"temp", "home", "working" or "program"';
  throw new TypeError(`Cannot find folder: name must be ${names}, received ${describe(name)}`);
}

function scriptPath(): string | undefined {
  // A compiled program's script is in a file system of its own, which holds none of the user's
  // files.
  if ((globalThis as { Deno?: { build: { standalone?: boolean } } }).Deno?.build.standalone) return;
  const script = node("process").argv[1];
  if (script === undefined || /^(\/\$bunfs|B:.~BUN)/.test(script)) return;
  try {
    return node("fs").realpathSync(script);
  } catch (error) {
    ifMissing(error);
    // Node runs `node app` as app.js.
    return node("path").isAbsolute(script) ? script : undefined;
  }
}
