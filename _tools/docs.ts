// Type-checks and runs the TypeScript blocks of the manual: `deno task docs [PAGE...]`.
//
// A block is a program. One whose first line is a comment such as `// tasks.ts` gets that name, so
// that the page's other blocks can import it. One marked `ts no-eval` is only type-checked.
// One marked `recipe` is left to _tools/toolchains/recipes.mjs.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { read, ROOT } from "./rooms.ts";
import { IMPORT_MAP_FLAGS, runDeno } from "./testing.ts";

const FLAGS = [
  "--quiet",
  "--config",
  fileURLToPath(new URL("deno.json", ROOT)),
  ...IMPORT_MAP_FLAGS,
];

interface Block {
  place: string;
  folder: string;
  file: string;
  runs: boolean;
}

function extract(page: string, scratch: string): Block[] {
  const text = read(page);
  const folder = join(scratch, page.replace(/\W/g, "_"));
  Deno.mkdirSync(folder);
  return [...text.matchAll(/^ *```(\w+)(.*)\n([^]*?)^ *```$/gm)].flatMap(
    (match) => {
      const [, language, mark, code] = match as unknown as string[];
      const line = text.slice(0, match.index).split("\n").length;
      const place = `${page}:${line}`;
      if (
        !/^(ts|js|typescript|javascript)$/.test(language!) || mark === " recipe"
      ) return [];
      if (language !== "ts" || !["", " no-eval"].includes(mark!)) {
        throw new Error(`Cannot check ${place}: mark code as ts or ts no-eval`);
      }
      const file = join(
        folder,
        /^\/\/ (\w+\.ts)\b/.exec(code!)?.[1] ?? `line_${line}.ts`,
      );
      Deno.writeTextFileSync(
        file,
        code!.replaceAll('"jsr:@bobbin/', '"@bobbin/'),
        {
          createNew: true,
        },
      );
      return [{ place, folder, file, runs: mark === "" }];
    },
  );
}

async function attempt(
  place: string,
  args: string[],
  cwd?: string,
): Promise<void> {
  const { code, stdout, stderr } = await runDeno(args, {
    cwd,
    timeout: 120_000,
  });
  if (code === 0) return;
  console.error(`${place} failed\n${stdout}${stderr}`);
  Deno.exitCode = 1;
}

const pages = Deno.args.length > 0 ? Deno.args : [
  "README.md",
  "CONTRIBUTING.md",
  ...[...Deno.readDirSync(new URL("docs", ROOT))].map(({ name }) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));

const scratch = Deno.makeTempDirSync({ prefix: "bobbin-docs-" });
try {
  const blocks = pages.flatMap((page) => extract(page, scratch));
  if (blocks.length === 0) {
    throw new Error(`Cannot check ${pages.join(", ")}: there is no code`);
  }
  await attempt("Type checking", [
    "check",
    ...FLAGS,
    ...blocks.map(({ file }) => file),
  ]);
  const programs = blocks.filter(({ runs }) => runs);
  for (const { place, folder, file } of programs) {
    await attempt(place, ["run", "-A", ...FLAGS, file], folder);
  }
  console.log(`Checked ${blocks.length} blocks, and ran ${programs.length}`);
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
