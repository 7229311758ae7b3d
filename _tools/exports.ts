// Rewrites the exports of deno.json and package.json, and the root mod.ts,
// from the files on disk.
import { generatedFiles, ROOT } from "./rooms.ts";

// Runs that overlap take turns, so an older listing never replaces a newer one.
using turn = Deno.openSync(new URL(import.meta.url));
turn.lockSync(true);

for (const [name, text] of generatedFiles()) {
  const file = new URL(name, ROOT);
  if (Deno.readTextFileSync(file) === text) continue;
  const draft = new URL(`.${name}.tmp`, ROOT);
  Deno.writeTextFileSync(draft, text);
  Deno.renameSync(draft, file);
  console.log(`Updated ${name}`);
}
