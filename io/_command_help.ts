import type { Parameter } from "../string/_route_pattern.ts";
import { type Flag, kebab } from "./_command_options.ts";

const WIDTH = 80;

/** A longer label gets a line to itself. */
const LABEL_WIDTH = 30;

/** A command, or a group of them. */
export interface CommandNode {
  /** The program's name, and the words that lead here. */
  readonly path: string;
  readonly children: Map<string, CommandNode>;
  help?: string;
  flags: Flag[];
  parameters: Parameter[];
  argumentHelp?: Readonly<Record<string, string | undefined>>;
  /** A group has none. */
  run?: (values: never) => unknown;
}

type Row = [label: string, text: string];

export function argumentName({ name }: Parameter): string {
  return kebab(name).replaceAll("-", "_").toUpperCase();
}

export function usageOf({ path, parameters, children, run }: CommandNode): string {
  const names = parameters.map((parameter) => {
    const name = argumentName(parameter);
    return { required: name, optional: `[${name}]`, rest: `[${name}]...` }[parameter.kind];
  });
  const forms = run === undefined ? [] : [names];
  if (run === undefined || children.size > 0) forms.push(["COMMAND", "[ARGS]..."]);
  return `Usage: ${forms.map((form) => [path, "[OPTIONS]", ...form].join(" ")).join("\n       ")}`;
}

export function helpOf(node: CommandNode): string {
  const { help, parameters, argumentHelp = {}, flags, children } = node;
  const told = new Map(Object.entries(argumentHelp));
  const argumentRows = parameters.map((parameter): Row => [
    argumentName(parameter),
    annotated(told.get(parameter.name), [
      parameter.type !== "string" && parameter.type,
      defaultNote(parameter.fallback),
    ]),
  ]);
  const commandRows = Array.from(children, ([word, child]): Row => [
    word,
    child.help?.trim().split(/\n\s*\n|(?<=\.)\s/)[0] ?? [...child.children.keys()].join(", "),
  ]);
  return [
    usageOf(node),
    ...(help ?? "").split(/\n\s*\n/).map((text) => wrap(text, "  ", "  ")),
    table("Arguments", argumentRows.some(([, text]) => text !== "") ? argumentRows : []),
    table("Options", flags.map(optionRow)),
    table("Commands", commandRows),
  ].filter((part) => part !== "").join("\n\n");
}

function optionRow(flag: Flag): Row {
  const { type, short, long, env } = flag;
  const named = typeof type === "string" && type !== "string" ? type.toUpperCase() : "TEXT";
  const value = Array.isArray(type) ? `[${type.join("|")}]` : named;
  const negation = type === "boolean" && flag.default === true ? "[no-]" : "";
  return [
    `${short ? `-${short},` : "   "} --${negation}${long}${flag.takesValue ? ` ${value}` : ""}`,
    annotated(flag.help, [
      flag.required && "required",
      (flag.multiple || type === "count") && "repeatable",
      env && `env: ${env}`,
      defaultNote(flag.default),
    ]),
  ];
}

function defaultNote(value: unknown): string | false {
  const text = [value].flat().filter(hasText).join(", ");
  return text !== "" && `default: ${text}`;
}

/** Whether `String(value)` would tell a reader anything. */
function hasText(value: unknown): boolean {
  if (typeof value !== "object") return value !== undefined && typeof value !== "function";
  return value?.toString !== undefined && value.toString !== Object.prototype.toString;
}

function annotated(help: string = "", notes: (string | false | undefined)[]): string {
  const text = notes.filter(Boolean).join("; ");
  return text === "" ? help : `${help} [${text}]`;
}

function table(title: string, rows: Row[]): string {
  if (rows.length === 0) return "";
  const sizes = rows.map(([label]) => label.length).filter((size) => size <= LABEL_WIDTH);
  const indent = " ".repeat(Math.max(0, ...sizes) + 4);
  const lines = rows.map(([label, text]) =>
    label.length <= LABEL_WIDTH
      ? wrap(text, `  ${label}`.padEnd(indent.length), indent)
      : `  ${label}\n${wrap(text, indent, indent)}`.trimEnd()
  );
  return `${title}:\n${lines.join("\n")}`;
}

function wrap(text: string, first: string, indent: string): string {
  const lines: string[] = [];
  for (const word of text.match(/\S+/g) ?? []) {
    const line = lines.at(-1);
    if (line === undefined) lines.push(first + word);
    else if (line.length + word.length < WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(indent + word);
  }
  return lines.length === 0 ? first.trimEnd() : lines.join("\n");
}

/** `; did you mean …?`, if one of `known` is close to `typed`. */
export function suggestion(typed: string, known: string[]): string {
  const word = typed.toLowerCase().replace(/^-+/, "");
  let best = "";
  let least = Math.min(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of known) {
    const bare = candidate.toLowerCase().replace(/^-+/, "");
    if (word.length > bare.length + 2) continue;
    const edits = word.length > 2 && bare.startsWith(word) ? 1 : distance(word, bare);
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best && `; did you mean ${best}?`;
}

/** How many insertions, removals, changes and swaps of neighbours turn `a` into `b`. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1]!;
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j]! + 1,
        row[j - 1]! + 1,
        above[j - 1]! + Number(a[i - 1] !== b[j - 1]),
        swapped ? rows[i - 2]![j - 2]! + 1 : Infinity,
      );
    }
  }
  return rows[a.length]![b.length]!;
}
