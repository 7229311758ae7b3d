// Every export path loads.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const manifest = "./node_modules/@bobbin/kit/package.json";
const { name, exports } = JSON.parse(
  readFileSync(new URL(manifest, import.meta.url), "utf8"),
);
for (const path of Object.keys(exports)) await import(name + path.slice(1));
assert.notDeepEqual(Object.keys(await import(name)), []);
