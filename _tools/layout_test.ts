import { assertEquals } from "@std/assert";
import { existsSync } from "node:fs";
import { exportedNames, moduleFacts } from "./module_facts.ts";
import {
  FLOORS,
  generatedFiles,
  publicFiles,
  publicRooms,
  read,
  ROOT,
  sourceFiles,
  STANDALONE,
} from "./rooms.ts";
import { runScript, test } from "./testing.ts";

/** Globals of browsers, Node and Bun that Deno lacks, and test runners' names. */
const TAKEN_ELSEWHERE = `
  Animation Attr Bun Comment Credential Document Element Fence Highlight History
  Image Keyboard Lock LockManager Node Notification Observable Option Plugin
  Profiler Range Report Sanitizer Scheduler Scheduling Screen Selection Sensor
  Serial SharedWorker Subscriber TaskController TaskSignal Text Touch Viewport
  Worklet blur document event exports external find focus frames history length
  module open opener origin parent postMessage print require scheduler screen
  scroll status stop top window
  after afterAll afterEach assert before beforeAll beforeEach bench context
  describe expect fail it jest mock pending spyOn suite test vi
`.trim().split(/\s+/);

const PACKAGES: Record<string, string> = {
  "jobs/cron.ts": "croner",
};

const sources = new Map(sourceFiles().map((path) => [path, moduleFacts(path)]));
const roomOf = (path: string) => path.split("/")[0];
const isMod = (path: string) => path.endsWith("/mod.ts");

function mayImport(path: string, target: string): boolean {
  if (!sources.has(target)) return PACKAGES[path] === target;
  if (isMod(target) || STANDALONE.includes(target)) return false;
  const [from, to] = [roomOf(path), roomOf(target)];
  return from === to || FLOORS[to] < FLOORS[from];
}

/** The folders that have walls inside them, and the parts that each of their parts may import. */
const WALLS: Record<string, Record<string, string[]>> = {
  "jobs/_pool/": { protocol: [], host: ["protocol"], worker: ["protocol"] },
  // "." is the files in the folder itself. `stored` is what the backends with storage share.
  "jobs/_engine/": {
    ".": [],
    stored: ["."],
    memory: ["."],
    bullmq: [".", "stored"],
    sqlite: [".", "stored"],
  },
};

/** Each import that crosses a wall, also by way of files outside the walled folder. */
function breaches(files: Map<string, { imports: string[] }>): string[] {
  const found: string[] = [];
  for (const [folder, parts] of Object.entries(WALLS)) {
    const partOf = (path: string) => /^([^/]+)\//.exec(path.slice(folder.length))?.[1] ?? ".";
    for (const path of [...files.keys()].filter((path) => path.startsWith(folder))) {
      const part = partOf(path);
      if (!(part in parts)) found.push(`${path} is in no known part of ${folder}`);
      const reached = new Set(files.get(path)!.imports);
      for (const target of reached) {
        if (!target.startsWith(folder)) {
          for (const next of files.get(target)?.imports ?? []) reached.add(next);
        } else if (partOf(target) !== part && !parts[part]?.includes(partOf(target))) {
          found.push(`${path} -> ${target}`);
        }
      }
    }
  }
  return found;
}

test("moduleFacts() reads code, not comments or strings", () => {
  const source = `
    // import "./comment.ts";
    import type { A } from "../io/a.ts";
    import "node:fs";
    export * from "./b.ts";
    export * as c from "./c.ts";
    export { d as e } from "./d.ts";
    export interface F {}
    export const g = 'import "./string.ts"';
    export async function h() { await using i = g; }`;
  assertEquals(moduleFacts("jobs/x.ts", source), {
    imports: ["io/a.ts", "node:fs", "jobs/b.ts", "jobs/c.ts", "jobs/d.ts"],
    reexports: ["jobs/b.ts", "jobs/c.ts", "jobs/d.ts"],
    stars: ["jobs/b.ts"],
    names: ["c", "e", "F", "g", "h"],
    hasUsing: true,
  });
});

test("the exports are in step with the files", () => {
  const stale = [...generatedFiles()]
    .filter(([name, text]) => read(name) !== text)
    .map(([name]) => name);
  assertEquals(stale, [], "Run `deno task exports`");
});

test("deno.json and package.json name the same release", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((file) => {
    const { name, version, license } = JSON.parse(read(file));
    return { name, version, license };
  });
  assertEquals(deno, npm);
});

test("each room's mod.ts re-exports each of its features", () => {
  const missing = publicFiles().filter((path) =>
    !isMod(path) && !STANDALONE.includes(path) &&
    !sources.get(`${roomOf(path)}/mod.ts`)?.reexports.includes(path)
  );
  assertEquals(missing, []);
});

