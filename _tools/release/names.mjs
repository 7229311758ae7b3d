// Every export path of the release still loads, with each name that it had.
// The release is installed beside today's package, as "released".
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const { exports } = JSON.parse(
  readFileSync("node_modules/released/package.json", "utf8"),
);

const gone = [];
let count = 0;
for (
  const path of Object.keys(exports).filter((path) => path !== "./package.json")
) {
  const [old, today] = await Promise.all(
    ["released", "@bobbin/kit"].map((name) => import(name + path.slice(1))),
  );
  for (const [name, value] of Object.entries(old)) {
    count++;
    if (typeof today[name] !== typeof value) gone.push(`${path}: ${name}`);
    if (value?.[Symbol.toStringTag] !== "Module") continue;
    for (const member of Object.keys(value)) {
      if (!(member in Object(today[name]))) {
        gone.push(`${path}: ${name}.${member}`);
      }
    }
  }
}
assert.deepEqual(gone, []);
console.log(`ok: ${count} names on the released export paths`);
