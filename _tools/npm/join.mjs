// Joins the compiled modules into a few files, for the runtimes that load a package from disk.
//
// Each thread of a pool loads the package again, and each module costs it a look-up, a read and a
// compilation. Bundlers keep the separate modules, since most of them drop unused code well only
// file by file.
import { readFileSync, writeFileSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { rollup } from "rollup";
import { parseAst } from "rollup/parseAst";

/**
 * The file that each room goes in. Neighbouring floors share one, so the files form no circle. One
 * file for all would load a little sooner, but parsing it leaves each thread 3 MiB larger.
 */
const FILES = {
  _internal: "basics",
  math: "basics",
  string: "basics",
  sync: "sync_queue",
  queue: "sync_queue",
  io: "io_reflect",
  reflect: "io_reflect",
  jobs: "jobs",
};

/** A thread that runs an inline function loads this module by its URL, and checks its name. */
const INLINE_THREAD = "jobs/_pool/worker/inline_thread.js";
const INLINE_FILE = "inline_thread";

/** Writes an entry in `target` for each of `entries`, which are paths from `source`. */
export async function joinModules(source, target, entries) {
  const bundle = await rollup({
    input: Object.fromEntries(entries.map((path) => [path.slice(0, -3), join(source, path)])),
    external: (name) => !name.startsWith(".") && !isAbsolute(name),
    treeshake: false,
    plugins: [{
      name: "join",
      load: (file) => compact(readFileSync(file, "utf8")),
      buildStart() {
        // This keeps its exports under their names, though no entry imports them all.
        this.emitFile({
          type: "chunk",
          id: join(source, INLINE_THREAD),
          fileName: `${INLINE_FILE}.js`,
          preserveSignature: "allow-extension",
        });
      },
    }],
    onwarn({ message }) {
      throw new Error(`Cannot join the modules: ${message}`);
    },
  });
  let places;
  await bundle.write({
    dir: target,
    chunkFileNames: "_[name].js",
    generatedCode: "es2015",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    onlyExplicitManualChunks: true,
    manualChunks: (module, graph) => (places ??= placeModules(source, graph)).get(module),
  });
  // Node 24 parses the nearest package.json's export map for each module, and the root's is long.
  writeFileSync(join(target, "package.json"), '{ "type": "module", "sideEffects": false }\n');
}

/**
 * Names the file of each module that the root imports. Those that lead to the inline thread's module
 * go with it, or there would be a circle. Rollup places the features that stay out of the root.
 */
function placeModules(source, { getModuleInfo }) {
  const reach = (path, edges) => {
    const modules = new Set([join(source, path)]);
    for (const each of modules) for (const next of getModuleInfo(each)[edges]) modules.add(next);
    return modules;
  };
  const withInline = reach(INLINE_THREAD, "importers");
  const [_root, ...imported] = reach("mod.js", "importedIds");
  return new Map(imported.map((module) => {
    const [room] = relative(source, module).split(sep);
    return [module, withInline.has(module) ? INLINE_FILE : FILES[room]];
  }));
}

/**
 * Every thread keeps the text of each file, and at two bytes a character if any is past Latin-1. So
 * this drops indentation and doc comments, and escapes all but ASCII. Names and line breaks stay, for
 * the sake of stack traces.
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
  const waste = /^ *\/\*\*[^]*?\*\/ ?|^ *\/\/.*\n|^ +|([\u0080-\uffff])/gm;
  return code.replace(waste, (found, wide, at) => {
    // In a template, blanks and comments are text, and a tag could tell an escape from its letter.
    if (wide === undefined) return templateAt(at) ? found : "";
    if (templateAt(at)?.isTagged) return found;
    return `\\u${wide.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}
