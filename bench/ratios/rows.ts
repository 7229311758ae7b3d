/**
 * One row of the table: our benchmark against the fastest of some peers, in each matching group.
 */
export interface Row {
  label: string;
  against: string;
  /** A `deno bench` file's name less `_bench.ts`, or a runtime and a script: see measure.ts. */
  source: string;
  groups: RegExp;
  ours: RegExp;
  peers: RegExp;
  /** The least ratio that we want. */
  target: number;
}

type Cells = [label: string, groups: RegExp, target: number];

function rows(
  source: string,
  ours: RegExp,
  against: string,
  peers: RegExp,
  all: Cells[],
): Row[] {
  return all.map(([label, groups, target]) => ({
    label,
    against,
    source,
    groups,
    ours,
    peers,
    target,
  }));
}

const calls = (runtime: string) => `${runtime} pool/runtime.mjs calls`;

function pool(runtime: string, label: string): Row[] {
  const peers = runtime === "node" ? "piscina, poolifier, tinypool" : "piscina, poolifier";
  return rows(
    calls(runtime),
    /^bobbin/,
    peers,
    /^(piscina|poolifier|tinypool)/,
    [
      [
        `Pool on ${label}, 1,000 tasks at a time`,
        /\b1,000 tasks/,
        runtime === "deno" ? 25 : 10,
      ],
      [
        `Pool on ${label}, one task at a time`,
        /one task/,
        runtime === "deno" ? 10 : 3,
      ],
      [`Pool on ${label}, 1 KiB inputs`, /KiB/, 1],
      [`Pool on ${label}, 1 MiB inputs`, /MiB/, 1],
      [`Pool on ${label}, 1 ms tasks`, /\b1 ms/, 1],
    ],
  );
}

export const ROWS: Row[] = [
  ...pool("deno", "Deno"),
  ...pool("node", "Node 24"),
  ...pool("bun", "Bun"),
  ...rows(calls("deno"), /^two/, "one thread", /^one/, [
    ["Pool, 20 ms tasks on two threads", /20 ms/, 1.8],
  ]),
  ...rows("engine", /^bobbin/, "p-queue", /^p-queue/, [[
    "Engine, empty jobs",
    /./,
    2,
  ]]),
  ...rows("bullmq", /^JobEngine/, "plain BullMQ", /^plain/, [
    ["Engine on Redis, empty jobs", /added/, 0.8],
    ["Engine on Redis, results awaited", /awaited/, 0.8],
  ]),
  ...rows("bullmq", /2$/, "one process", /1$/, [[
    "Engine on Redis, two processes",
    /wait \d/,
    1.8,
  ]]),
  ...rows("node sqlite.mjs plainjob", /^bobbin/, "plainjob", /^plainjob/, [
    ["Engine on SQLite, concurrency 100", /^full, concurrency 100/, 10],
    ["Engine on SQLite, concurrency 1", /^full, concurrency 1$/, 1],
    ["Engine on SQLite, one add at a time", /^full, one add/, 0.8],
  ]),
  ...rows("channel", /^Channel, blocking/, "postMessage", /^post/, [
    ["Channel, numbers", /numbers/, 20],
    ["Channel, small objects", /objects/, 3],
    ["Channel, a record at a time", /single records/, 3],
    ["Channel, 100 records at a time", /lists/, 2],
  ]),
  ...rows("channel", /^SharedQueue/, "postMessage", /^post/, [
    ["SharedQueue, a record at a time", /single records/, 3],
    ["SharedQueue, 100 records at a time", /lists/, 2],
  ]),
  ...rows("channel", /^Channel, promises/, "multithreading", /^multi/, [
    ["Channel, numbers, awaited", /numbers/, 10],
  ]),
  ...rows("sync", /^Mutex/, "two bare atomics", /^compare/, [[
    "Mutex, blocking",
    /^blocking/,
    0.5,
  ]]),
  ...rows("sync", /^Mutex/, "async-mutex", /^async/, [
    ["Mutex, awaited", /^async/, 5],
    ["Mutex, 1,000 promises queued", /one lock/, 5],
  ]),
  ...rows("lru_cache", /^Bobbin/, "lru-cache, mnemonist", /^(lru|mne)/, [
    ["LruCache, number keys", /numbers/, 1],
    ["LruCache, string keys", /strings/, 1],
  ]),
  ...rows("hash", /^bobbin xxh3/, "fastest npm XXH3", /^[^b].* xxh3$/, [
    ["xxh3, 1 MiB", /^xxh3 1 MiB/, 1.5],
  ]),
  ...rows("hash", /^bobbin xxh3/, "fastest npm hash", /^[^b]/, [
    ["xxh3, 1 MiB", /^xxh3 1 MiB/, 1.5],
    ["xxh3, 32 B", /^xxh3 32 B/, 1],
  ]),
  ...rows("hash", /^bobbin xxh64/, "xxhash-wasm", /^xxhash-wasm/, [
    ["xxh64, 32 B to 1 MiB", /^xxh3/, 1],
  ]),
  ...rows("hash", /^bobbin/, "a plain loop", /loop/, [[
    "qhash, 1 MiB",
    /^qhash 1 MiB/,
    2,
  ]]),
  ...rows("codec", /^bobbin/, "fastest built-in", /^(to|from|Buffer)/, [
    ["Base64 encode, 1 KiB and 1 MiB", /^base64 encode 1/, 0.9],
    ["Base64 decode, 1 KiB", /^base64 decode 1 KiB/, 0.9],
    ["Base64 decode, 1 MiB", /^base64 decode 1 MiB/, 0.9],
    ["Hex both ways, 1 KiB and 1 MiB", /^hex \w+ 1/, 0.9],
  ]),
  ...rows("codec", /^bobbin/, "@std/encoding", /^@std/, [
    ["Base64 encode, 32 B to 1 MiB", /^base64 encode/, 5],
    ["Base64 decode, 32 B and 1 KiB", /^base64 decode (32|1 K)/, 5],
    ["Base64 decode, 1 MiB", /^base64 decode 1 MiB/, 5],
  ]),
  ...rows("bytes", /^bobbin/, "restructure", /^restructure/, [[
    "layout, both ways",
    /^layout/,
    3,
  ]]),
  ...rows("string", /Scanner$/, "split and Number", /Number$/, [[
    "Scanner, 10 MB",
    /^scan/,
    2,
  ]]),
  ...rows("string", /ours$/, "sprintf-js", /-js$/, [[
    "sprintf",
    /^sprintf/,
    2,
  ]]),
  ...rows("math", /bobbin$/, "gl-matrix", /matrix$/, [
    ["Mat4 multiply", /multiply/, 1],
    ["Mat4 array transforms", /^transform/, 2],
  ]),
  ...rows("match", /when$/, "ts-pattern", /pattern$/, [["when", /./, 2]]),
  ...rows("injection", /^Service/, "awilix, tsyringe", /^[at]/, [[
    "Ten transient services",
    /./,
    1,
  ]]),
  ...rows("serialize", /^Bobbin/, "superjson", /^superjson/, [
    ["serialize", /^serialize/, 2],
    ["deserialize", /^deserialize/, 2],
  ]),
];
