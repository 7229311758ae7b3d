import { describe } from "./arguments.ts";

/** Past this many different warnings no more are given, so that they cannot fill the memory. */
const MAX_WARNINGS = 1000;

let given: Set<string> | undefined;

/** Prints a warning, unless this thread has already printed one with the same `key`. */
export function warnOnce(message: string, key: string = message): void {
  given ??= new Set();
  if (given.has(key) || given.size >= MAX_WARNINGS) return;
  given.add(key);
  const { process } = globalThis as {
    process?: { emitWarning?(text: string, type: string): void };
  };
  // Unlike the console, `emitWarning` obeys `--no-warnings` and `--trace-warnings`.
  if (process?.emitWarning) process.emitWarning(message, "BobbinWarning");
  else console.warn(`BobbinWarning: ${message}`);
}

/**
 * Warns once of each own key of `options` that is not in `known`, and names the option that was
 * probably meant: its entry in `aliases` (other libraries' names for ours), or one spelt nearly
 * alike. `owner` is what takes the options, as in `"WorkerPool"`.
 */
export function warnOfUnknownOptions(
  owner: string,
  options: object | undefined,
  known: readonly string[],
  aliases: Readonly<Record<string, string>> = {},
): void {
  for (const name of Object.keys(options ?? {})) {
    if (known.includes(name) || (options as Record<string, unknown>)[name] === undefined) continue;
    const meant = Object.hasOwn(aliases, name) ? aliases[name] : nearest(name, known);
    const advice = meant === undefined ? `its options are ${known.join(", ")}` : `use ${meant}`;
    warnOnce(`${owner} ignores the unknown option ${describe(name)}: ${advice}`);
  }
}

/** The known name that is fewest edits from `name`, if at most a third of its letters differ. */
function nearest(name: string, known: readonly string[]): string | undefined {
  let best: string | undefined;
  let fewest = Infinity;
  for (const candidate of known) {
    const allowed = Math.ceil(candidate.length / 3);
    if (Math.abs(name.length - candidate.length) > allowed) continue;
    const edits = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (edits <= allowed && edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** Levenshtein's distance, keeping one row of the table at a time. */
function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(row[j]! + 1, above[j + 1]! + 1, above[j]! + Number(a[i] !== b[j])));
    }
    above = row;
  }
  return above[b.length]!;
}
