// The parts of Node's modules that this room uses. They load on first use, so that a browser can
// import everything.

import { describe } from "../_internal/arguments.ts";
import { builtin } from "../_internal/runtime.ts";

/** Where a file or folder is: a path, or a `file:` URL object. */
export type FilePath = string | URL;

export interface Kinded {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

export interface Stats extends Kinded {
  size: number;
  mode: number;
  uid: number;
  gid: number;
  atime: Date;
  mtime: Date;
  birthtime: Date;
}

export interface Handle {
  read(
    to: Uint8Array,
    offset: number,
    length: number,
    at: number | null,
  ): Promise<{ bytesRead: number }>;
  write(from: Uint8Array, offset: number, length: number): Promise<{ bytesWritten: number }>;
  stat(): Promise<Stats>;
  sync(): Promise<void>;
  close(): Promise<void>;
}

interface Fs {
  promises: {
    chmod(path: string, mode: number): Promise<void>;
    chown(path: string, uid: number, gid: number): Promise<void>;
    copyFile(from: string, to: string, flags: number): Promise<void>;
    link(from: string, to: string): Promise<void>;
    lstat(path: string): Promise<Stats>;
    mkdir(path: string, options: { recursive: true }): Promise<unknown>;
    open(path: string, flags: string, mode?: number): Promise<Handle>;
    readdir(path: string, options: { withFileTypes: true }): Promise<(Kinded & { name: string })[]>;
    readlink(path: string): Promise<string>;
    realpath(path: string): Promise<string>;
    rename(from: string, to: string): Promise<void>;
    stat(path: string): Promise<Stats>;
    unlink(path: string): Promise<void>;
  };
  constants: { COPYFILE_EXCL: number };
  closeSync(file: number): void;
  openSync(path: string, flags: string): number;
  readFileSync(path: string): Uint8Array;
  realpathSync(path: string): string;
  writeSync(file: number, from: Uint8Array, offset: number, length: number): number;
}

interface Modules {
  fs: Fs;
  os: { homedir(): string; tmpdir(): string };
  path: {
    sep: string;
    basename(path: string): string;
    dirname(path: string): string;
    isAbsolute(path: string): boolean;
    resolve(path: string): string;
  };
  process: { argv: string[]; execPath: string; cwd(): string };
  url: { fileURLToPath(url: URL | string): string };
}

/** One of Node's modules, which Deno and Bun also have. */
export function node<Name extends keyof Modules>(name: Name): Modules[Name] {
  const module = builtin<Modules[Name]>(`node:${name}`);
  if (module !== undefined) return module;
  throw new DOMException(`Cannot use files: this runtime has no node:${name}`, "NotSupportedError");
}

/** `path` as a string. Node would take a number as an open file, so nothing else passes. */
export function pathOf(action: string, path: FilePath): string {
  if (typeof path === "string") return path;
  if (path instanceof URL) return node("url").fileURLToPath(path);
  throw new TypeError(`Cannot ${action}: path must be a string or URL, received ${describe(path)}`);
}

/** `name` in `folder`. Unlike `join`, it leaves `..` for the system, which knows of links. */
export function inFolder(folder: string, name: string): string {
  const { sep } = node("path");
  return folder.endsWith(sep) || folder.endsWith("/") ? folder + name : folder + sep + name;
}

/** The system's code for an error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" && /^E[A-Z0-9]+$/.test(code) ? code : undefined;
}

/** Turns "nothing is there" into `undefined`, for `catch`, and throws any other error. */
export function ifMissing(error: unknown): undefined {
  if (!["ENOENT", "ENOTDIR", "ELOOP"].includes(codeOf(error)!)) throw error;
}

/** A system error that names the user's path, and not a draft's or none. It keeps its `code`. */
export function failure(action: string, path: string, cause: unknown): unknown {
  const code = codeOf(cause);
  if (code === undefined) return cause;
  const reason = (cause as Error).message
    .replace(/^E[A-Z0-9]+: |, [a-z]+( '[^]*)?$| \(os error \d+\)[^]*/g, "");
  const error = new Error(`Cannot ${action} ${path}: ${reason} (${code})`, { cause });
  return Object.assign(error, { code, path });
}
