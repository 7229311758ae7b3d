// Every export path loads, and gives the very objects that the root gives.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import * as root from "@bobbin/kit";

const { name, exports } = createRequire(import.meta.url)("@bobbin/kit/package.json");
const seen = new Set();
for (const path of Object.keys(exports)) {
  if (path === "." || path === "./package.json") continue;
  const feature = await import(name + path.slice(1));
  // The root has a family of short names, such as `layout`, as one namespace.
  const family = root[path.split("/").at(-1)];
  const home = family?.[Symbol.toStringTag] === "Module" ? family : root;
  for (const [key, value] of Object.entries(feature)) {
    if (!(key in home)) continue;
    assert.equal(value, home[key], `${path} has its own ${key}`);
    if (home === root) seen.add(key);
    if (/^class\b/.test(typeof value === "function" && value)) assert.equal(value.name, key);
  }
}
assert.deepEqual([...seen].sort(), Object.keys(root).sort());
