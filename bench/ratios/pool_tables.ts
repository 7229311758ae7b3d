// The pool's own tables: payloads, the sweep over sizes, whole workloads, and a cold start.

import { formatRatio } from "./chart.ts";
import { RUNTIMES, type Timing } from "./measure.ts";
import { drawSizes, formatSize, type Panel } from "./size_chart.ts";

/** A table that one script fills, by running on each runtime. */
export interface PoolTable {
  script: string;
  /** The runtimes to run it on, if not all. */
  runtimes?: string[];
  /** Takes the timings by runtime. Gives the table's lines, and a chart if it has one. */
  build(
    timings: Record<string, Timing[]>,
  ): { lines: string[][]; chart?: string };
}

/** The least ratio that we want on Node and Deno, where it is not 1. */
const TARGETS: Record<string, number> = {
  "{a, b} with a timeout": 5,
  "10 records": 3,
  "300 records": 2,
  "10,000 records": 1.5,
  "10,000 numbers": 2,
};

function targetOf(group: string, runtime: string): number {
  if (runtime !== "bun") return TARGETS[group] ?? 1;
  return group.includes("timeout") ? 2 : 0.8;
}

function groupsOf(timings: Record<string, Timing[]>): string[] {
  return [...new Set(Object.values(timings).flat().map(({ group }) => group))];
}

function find(
  timings: Timing[],
  group: string,
  name: string,
): Timing | undefined {
  return timings.find((timing) => timing.group === group && timing.name === name);
}

/** The time of the fastest other pool, over ours. */
function ratioOf(timings: Timing[], group: string): number {
  const peers = timings.filter((timing) => timing.group === group && timing.name !== "bobbin");
  const best = Math.min(...peers.map(({ nanoseconds }) => nanoseconds));
  return best / find(timings, group, "bobbin")!.nanoseconds;
}

const times = (ratio: number) => formatRatio({ low: ratio, high: ratio });
const figure = (value: number) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

const payloads: PoolTable = {
  script: "pool/runtime.mjs payloads",
  build(timings) {
    const pools = ["bobbin", "piscina", "poolifier", "tinypool"];
    const lines = [
      [
        "Payload",
        "Runtime",
        "Bobbin",
        ...pools.slice(1),
        "Ratio",
        "Target",
        "",
      ],
      ["---", "---", ...pools.map(() => "--:"), "--:", "--:", "---"],
    ];
    for (const group of groupsOf(timings)) {
      for (const [runtime, own] of Object.entries(timings)) {
        const cells = pools.map((name) => find(own, group, name))
          .map((timing) => timing ? figure(timing.nanoseconds / 1000) : "");
        const [ratio, target] = [ratioOf(own, group), targetOf(group, runtime)];
        const verdict = ratio >= target ? "" : "missed";
        const label = group.replace("{a, b}", "`{a, b}`");
        lines.push([
          label,
          RUNTIMES[runtime]!.label,
          ...cells,
          times(ratio),
          `${target}×`,
          verdict,
        ]);
      }
    }
    return { lines };
  },
};

const sweep: PoolTable = {
  script: "pool/runtime.mjs sweep",
  build(timings) {
    const words = groupsOf(timings).map((group) => group.split(" "));
    const kinds = [...new Set(words.map(([kind]) => kind!))];
    const sizes = [...new Set(words.map(([, size]) => Number(size)))];
    const panels: Panel[] = kinds.map((kind) => ({
      title: kind[0]!.toUpperCase() + kind.slice(1),
      series: Object.entries(timings).map(([runtime, own]) => ({
        label: RUNTIMES[runtime]!.label,
        ratios: sizes.map((size) => ratioOf(own, `${kind} ${size}`)),
      })),
    }));
    const lines = [
      ["Payload", "Runtime", ...sizes.map(formatSize)],
      ["---", "---", ...sizes.map(() => "--:")],
      ...panels.flatMap(({ title, series }) =>
        series.map(({ label, ratios }) => [title, label, ...ratios.map(times)])
      ),
    ];
    return { lines, chart: drawSizes(sizes, panels) };
  },
};

const workloads: PoolTable = {
  script: "pool/workloads.mjs",
  build(timings) {
    const lines = [
      ["Workload", "Runtime", "Bobbin", "piscina", "Main thread alone"],
      ["---", "---", "--:", "--:", "--:"],
    ];
    for (const group of groupsOf(timings)) {
      for (const [runtime, own] of Object.entries(timings)) {
        const cells = ["bobbin", "piscina", "main thread"].map((name) => {
          const { nanoseconds, delay } = find(own, group, name)!;
          return `${figure(1e9 / nanoseconds)}/s, ${delay!.toFixed(1)} ms`;
        });
        lines.push([group, RUNTIMES[runtime]!.label, ...cells]);
      }
    }
    return { lines };
  },
};

/** Its script starts the runtimes itself, and names a group after each. */
const coldStart: PoolTable = {
  script: "cold_start/main.mjs",
  runtimes: ["node"],
  build(timings) {
    const measures = [
      { label: "First result, ms", key: "nanoseconds", unit: 1e6, target: 0.5 },
      { label: "Memory, MiB", key: "bytes", unit: 2 ** 20, target: 0.8 },
    ] as const;
    const lines = [
      ["Cold start", "Runtime", "Bobbin", "piscina", "Ratio", "Target", ""],
      ["---", "---", "--:", "--:", "--:", "--:", "---"],
    ];
    for (const { label, key, unit, target } of measures) {
      for (const group of groupsOf(timings)) {
        const of = (name: string) => find(timings.node!, group, name)![key]! / unit;
        const ratio = of("piscina") / of("bobbin");
        const cells = [
          figure(of("bobbin")),
          figure(of("piscina")),
          times(ratio),
          `${target}×`,
        ];
        lines.push([label, group, ...cells, ratio >= target ? "" : "missed"]);
      }
    }
    return { lines };
  },
};

/** By the name that selects a table, marks its place in the page, and names its chart's file. */
export const POOL_TABLES: Record<string, PoolTable> = {
  payloads,
  sizes: sweep,
  workloads,
  cold: coldStart,
};
