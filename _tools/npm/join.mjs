// Joins the compiled modules into a few files, for the runtimes that load a package from disk.
//
// Each thread of a pool loads the package again, and each module costs it a look-up, a read and a
// compilation. Bundlers keep the separate modules, since most of them drop unused code well only
// file by file.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, isAbsolute, join, relative, sep } from "node:path";
import { rollup } from "rollup";
import { parseAst } from "rollup/parseAst";

/** A thread that runs an inline function loads this module by its URL, and checks its name. */
const INLINE_THREAD = "jobs/_pool/worker/inline_thread.js";

/** Writes an entry in `target` for each of `entries`, which are paths from `source`. */
export async function joinModules(source, target, entries) {
  const input = Object.fromEntries([
    ...entries.map((path) => [path.replace(/\.js$/, ""), join(source, path)]),
    [basename(INLINE_THREAD, ".js"), join(source, INLINE_THREAD)],
  ]);
  const bundle = await rollup({
    input,
    external: (name) => !name.startsWith(".") && !isAbsolute(name),
    treeshake: false,
    plugins: [{ name: "compact", load: (file) => compact(readFileSync(file, "utf8")) }],
    onwarn({ message }) {
      throw new Error(`Cannot join the modules: ${message}`);
    },
  });
  let chunks;
  await bundle.write({
    dir: target,
    chunkFileNames: "_[name].js",
    generatedCode: "es2015",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    onlyExplicitManualChunks: true,
    manualChunks: (file, graph) => (chunks ??= chunksByRoom(source, graph)).get(file),
  });
  // Node 24 parses the nearest package.json's export map for each module, and the root's is long.
  writeFileSync(join(target, "package.json"), '{ "type": "module", "sideEffects": false }\n');
}

/**
 * Puts each module that the root import loads in the file of its room. Rooms import only from lower
 * floors, so these files form no circle. Rollup places the rest: the features that stay out of the
 * root, and the few modules that lead to the inline thread's, which must stay a file of its own.
 */
function chunksByRoom(source, { getModuleInfo }) {
  const reach = (path, edges) => {
    const files = new Set([join(source, path)]);
    for (const file of files) for (const next of getModuleInfo(file)[edges]) files.add(next);
    return files;
  };
  const apart = reach(INLINE_THREAD, "importers");
  const roomOf = (file) => relative(source, file).split(sep)[0].replace(/^_/, "");
  return new Map(
    [...reach("mod.js", "importedIds")]
      .filter((file) => !apart.has(file))
      .map((file) => [file, roomOf(file)]),
  );
}

/**
 * Every thread keeps the text of each file, and at two bytes a character if any is past Latin-1. So
 * this drops the doc comments, which editors read from the declarations, and escapes all but ASCII.
 */
function compact(code) {
  const templates = [];
  const collect = (node, isTagged) => {
    if (node.type === "TemplateElement") templates.push({ ...node, isTagged });
    if (node.type && !code.slice(node.start, node.end).includes("`")) return;
    for (const [key, child] of Object.entries(node)) {
      if (typeof child === "object" && child !== null) collect(child, isTagged || key === "quasi");
    }
  };
  collect(parseAst(code), false);
  const templateAt = (at) => templates.find(({ start, end }) => start <= at && at < end);
  return code.replace(/(?<=^ *)\/\*\*[^]*?\*\/ ?|[\u0080-\uffff]/gm, (found, at) => {
    // What looks like a comment in a template is text, and a tag could tell an escape from it.
    if (found.length > 1) return templateAt(at) ? found : "";
    if (templateAt(at)?.isTagged) return found;
    return `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}
