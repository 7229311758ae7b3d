// Top-level code is pure, or marked so: bundles stay small without the `sideEffects` field, which
// JSR's npm build does not write. Usage, in a project that has Bobbin installed: node purity.mjs
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "rolldown";

const MANIFEST = "node_modules/@bobbin/kit/package.json";

async function bundle(program, plugins = []) {
  writeFileSync("feature.mjs", program);
  const { output: [{ code, modules }] } = await build({
    input: "feature.mjs",
    write: false,
    plugins,
    output: { minify: true, comments: false },
  });
  const files = Object.keys(modules).filter((file) => modules[file].renderedLength > 0);
  return { size: new TextEncoder().encode(code).length, files };
}

/** Of the files that a bundle kept, those kept for their own code and not for another's use. */
async function impureAmong(files) {
  const impure = [];
  for (const file of files) {
    const onlyThis = {
      name: "only",
      transform: (_, id) => ({ moduleSideEffects: id === file }),
    };
    const { size } = await bundle(`import ${JSON.stringify(file)};`, [
      onlyThis,
    ]);
    if (size > 0) impure.push(file.split("/dist/").at(-1));
  }
  return impure;
}

const original = readFileSync(MANIFEST, "utf8");
writeFileSync(
  MANIFEST,
  JSON.stringify({ ...JSON.parse(original), sideEffects: undefined }),
);
try {
  const nothing = await bundle('import "@bobbin/kit";');
  const impure = await impureAmong(nothing.files);
  assert.equal(
    nothing.size,
    0,
    `A bundler must keep top-level code of ${impure.join(", ")}`,
  );
  const { size } = await bundle('export { encodeBase64 } from "@bobbin/kit";');
  console.log(
    `Without sideEffects: the root adds nothing, and encodeBase64 is ${size} bytes`,
  );
  assert.ok(size > 0 && size < 4000);
} finally {
  writeFileSync(MANIFEST, original);
}
