import { builtin } from "../_internal/runtime.ts";
import { captureFrames, formatFrame } from "../_internal/stack.ts";
import { envHint, isGranted } from "../io/_host.ts";
import { recentTraceLines } from "../io/_recent_trace.ts";
import { platformInfo } from "../io/platform.ts";
import { plainText } from "./_plain_text.ts";
import { formatError } from "./format_error.ts";

interface Files {
  mkdirSync(path: string, options: object): unknown;
  writeFileSync(path: string, text: string, options: object): void;
}

/** The part of `node:process` that dumps and crashes need. */
export interface Process {
  pid: number;
  uptime(): number;
  memoryUsage(): Record<string, number>;
  exit(code: number): never;
  listenerCount(event: string): number;
  on(event: string, listener: (...args: never[]) => void): unknown;
  off(event: string, listener: (...args: never[]) => void): unknown;
}

/** Where this thread's dumps go. Unset, that is the folder for temporary files. */
export const dumpSettings: { folder?: string } = {};

function temporaryFolder(): string {
  // os.tmpdir() would ask for a permission on Deno, and nobody may be there to answer.
  return platformInfo().os === "windows"
    ? envHint("TEMP") || envHint("TMP") || "."
    : envHint("TMPDIR") || "/tmp";
}

function dumpText(title: string, error: unknown, process: Process, time: string): string {
  const { runtime, version, os, arch } = platformInfo();
  const mebibytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  const sections = {
    "Error": [formatError(error, { stack: true })],
    "Stack": captureFrames(2, 64).map((frame) => plainText(`at ${formatFrame(frame)}`)),
    "Platform": [
      `runtime: ${runtime} ${version}`,
      `system: ${os} ${arch}`,
      `process: ${process.pid}`,
      `uptime: ${process.uptime().toFixed(3)} s`,
    ],
    "Memory": Object.entries(process.memoryUsage()).map(([name, n]) => `${name}: ${mebibytes(n)}`),
    "Recent trace lines": recentTraceLines().map(plainText),
  };
  // Indented, so that no text from outside can pass for a heading.
  const body = Object.entries(sections).map(([heading, lines]) =>
    `${heading}\n${(lines.join("\n") || "(none)").replace(/^/gm, "  ")}\n`
  );
  return [`${title} at ${time}\n`, ...body].join("\n");
}

/** Writes a dump to a new file that only this user can read, and returns its path. */
export function createDump(title: string, error: unknown): string {
  const files = builtin<Files>("node:fs");
  const process = builtin<Process>("node:process");
  if (!files || !process) throw new TypeError("Cannot write dump: this runtime has no files");
  const folder = dumpSettings.folder ?? temporaryFolder();
  if (!isGranted({ name: "write", path: folder })) {
    throw new Error(`Cannot write dump: no permission to write to ${folder}`);
  }
  const time = new Date().toISOString();
  const unique = crypto.randomUUID().slice(0, 8);
  const name = `dump-${time.replace(/[-:.]/g, "")}-${process.pid}-${unique}.txt`;
  const path = builtin<{ join(...parts: string[]): string }>("node:path")!.join(folder, name);
  files.mkdirSync(folder, { recursive: true });
  files.writeFileSync(path, dumpText(title, error, process, time), { flag: "wx", mode: 0o600 });
  return path;
}

/**
 * Writes a dump and says where. It never throws, because that would hide the failure it is about.
 */
export function leaveDump(title: string, error: unknown): string | undefined {
  if (!builtin("node:fs")) return undefined;
  try {
    const path = createDump(title, error);
    console.error("%s", `Wrote a dump to ${path}`);
    return path;
  } catch (failure) {
    console.error("%s", `Wrote no dump: ${formatError(failure)}`);
    return undefined;
  }
}
