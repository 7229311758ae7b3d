// Runs the benchmarks, prints the table of ratios, and writes it and its chart into docs/:
// `npm run ratios [-- ROUNDS]`. Each ratio is the median over the rounds, three by default.

import { fileURLToPath } from "node:url";
import { read, ROOT } from "../../_tools/rooms.ts";
import { IMPORT_MAP_FLAGS, runDeno } from "../../_tools/testing.ts";
import { type Bar, drawChart, formatRatio } from "./chart.ts";
import { type Row, ROWS } from "./rows.ts";

const PAGE = "docs/performance.md";
const TIME_LIMIT = 600_000;
/**
 * Both sides of these make the same garbage, and a mean charges its collection to whichever runs
 * next. They are compared by the 75th percentile.
 */
const STEADY = ["codec"];
const RUNTIMES: Record<string, string> = {
  node: "node24/bin/node",
  bun: ".bin/bun",
};

interface Timing {
  group: string;
  name: string;
  nanoseconds: number;
}

async function measure(source: string): Promise<Timing[]> {
  if (source in RUNTIMES) {
    const program = new URL(`_tools/ci/node_modules/${RUNTIMES[source]}`, ROOT);
    const { stdout } = await new Deno.Command(fileURLToPath(program), {
      args: ["bench/pool/runtime.mjs"],
      cwd: ROOT,
      stderr: "inherit",
      signal: AbortSignal.timeout(TIME_LIMIT),
    }).output();
    return new TextDecoder().decode(stdout).split("\n").filter(Boolean).map((
      line,
    ) => JSON.parse(line));
  }
  const args = [
    "bench",
    "-A",
    "--no-check",
    "--json",
    ...IMPORT_MAP_FLAGS,
    `bench/${source}_bench.ts`,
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
    return { group, name, nanoseconds: results[0].ok[STEADY.includes(source) ? "p75" : "avg"] };
  });
}

function toBar(row: Row, rounds: Timing[][]): Bar {
  const groups = new Set(
    rounds[0]!.map(({ group }) => group).filter((group) => row.groups.test(group)),
  );
  const ratios = [...groups].map((group) => {
    const each = rounds.map((timings) => {
      const best = (names: RegExp) =>
        Math.min(
          ...timings.filter((t) => t.group === group && names.test(t.name)).map(
            (t) => t.nanoseconds,
          ),
        );
      return best(row.peers) / best(row.ours);
    });
    return each.sort((a, b) => a - b)[(each.length - 1) >> 1]!;
  });
  if (
    ratios.length === 0 ||
    !ratios.every((ratio) => ratio > 0 && ratio < Infinity)
  ) {
    throw new Error(
      `Cannot work out "${row.label}": a benchmark of it did not run`,
    );
  }
  return { ...row, low: Math.min(...ratios), high: Math.max(...ratios) };
}

const results = new Map(ROWS.map(({ source }) => [source, [] as Timing[][]]));
for (let round = 1; round <= Number(Deno.args[0] ?? 3); round++) {
  for (const [source, rounds] of results) {
    console.error(`Round ${round}: ${source}`);
    rounds.push(await measure(source));
    // Fail now, rather than after the last round.
    for (const row of ROWS) if (row.source === source) toBar(row, rounds);
  }
}

const bars = ROWS.map((row) => toBar(row, results.get(row.source)!));
const table = [
  "| What | Against | Ratio | Target | |",
  "| --- | --- | --: | --: | --- |",
  ...bars.map((bar) => {
    const verdict = bar.low >= bar.target ? "" : "missed";
    return `| ${bar.label} | ${bar.against} | ${formatRatio(bar)} | ${bar.target}× | ${verdict} |`;
  }),
].join("\n");
console.log(table);
Deno.writeTextFileSync(new URL("docs/ratios.svg", ROOT), drawChart(bars));
Deno.writeTextFileSync(
  new URL(PAGE, ROOT),
  read(PAGE).replace(/^\| What .*(\n\|.*)*/m, table),
);
await runDeno(["fmt", PAGE], { cwd: ROOT });
