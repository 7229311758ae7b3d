import { fileURLToPath } from "node:url";
import { ROOT } from "../../_tools/rooms.ts";
import { IMPORT_MAP_FLAGS, runDeno } from "../../_tools/testing.ts";

const TIME_LIMIT = 600_000;
/**
 * Both sides of these make the same garbage, and a mean charges its collection to whichever runs
 * next. They are compared by the 75th percentile.
 */
const STEADY = ["codec"];

const installed = (path: string) => fileURLToPath(new URL(`_tools/ci/node_modules/${path}`, ROOT));

/** The runtimes by the first word of a source, in the order of the tables. */
export const RUNTIMES: Record<string, { label: string; command: string[] }> = {
  node: {
    label: "Node 24",
    command: [
      installed("node24/bin/node"),
      "--experimental-transform-types",
      "--no-warnings",
    ],
  },
  deno: {
    label: "Deno",
    command: [Deno.execPath(), "run", "-A", ...IMPORT_MAP_FLAGS],
  },
  bun: { label: "Bun", command: [installed(".bin/bun")] },
};

/** What one contender took in one group of a benchmark. */
export interface Timing {
  group: string;
  name: string;
  nanoseconds: number;
  /** The event loop's delay in milliseconds, where that was measured. */
  delay?: number;
  /** The process's resident memory, where that was measured. */
  bytes?: number;
}

/**
 * Whether a source is a script, such as `node pool/runtime.mjs calls`, that prints a line of JSON
 * for each timing. Any other is the name of a `deno bench` file, less `_bench.ts`.
 */
export function isScript(source: string): boolean {
  return source.includes(" ");
}

/** Runs a source once. */
export function measure(source: string): Promise<Timing[]> {
  return isScript(source) ? runScript(source) : runBench(source);
}

async function runScript(source: string): Promise<Timing[]> {
  const [runtime, script, ...args] = source.split(" ");
  const [program, ...flags] = RUNTIMES[runtime!]!.command;
  const { success, stdout } = await new Deno.Command(program!, {
    args: [...flags, `bench/${script}`, ...args],
    cwd: ROOT,
    stderr: "inherit",
    signal: AbortSignal.timeout(TIME_LIMIT),
  }).output();
  if (!success) throw new Error(`Cannot run the benchmark ${source}`);
  const lines = new TextDecoder().decode(stdout).split("\n").filter(Boolean);
  return lines.map((line) => JSON.parse(line));
}

async function runBench(source: string): Promise<Timing[]> {
  const file = `bench/${source}_bench.ts`;
  const args = [
    "bench",
    "-A",
    "--no-check",
    "--json",
    ...IMPORT_MAP_FLAGS,
    file,
  ];
  const { code, stdout, stderr } = await runDeno(args, {
    cwd: ROOT,
    timeout: TIME_LIMIT,
  });
  if (code !== 0) {
    throw new Error(`Cannot run the ${source} benchmark\n${stdout}${stderr}`);
  }
  type Bench = {
    group: string;
    name: string;
    results: [{ ok: { avg: number; p75: number } }];
  };
  return JSON.parse(stdout).benches.map(({ group, name, results }: Bench) => {
    return {
      group,
      name,
      nanoseconds: results[0].ok[STEADY.includes(source) ? "p75" : "avg"],
    };
  });
}
