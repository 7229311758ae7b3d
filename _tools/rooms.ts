// The layout of the source, and the files that are generated from it.
import { existsSync } from "node:fs";

/** The repository's folder. */
export const ROOT: URL = new URL("../", import.meta.url);

/** A file imports from its own room and from lower floors only. */
export const FLOORS: Readonly<Record<string, number>> = {
  _internal: 0,
  math: 1,
  string: 1,
  sync: 2,
  io: 3,
  queue: 3,
  reflect: 4,
  jobs: 5,
};

/** Features that no `mod.ts` re-exports, because they need another package or few programs
 * want their weight. */
export const STANDALONE: readonly string[] = [
  "jobs/bullmq.ts",
  "jobs/cron.ts",
  "jobs/dashboard.ts",
  "jobs/sqlite.ts",
  "reflect/xml.ts",
];

/** Reads a file by its path from the root. */
export function read(path: string): string {
  return Deno.readTextFileSync(new URL(path, ROOT));
}

/** Every published source file, as a path from the root. */
export function sourceFiles(): string[] {
  return Object.keys(FLOORS)
    .filter((room) => existsSync(new URL(room, ROOT)))
    .flatMap(sourcesIn)
    .sort();
}

function sourcesIn(folder: string): string[] {
  const entries = [...Deno.readDirSync(new URL(folder, ROOT))];
  return entries.flatMap(({ name, isDirectory }) => {
    const path = `${folder}/${name}`;
    if (isDirectory) return name === "testdata" ? [] : sourcesIn(path);
    return name.endsWith(".ts") && !name.endsWith("_test.ts") ? [path] : [];
  });
}

/** The source files that users may import: features and each room's mod.ts. */
export function publicFiles(): string[] {
  return sourceFiles().filter((path) => /^[a-z]+\/[^_./][^/]*$/.test(path));
}

/** The public rooms that have a `mod.ts`. */
export function publicRooms(): string[] {
  return publicFiles()
    .filter((path) => path.endsWith("/mod.ts"))
    .map((path) => path.split("/")[0]);
}

/** Maps each export path, such as `./sync/wait-group`, to its file. */
function exportMap<T>(target: (stem: string) => T): Record<string, T> {
  const entries = publicFiles().map((path): [string, T] => {
    const stem = path.replace(/\.ts$/, "");
    const name = stem.replace(/\/mod$/, "").replaceAll("_", "-");
    return [`./${name}`, target(stem)];
  });
  entries.sort(([a], [b]) => a < b ? -1 : 1);
  return { ".": target("mod"), ...Object.fromEntries(entries) };
}

function withFields(name: string, fields: object): string {
  return JSON.stringify({ ...JSON.parse(read(name)), ...fields }, null, 2) + "\n";
}

/** The fields of package.json that say where each export path leads. */
function npmFields(): object {
  // Node, Deno and Bun match "node", and load a few joined files. Bundlers match "module" or
  // "default", and pick from the separate modules. No resolver mixes the two.
  const exports = exportMap((stem) => ({
    types: `./dist/${stem}.d.ts`,
    module: `./dist/${stem}.js`,
    node: `./dist/node/${stem}.js`,
    default: `./dist/${stem}.js`,
  }));
  // TypeScript's node10 resolution reads no export map, only these two fields.
  const paths = Object.entries(exports).filter(([path]) => path !== ".")
    .map(([path, { types }]) => [path.slice(2), [types]]);
  return {
    exports: { ...exports, "./package.json": "./package.json" },
    types: exports["."]!.types,
    typesVersions: { "*": Object.fromEntries(paths) },
  };
}

/** The text that each generated file should hold. */
export function generatedFiles(): Map<string, string> {
  const forDeno = exportMap((stem) => `./${stem}.ts`);
  // The comment that opens mod.ts is written by hand.
  const moduleDoc = read("mod.ts").match(/^[^]*?\*\/\n/)?.[0] ?? "";
  const lines = publicRooms()
    .map((room) => `export * from "./${room}/mod.ts";\n`);
  return new Map([
    ["deno.json", withFields("deno.json", { exports: forDeno })],
    ["package.json", withFields("package.json", npmFields())],
    ["mod.ts", `${moduleDoc}\n${lines.join("") || "export {};\n"}`],
  ]);
}
