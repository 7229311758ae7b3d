// Reads what a source file imports and exports. It uses the linter's parser,
// which Deno offers only under `deno test`.
import { posix } from "node:path";
import { read } from "./rooms.ts";

/** What the layout rules need to know about one file. */
export interface ModuleFacts {
  /** Static imports and re-exports. Relative ones become paths from the root. */
  imports: string[];
  /** The files among them that it re-exports from. */
  reexports: string[];
  /** The files among those that it re-exports whole, with `export *`. */
  stars: string[];
  /** The names of values and types that it exports itself. */
  names: string[];
  /** Whether it has a `using` or `await using` declaration. */
  hasUsing: boolean;
}

/** Parses `source` as the file at `path`. */
export function moduleFacts(path: string, source = read(path)): ModuleFacts {
  const facts: ModuleFacts = {
    imports: [],
    reexports: [],
    stars: [],
    names: [],
    hasUsing: false,
  };
  const link = ({ value }: { value: string }, ...lists: string[][]) => {
    const target = value.startsWith(".") ? posix.join(posix.dirname(path), value) : value;
    for (const list of [facts.imports, ...lists]) list.push(target);
  };
  const name = (node: Deno.lint.Node | null) => {
    if (node?.type === "Identifier") facts.names.push(node.name);
  };
  const visitor: Deno.lint.LintVisitor = {
    ImportDeclaration: ({ source }) => link(source),
    ExportAllDeclaration({ source, exported }) {
      link(source, facts.reexports, exported ? [] : facts.stars);
      name(exported);
    },
    ExportNamedDeclaration({ source, specifiers, declaration, parent }) {
      if (parent.type !== "Program") return;
      if (source) link(source, facts.reexports);
      for (const { exported } of specifiers) name(exported);
      if (declaration?.type === "VariableDeclaration") {
        for (const { id } of declaration.declarations) name(id);
      } else if (declaration) name(declaration.id);
    },
    VariableDeclaration({ kind }) {
      facts.hasUsing ||= kind.endsWith("using");
    },
  };
  const plugin = { name: "facts", rules: { read: { create: () => visitor } } };
  Deno.lint.runPlugin(plugin, path, source);
  return facts;
}

/** Every name that `path` exports, through `export *` too. */
export function exportedNames(path: string): string[] {
  const { names, stars } = moduleFacts(path);
  return [...new Set([...names, ...stars.flatMap(exportedNames)])];
}
