/**
 * What the program is running on.
 *
 * @module
 */
import type { Endian } from "../_internal/bytes.ts";
import { builtin, runtime } from "../_internal/runtime.ts";
import { envHint, host, isGranted } from "./_host.ts";

/** Facts about the runtime and the machine. */
export interface PlatformInfo {
  /** The JavaScript runtime. */
  readonly runtime: "deno" | "node" | "bun" | "browser";
  /** The runtime's version, such as `"20.16.0"`, or `""` in a browser. */
  readonly version: string;
  /**
   * `"linux"`, `"macos"`, `"windows"`, `"android"`, `"ios"`, another system's name, or `"unknown"`.
   */
  readonly os: string;
  /** The processor as Node names it, such as `"x64"` or `"arm64"`, or `"unknown"` in a browser. */
  readonly arch: string;
  /** The processor's byte order, which is that of typed arrays. */
  readonly endian: Endian;
  /** Whether an inspector is listening, `BOBBIN_DEBUG` is on, or `NODE_ENV` is `development`. */
  readonly debug: boolean;
}

/**
 * Describes the runtime and the machine, in the same words on every runtime. It needs no
 * permission: on Deno, a variable that may not be read counts as unset.
 *
 * @example
 * ```ts
 * import { platformInfo } from "@bobbin/kit/io/platform";
 * import { assertEquals } from "@std/assert";
 *
 * const { runtime, version } = platformInfo();
 * assertEquals([runtime, version], ["deno", Deno.version.deno]);
 * ```
 */
export function platformInfo(): PlatformInfo {
  const name = runtime();
  const { Deno, navigator, process } = host();
  const browser = name === "browser";
  return {
    runtime: name,
    version: browser ? "" : Deno?.version.deno ?? process?.versions?.[name] ?? "",
    os: browser ? browserSystem(navigator?.userAgent ?? "") : systemName(process?.platform),
    arch: browser ? "unknown" : process?.arch ?? "unknown",
    endian: new Uint8Array(new Uint16Array([1]).buffer)[0] === 1 ? "little" : "big",
    debug: isDebug(),
  };
}

function systemName(platform = "unknown"): string {
  return platform === "win32" ? "windows" : platform === "darwin" ? "macos" : platform;
}

function browserSystem(agent: string): string {
  // Android also says Linux, and iOS also says Mac.
  if (/Android/.test(agent)) return "android";
  if (/iPhone|iPad|iPod/.test(agent)) return "ios";
  if (/Windows/.test(agent)) return "windows";
  if (/Mac/.test(agent)) return "macos";
  return /Linux|CrOS/.test(agent) ? "linux" : "unknown";
}

function isDebug(): boolean {
  const choice = envHint("BOBBIN_DEBUG")?.trim();
  if (choice) return !/^(0|false|no|off)$/i.test(choice);
  if (envHint("NODE_ENV") === "development") return true;
  if (host().process?.execArgv?.some((flag) => /^--inspect(-brk|-wait)?(=|$)/.test(flag))) {
    return true;
  }
  try {
    return isGranted({ name: "sys", kind: "inspector" }) &&
      builtin<{ url(): string | undefined }>("node:inspector")?.url() !== undefined;
  } catch {
    // Node can be built without an inspector.
    return false;
  }
}
