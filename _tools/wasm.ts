/**
 * Assembles every `ROOM/_NAME.wat` into `ROOM/_NAME_wasm.ts`, which exports the
 * module as the base64 constant `NAME_WASM`. With `--check` it writes nothing,
 * and fails if a generated file is missing, different or without a source.
 *
 * Usage: `deno task wasm [--check] [FOLDER]`
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import loadWabt from "wabt";

/**
 * Kernels are compiled synchronously, and Chrome before 115 refuses that on the
 * main thread for a larger module.
 */
const MAX_BYTES = 4096;

const wabt = await loadWabt();

function assemble(path: string, source: string): Uint8Array {
  const module = wabt.parseWat(path, source);
  try {
    module.validate();
    const { buffer } = module.toBinary({ canonicalize_lebs: true });
    if (buffer.length > MAX_BYTES) {
      throw new RangeError(
        `it takes ${buffer.length} bytes, and the limit is ${MAX_BYTES}`,
      );
    }
    return buffer;
  } finally {
    module.destroy();
  }
}

function render(name: string, bytes: Uint8Array): string {
  const lines = Buffer.from(bytes).toString("base64").match(/.{1,76}/g)!;
  return `// Generated from _${name}.wat by \`deno task wasm\`. Do not edit.

/** The assembled module, ${bytes.length} bytes, in base64. */
export const ${name.toUpperCase()}_WASM: string = \`
${lines.join("\n")}
\`;
`;
}

/** Brings one room up to date, or checks it. Returns what is wrong in it. */
function buildRoom(root: string, room: string, check: boolean): string[] {
  const read = (file: string) => Deno.readTextFileSync(join(root, room, file));
  const files = [...Deno.readDirSync(join(root, room))].map((f) => f.name);
  const problems: string[] = [];
  for (const file of files.sort()) {
    const path = `${room}/${file}`;
    const generated = /^_(\w+)_wasm\.ts$/.exec(file)?.[1];
    if (generated !== undefined && !files.includes(`_${generated}.wat`)) {
      problems.push(`Cannot rebuild ${path}: _${generated}.wat is missing`);
    }
    const name = /^_(\w+)\.wat$/.exec(file)?.[1];
    if (name === undefined) continue;
    let text: string;
    try {
      text = render(name, assemble(path, read(file)));
    } catch (error) {
      problems.push(`Cannot assemble ${path}: ${(error as Error).message}`);
      continue;
    }
    const target = `_${name}_wasm.ts`;
    // Git may check files out with Windows line ends.
    if (files.includes(target) && read(target).replaceAll("\r", "") === text) {
      continue;
    }
    if (check) {
      problems.push(
        `${room}/${target} does not match ${file}: run \`deno task wasm\``,
      );
    } else {
      Deno.writeTextFileSync(join(root, room, target), text);
      console.log(`Wrote ${room}/${target}`);
    }
  }
  return problems;
}

const [root = fileURLToPath(new URL("..", import.meta.url)), ...extra] = Deno
  .args.filter((argument) => argument !== "--check");
if (root.startsWith("-") || extra.length > 0) {
  console.error("Usage: deno task wasm [--check] [FOLDER]");
  Deno.exit(2);
}
const problems = [...Deno.readDirSync(root)]
  .filter(({ isDirectory, name }) => isDirectory && !/^(\.|node_modules$|dist$)/.test(name))
  .flatMap(({ name }) => buildRoom(root, name, Deno.args.includes("--check")));
for (const problem of problems) console.error(problem);
Deno.exit(problems.length > 0 ? 1 : 0);
