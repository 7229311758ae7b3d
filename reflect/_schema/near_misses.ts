// A field that is left out gets its default. If the text seems to hold its value after all, under a
// name or in a place that cannot be trusted, someone must be told.
import { describe } from "../../_internal/arguments.ts";
import { isRecord } from "../_own_fields.ts";
import { markOf } from "../_tree.ts";
import type { Pass } from "./core.ts";
import { Misfit } from "./misfit.ts";
import { type FieldNames, outline, respell } from "./names.ts";

/** How many unrelated keys, and how long a one, a description remembers. */
const MAX_REMEMBERED = 256;

/** Refuses `Port` in place of `port`, and warns of the keys that are less surely a mistake. */
export function checkNearMisses(
  stored: Record<string, unknown>,
  names: FieldNames,
  pass: Pass,
): void {
  const { fields } = names;
  const keys = Object.keys(stored);
  const strangers = keys.filter((key) => !fields.has(key));
  if (pass.depth > 0 && strangers.length === 0) return;
  const absent = [...fields.keys()].filter((name) => !Object.hasOwn(stored, name));
  if (pass.depth === 0) pass.absentAtTop = absent;

  const warn = (name: string, cause: string) =>
    pass.warn(name, `${describe(name)} is left out, and ${cause}`);
  for (const key of strangers) {
    if (absent.length > 0 && !names.unrelated.has(key)) {
      const like = checkSpelling(key, stored, absent, names, pass);
      if (like !== undefined) warn(like, `${describe(key)} is not read in its place`);
    }
    // A line that is added to the end of a file falls into its last section.
    const spelled = markOf(stored) === "section" ? respell(key, pass.medium)[0]! : undefined;
    if (spelled !== undefined && pass.absentAtTop.includes(spelled)) {
      warn(spelled, "is not read from within a section; move its line above the first one");
    }
    const wrapped = stored[key];
    if (strangers.length === keys.length && isRecord(wrapped)) {
      const inner = absent.find((name) => Object.hasOwn(wrapped, name));
      if (inner !== undefined) warn(inner, `is not read from within ${describe(key)}`);
    }
  }
}

/** Throws if `key` is an `absent` field in another case, or gives the one that it looks meant for. */
function checkSpelling(
  key: string,
  stored: Record<string, unknown>,
  absent: string[],
  names: FieldNames,
  pass: Pass,
): string | undefined {
  const lower = key.toLowerCase();
  const name = absent.find((name) => name.toLowerCase() === lower);
  if (name !== undefined) {
    pass.at(key, () => {
      throw new Misfit(`the field ${describe(name)}`, `${describe(key)}, which differs in case`);
    }, stored);
  }
  const spelled = respell(key, pass.medium)[0]!;
  const whole = outline(spelled);
  // In `url: a?b=c`, the key runs up to the equals sign.
  const firstWord = outline(spelled.split(/\s|:/, 1)[0]!);
  // A shell has more words to put before a name than are read, such as `readonly` and `local`.
  const lastWord = pass.medium === "key-values" ? outline(spelled.split(/\s/).at(-1)!) : whole;
  const related = [...names.outlines].filter(([name, form]) =>
    form.startsWith(whole) || form === firstWord || form === lastWord ||
    name.toLowerCase() === lower || isFlattened(whole, name, names)
  );
  // A key with any of these signs is respelled by its medium, and so is never remembered.
  const isPlain = !/[:[\s]/.test(key) && key.length <= MAX_REMEMBERED;
  if (related.length === 0 && isPlain && names.unrelated.size < MAX_REMEMBERED) {
    names.unrelated.add(key);
  }
  // `server.port` may be meant for `serverPort`, and `Server.Port` for `server.port`.
  const node = stored[key];
  const joined = related.length > 0 && isRecord(node)
    ? Object.keys(node).map((inner) => outline(whole + inner))
    : [];
  const outlines = [whole, firstWord, lastWord, ...joined].filter(Boolean);
  return related.find(([name, form]) =>
    absent.includes(name) && (outlines.includes(form) || isFlattened(whole, name, names))
  )?.[0];
}

/** Whether the outline `whole` joins `name` and a field within it, as that of `SERVER_PORT` does. */
function isFlattened(whole: string, name: string, names: FieldNames): boolean {
  if (!whole.startsWith(names.outlines.get(name)!)) return false;
  const layout = names.fields.get(name)!.layout?.();
  return layout?.kind === "object" &&
    [...layout.names.fields.keys()].some((inner) => outline(`${name} ${inner}`) === whole);
}
