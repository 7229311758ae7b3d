/**
 * Joins the files in `jobs/_dashboard/page/` into one document, and writes it with its content
 * security policy to `jobs/_dashboard/page_inlined.ts`. With `--check` it writes nothing, and fails
 * if that file is different.
 *
 * Usage: `deno task dashboard [--check]`
 *
 * @module
 */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { read, ROOT } from "./rooms.ts";

const FOLDER = "jobs/_dashboard/page";
const TARGET = "jobs/_dashboard/page_inlined.ts";
const IMPORT = /^import [^;]* from "\.\/([\w.]+)";\n/gm;

/** A module after all that it imports. They share one scope, so their top-level names must differ. */
function join(file: string, seen: Set<string>): string {
  if (seen.has(file)) return "";
  seen.add(file);
  const source = read(`${FOLDER}/${file}`);
  const imported = [...source.matchAll(IMPORT)].map((match) => join(match[1]!, seen));
  return imported.join("") +
    source.replace(IMPORT, "").replace(/^export /gm, "");
}

/** Drops indentation, empty lines, and comments that have a line to themselves. */
function squeeze(source: string): string {
  return source.split("\n").map((line) => line.trim())
    .filter((line) => line !== "" && !/^(\/\/|\/\*.*\*\/$)/.test(line)).join(
      "\n",
    );
}

function hashOf(source: string): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

const script = squeeze(join("main.js", new Set()));
const style = squeeze(read(`${FOLDER}/style.css`)).replaceAll("\n", " ");
const html = squeeze(read(`${FOLDER}/index.html`))
  .replace(
    '<link rel="stylesheet" href="style.css">',
    () => `<style>${style}</style>`,
  )
  .replace(' src="main.js">', () => `>${script}`);
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)}`,
  `style-src ${hashOf(style)}`,
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

const text = `// deno-fmt-ignore-file
// Generated from page/ by \`deno task dashboard\`. Do not edit.

/** Allows the page's own script and style, and requests to its own origin. */
export const PAGE_POLICY: string = ${JSON.stringify(policy)};

/** The whole page. */
export const PAGE_HTML: string = ${JSON.stringify(html)};
`;

if (!Deno.args.includes("--check")) {
  Deno.writeTextFileSync(new URL(TARGET, ROOT), text);
} else if (!existsSync(new URL(TARGET, ROOT)) || read(TARGET) !== text) {
  console.error(
    `${TARGET} does not match ${FOLDER}: run \`deno task dashboard\``,
  );
  Deno.exit(1);
}
