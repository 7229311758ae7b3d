// Runs the benchmarks and prints their tables: `npm run ratios [-- NAME... --rounds=N --write]`.
//
// A name is that of a table in pool_tables.ts, or a part of a row's label or source in rows.ts.
// Without names everything runs, and the tables and charts are written into docs/. With names, only
// --write does that. A `deno bench` file runs for N rounds, two by default, and its ratio is their
// median. A script takes turns between its contenders by itself, and runs once.

import { parseArgs } from "node:util";
import { read, ROOT } from "../../_tools/rooms.ts";
import { runDeno } from "../../_tools/testing.ts";
import { type Bar, drawChart, formatRatio } from "./chart.ts";
import { isScript, measure, RUNTIMES, type Timing } from "./measure.ts";
import { POOL_TABLES } from "./pool_tables.ts";
import { type Row, ROWS } from "./rows.ts";

const PAGE = "docs/performance.md";

const { values: options, positionals: names } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "2" },
    write: { type: "boolean" },
  },
});
const writes = names.length === 0 || options.write;

function isChosen(...texts: string[]): boolean {
  const text = texts.join("\n").toLowerCase();
  return names.length === 0 ||
    names.some((name) => text.includes(name.toLowerCase()));
}

async function run(source: string): Promise<Timing[]> {
  const start = performance.now();
  const timings = await measure(source);
  console.error(
    `${source}: ${Math.round((performance.now() - start) / 1000)} s`,
  );
  return timings;
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

function toBar(row: Row, rounds: Timing[][]): Bar {
  const groups = new Set(
    rounds[0]!.map(({ group }) => group).filter((g) => row.groups.test(g)),
  );
  const ratios = [...groups].map((group) =>
    median(rounds.map((timings) => {
      const best = (names: RegExp) => {
        const matching = timings.filter((t) => t.group === group && names.test(t.name));
        return Math.min(...matching.map(({ nanoseconds }) => nanoseconds));
      };
      return best(row.peers) / best(row.ours);
    }))
  );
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

async function measureRows(rows: Row[]): Promise<Bar[]> {
  const results = new Map(rows.map(({ source }) => [source, [] as Timing[][]]));
  for (let round = 1; round <= Number(options.rounds); round++) {
    for (const [source, rounds] of results) {
      if (round > 1 && isScript(source)) continue;
      rounds.push(await run(source));
      // Fail now, rather than after the last round.
      for (const row of rows) if (row.source === source) toBar(row, rounds);
    }
  }
  return rows.map((row) => toBar(row, results.get(row.source)!));
}

/** Matches the comment that marks a table's place in the page, and the table below it. */
function placeOf(name: string): RegExp {
  return new RegExp(`(<!-- ratios: ${name} -->\n\n)((?:\\|.*\n)*)`);
}

/** The rows that the page holds, for those that did not run this time. */
function barsInPage(): Bar[] {
  const lines = placeOf("rows").exec(read(PAGE))![2]!.trim().split("\n").slice(
    2,
  );
  return lines.map((line) => {
    const [, label, against, ratio, target, verdict] = line.split("|").map((
      cell,
    ) => cell.trim());
    const [low, high = low] = ratio!.split("–").map(parseFloat);
    const bar = {
      label: label!,
      against: against!,
      target: parseFloat(target!),
    };
    // Rounding must not turn a miss into a hit, or a hit into a miss.
    const least = verdict ? Math.min(low!, bar.target * 0.9999) : Math.max(low!, bar.target);
    return { ...bar, low: least, high: high! };
  });
}

function rowLines(bars: Bar[]): string[][] {
  return [
    ["What", "Against", "Ratio", "Target", ""],
    ["---", "---", "--:", "--:", "---"],
    ...bars.map((bar) => {
      const verdict = bar.low >= bar.target ? "" : "missed";
      return [
        bar.label,
        bar.against,
        formatRatio(bar),
        `${bar.target}×`,
        verdict,
      ];
    }),
  ];
}

function toMarkdown(lines: string[][]): string {
  return lines.map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

/** Puts a table in its place in the page, and its chart in a file beside it. */
async function write(
  name: string,
  lines: string[][],
  chart?: [file: string, svg: string],
) {
  const page = read(PAGE).replace(
    placeOf(name),
    (_, mark) => mark + toMarkdown(lines),
  );
  Deno.writeTextFileSync(new URL(PAGE, ROOT), page);
  if (chart !== undefined) {
    Deno.writeTextFileSync(new URL(`docs/${chart[0]}`, ROOT), chart[1]);
  }
  await runDeno(["fmt", PAGE], { cwd: ROOT });
}

const tables = Object.entries(POOL_TABLES).filter(([name]) => isChosen(name));
const rows = ROWS.filter(({ label, source }) => isChosen(label, source));
if (tables.length + rows.length === 0) {
  throw new Error(
    `Cannot run benchmarks: no table or row matches ${names.join(" or ")}`,
  );
}

for (const [name, { script, runtimes, build }] of tables) {
  const timings: Record<string, Timing[]> = {};
  for (const runtime of runtimes ?? Object.keys(RUNTIMES)) {
    timings[runtime] = await run(`${runtime} ${script}`);
  }
  const { lines, chart } = build(timings);
  console.log(toMarkdown(lines));
  if (writes) {
    await write(
      name,
      lines,
      chart === undefined ? undefined : [`${name}.svg`, chart],
    );
  }
}

if (rows.length > 0) {
  const measured = await measureRows(rows);
  console.log(toMarkdown(rowLines(measured)));
  if (writes) {
    const known = [...measured, ...barsInPage()];
    const bars = ROWS.flatMap(({ label, against }) =>
      known.find((bar) => bar.label === label && bar.against === against) ?? []
    );
    await write("rows", rowLines(bars), ["ratios.svg", drawChart(bars)]);
  }
}
