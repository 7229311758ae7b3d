// Helpers for tests. They work under both import maps.
import { fileURLToPath } from "node:url";

/** Milliseconds. Generous, so that only a hang reaches it on a busy machine. */
const TIME_LIMIT = 60_000;

/** The flags that give a Deno subprocess the import map of this process. */
export const IMPORT_MAP_FLAGS: readonly string[] =
  import.meta.resolve("@std/assert").startsWith("file:")
    ? ["--import-map", fileURLToPath(import.meta.resolve("./import_map.json"))]
    : [];

/** `Deno.test` with a time limit, which also interrupts a busy loop. */
export function test(
  name: string,
  fn: Deno.TestDefinition["fn"],
  options: Omit<Deno.TestDefinition, "name" | "fn"> = {},
): void {
  Deno.test({ name, fn, timeout: TIME_LIMIT, ...options });
}

/** How to run a subprocess. */
export interface RunOptions {
  /** Milliseconds until the process is killed and the call throws. */
  timeout?: number;
  /** The working folder. */
  cwd?: string | URL;
  /** Variables to add to the environment. */
  env?: Record<string, string>;
  /** All of standard input. Empty by default. */
  stdin?: string | Uint8Array;
}

/** How a subprocess ended, and what it printed. */
export interface RunResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** Runs this Deno with exactly `args`. */
export async function runDeno(
  args: string[],
  { timeout = TIME_LIMIT - 10_000, cwd, env, stdin = "" }: RunOptions = {},
): Promise<RunResult> {
  const child = new Deno.Command(Deno.execPath(), {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    child.kill("SIGKILL");
  }, timeout);
  const [output] = await Promise.all([
    child.output().finally(() => clearTimeout(timer)),
    // A program may exit without reading its input.
    new Blob([stdin as BlobPart]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const stdout = decoder.decode(output.stdout);
  const stderr = decoder.decode(output.stderr);
  if (timedOut) {
    throw new Error(
      `Cannot finish deno ${args.join(" ")}: still running after ` +
        `${timeout} ms\n${stdout}${stderr}`,
    );
  }
  return { code: output.code, stdout, stderr };
}

const CONFIG_FLAGS = [
  "--config",
  fileURLToPath(import.meta.resolve("../deno.json")),
  ...IMPORT_MAP_FLAGS,
];

/** Runs a script with `args`. Its `flags` for Deno default to `["-A"]`. */
export function runScript(
  script: URL | string,
  options: RunOptions & { args?: string[]; flags?: string[] } = {},
): Promise<RunResult> {
  const { args = [], flags = ["-A"] } = options;
  return runDeno(
    ["run", "--quiet", ...CONFIG_FLAGS, ...flags, String(script), ...args],
    options,
  );
}

/** Fails with the compiler's messages unless `fixture` type-checks. */
export async function assertChecks(fixture: URL | string): Promise<void> {
  const { code, stderr } = await runDeno(
    ["check", "--quiet", ...CONFIG_FLAGS, String(fixture)],
  );
  if (code !== 0) throw new Error(`Cannot type-check ${fixture}\n${stderr}`);
}
