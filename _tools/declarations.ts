// Reads the declaration files that `deno pack` writes. They are machine-formatted: a statement
// starts in the first column, and a member in the third.

/** What a name stands for. */
export interface Declared {
  /** Its heads, one for each overload, and its members. Each is one line. */
  lines: string[];
  /** Whether a class or function is exported as a type alone. */
  typeOnly: boolean;
}

const HEAD = /^(export )?(declare )?(abstract )?(class|interface|type|function|const|let) (\w+)/;

/** The exports of a `.d.ts` file, by name. Those of a namespace are named `space.name`. */
export function declarationsOf(file: URL): Map<string, Declared> {
  const text = Deno.readTextFileSync(file).replace(/\/\*\*[^]*?\*\/ ?/g, "");
  const open = (from: string) => declarationsOf(new URL(from.replace(/\.js$/, ".d.ts"), file));
  const exported = new Map<string, Declared>();
  const local = new Map<string, Declared>();
  const imported = new Map<string, () => Declared | undefined>();
  const lists: (() => void)[] = [];

  for (const statement of text.split(/\n(?=[a-z])/).map((each) => each.trim())) {
    const head = HEAD.exec(statement);
    const from = /from "(.*)";$/.exec(statement)?.[1];
    const star = /^export \*(?: as (\w+))? from/.exec(statement);
    const list = /^(import|export) (type )?\{([^}]*)\}/.exec(statement);
    if (head) {
      const declared = local.get(head[5]!) ?? { lines: [], typeOnly: false };
      declared.lines.push(...linesOf(statement, head[4]!));
      local.set(head[5]!, declared);
      if (head[1]) exported.set(head[5]!, declared);
    } else if (star) {
      for (const [name, each] of open(from!)) {
        exported.set(star[1] ? `${star[1]}.${name}` : name, each);
      }
    } else if (list) {
      for (const [, type, name, alias] of list[3]!.matchAll(/(type )?(\w+)(?: as (\w+))?/g)) {
        const find = () =>
          from ? open(from).get(name!) : local.get(name!) ?? imported.get(name!)?.();
        if (list[1] === "import") imported.set(alias ?? name!, find);
        else {
          lists.push(() => {
            const declared = find();
            if (!declared) throw new Error(`Cannot read ${file}: ${name} is not declared`);
            const typeOnly = Boolean(type || list[2]) &&
              !/^(interface|type) /.test(declared.lines[0]!);
            exported.set(alias ?? name!, { ...declared, typeOnly });
          });
        }
      }
    } else if (statement.startsWith("export")) {
      throw new Error(`Cannot read ${file}: unknown statement ${statement.slice(0, 60)}`);
    }
  }
  for (const resolve of lists) resolve();
  return exported;
}

function linesOf(statement: string, kind: string): string[] {
  const bare = statement.replace(/^(export )?(declare )?/, "");
  const parts = kind === "class" || kind === "interface"
    ? bare.replace(/\s*\}$/, "").split(/\n(?= {2}[^\s})\]>])/)
    : [bare];
  return parts.map((part) => part.replace(/\s+/g, " ").replace(/ ?[;{]$/, "").trim())
    .filter((line) => line !== "" && !line.startsWith("#private"));
}
