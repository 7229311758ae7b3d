// Holds the public API to its record, _tools/api.txt. `deno task api` adds what is new, and
// `--check` only compares. Both fail if a recorded line is gone, since that may break a released
// program. Where a change only widens a declaration, delete its old line from the record by hand.

import { declarationsOf } from "./declarations.ts";
import { read, ROOT } from "./rooms.ts";

const RECORD = "_tools/api.txt";

/** One line for each name of each export path, and one for each declaration and member. */
function describeApi(): Set<string> {
  const names: string[] = [];
  const shapes: string[] = [];
  const { exports } = JSON.parse(read("package.json"));
  for (const [path, { types }] of Object.entries<{ types: string }>(exports)) {
    // A test holds the root to be the sum of the rooms.
    if (path === "." || path === "./package.json") continue;
    for (const [name, { lines, typeOnly }] of declarationsOf(new URL(types, ROOT))) {
      names.push(`${path} exports ${typeOnly ? "type " : ""}${name}`);
      shapes.push(...lines.map((line) => `${name}: ${line}`));
    }
  }
  return new Set([...names.sort(), ...shapes.sort()]);
}

const current = describeApi();
const recorded = new Set(read(RECORD).split("\n").filter(Boolean));
const gone = [...recorded.difference(current)];
const added = [...current.difference(recorded)];

if (gone.length > 0) {
  console.error(`Cannot accept the API: these were removed or changed\n${gone.join("\n")}`);
  Deno.exitCode = 1;
} else if (added.length > 0 && Deno.args.includes("--check")) {
  console.error(`Cannot accept the API: record these with \`deno task api\`\n${added.join("\n")}`);
  Deno.exitCode = 1;
} else {
  Deno.writeTextFileSync(new URL(RECORD, ROOT), [...current].join("\n") + "\n");
}