test("every entry point begins with a module doc, where JSR looks for it", () => {
  const missing = ["mod.ts", ...publicFiles()].filter((path) => {
    const comment = read(path).match(/^\/\*\*\n.*?\*\//s)?.[0] ?? "";
    const sentence = /^\/\*\*\n \* [^@\s][^@]*\.\s/;
    return !sentence.test(comment) || !comment.includes(" * @module\n");
  });
  assertEquals(missing, []);
});

function publicNames(): { name: string; path: string }[] {
  return [
    ...publicRooms().map((room) => `${room}/mod.ts`),
    ...STANDALONE.filter((path) => sources.has(path)),
  ].flatMap((path) => exportedNames(path).map((name) => ({ name, path })));
}

test("no two rooms export one name", () => {
  const all = publicNames();
  const clashes = all.filter((a) =>
    all.some((b) => a.name === b.name && roomOf(a.path) !== roomOf(b.path))
  );
  assertEquals(clashes, []);
});

test("no export shadows a global or a test runner's name", () => {
  const shadows = publicNames().filter(({ name }) =>
    name in globalThis || TAKEN_ELSEWHERE.includes(name)
  );
  assertEquals(shadows, []);
});

test("source imports only files of its own room and of lower floors", () => {
  // This also refuses static `node:` imports, which a browser cannot load.
  const refused = [...sources].flatMap(([path, { imports }]) =>
    imports
      .filter((target) => !mayImport(path, target))
      .map((target) => `${path} -> ${target}`)
  );
  assertEquals(refused, []);
});

test("breaches() finds each kind of crossing, and lets the allowed imports be", () => {
  const graph = {
    "jobs/_pool/host/a.ts": ["jobs/_pool/protocol/a.ts", "jobs/_pool/worker/a.ts"],
    "jobs/_pool/worker/a.ts": ["jobs/_pool/worker/b.ts", "jobs/public.ts"],
    "jobs/_pool/protocol/a.ts": ["jobs/_pool/worker/b.ts"],
    "jobs/_pool/stray.ts": [],
    "jobs/public.ts": ["jobs/_pool/host/b.ts"],
    "jobs/_engine/a.ts": ["jobs/_engine/b.ts", "jobs/_engine/memory/a.ts"],
    "jobs/_engine/stored/a.ts": ["jobs/_engine/a.ts", "jobs/_engine/sqlite/a.ts"],
    "jobs/_engine/sqlite/a.ts": ["jobs/_engine/stored/a.ts", "jobs/_engine/bullmq/a.ts"],
  };
  const files = new Map(Object.entries(graph).map(([path, imports]) => [path, { imports }]));
  assertEquals(breaches(files), [
    "jobs/_pool/host/a.ts -> jobs/_pool/worker/a.ts",
    "jobs/_pool/worker/a.ts -> jobs/_pool/host/b.ts",
    "jobs/_pool/protocol/a.ts -> jobs/_pool/worker/b.ts",
    "jobs/_pool/stray.ts is in no known part of jobs/_pool/",
    "jobs/_engine/a.ts -> jobs/_engine/memory/a.ts",
    "jobs/_engine/stored/a.ts -> jobs/_engine/sqlite/a.ts",
    "jobs/_engine/sqlite/a.ts -> jobs/_engine/bullmq/a.ts",
  ]);
});

test("no import crosses between host and worker, or into a backend from outside it", () => {
  assertEquals(breaches(sources), []);
});

test("imports form no circle", () => {
  const circles: string[] = [];
  const seen = new Set<string>();
  const visit = (path: string, trail: string[]) => {
    const at = trail.indexOf(path);
    if (at >= 0) circles.push([...trail.slice(at), path].join(" -> "));
    if (seen.has(path)) return;
    seen.add(path);
    for (const target of new Set(sources.get(path)?.imports)) {
      visit(target, [...trail, path]);
    }
  };
  for (const path of sources.keys()) visit(path, []);
  assertEquals(circles, []);
});

test("source has no `using`, which Node 20 cannot parse", () => {
  assertEquals(sourceFiles().filter((path) => sources.get(path)!.hasUsing), []);
});

test("importing the root needs no permission and starts nothing", async () => {
  const script = new URL("./testdata/import_root.ts", import.meta.url);
  assertEquals(await runScript(script, { flags: ["--no-prompt"] }), {
    code: 0,
    stdout: "[]\n",
    stderr: "",
  });
});

test("lock files name no registry host", () => {
  const tools = [...Deno.readDirSync(new URL("_tools", ROOT))].map(({ name }) => `_tools/${name}`);
  const withHost = [".", "bench", ...tools]
    .map((folder) => `${folder}/package-lock.json`)
    .filter((file) => existsSync(new URL(file, ROOT)) && read(file).includes('"resolved":'));
  assertEquals(withHost, []);
});
