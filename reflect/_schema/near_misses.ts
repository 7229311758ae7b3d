// A field that is left out gets its default. If the text seems to hold its value after all, under a
// name or in a place that cannot be trusted, someone must be told.
import { describe } from "../../_internal/arguments.ts";
import { isRecord } from "../_own_fields.ts";
import { markOf } from "../_tree.ts";
import type { Pass } from "./core.ts";
import { Misfit } from "./misfit.ts";
import { type FieldNames, respell } from "./names.ts";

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

  for (const key of strangers) {
    const lower = key.toLowerCase();
    const name = absent.find((name) => name.toLowerCase() === lower);
    if (name !== undefined) {
      pass.at(key, () => {
        throw new Misfit(`the field ${describe(name)}`, `${describe(key)}, which differs in case`);
      }, stored);
    }
    const spelled = respell(key, pass.medium)[0]!;
    const warn = (name: string, cause: string) =>
      pass.warn(name, `${describe(name)} is left out, and ${cause}`);
    if (absent.length > 0) {
      // In `url: a?b=c`, the key runs up to the equals sign.
      const outlines = [outline(spelled), outline(spelled.split(/\s|:/, 1)[0]!)];
      const like = absent.find((name) => resembles(name, outlines, stored[key]));
      if (like !== undefined) warn(like, `${describe(key)} is not read in its place`);
    }
    // A line that is added to the end of a file falls into its last section.
    if (markOf(stored) === "section" && pass.absentAtTop.includes(spelled)) {
      warn(spelled, "is not read from within a section; move its line above the first one");
    }
    const wrapped = stored[key];
    if (strangers.length === keys.length && isRecord(wrapped)) {
      const inner = absent.find((name) => Object.hasOwn(wrapped, name));
      if (inner !== undefined) warn(inner, `is not read from within ${describe(key)}`);
    }
  }
}

/** Whether a key with one of `outlines` and the value `node` looks meant for the field `name`. */
function resembles(name: string, outlines: string[], node: unknown): boolean {
  const whole = outline(name);
  if (whole === "") return false;
  if (outlines.includes(whole)) return true;
  // `server.port` for `serverPort`, or `Server.Port` for `server.port`.
  return whole.startsWith(outlines[0]!) && isRecord(node) &&
    Object.keys(node).some((inner) => outline(outlines[0] + inner) === whole);
}

/** A name without its case, its punctuation or a plural's `s`. */
function outline(name: string): string {
  return name.normalize().toLowerCase().replace(/[^\p{L}\p{N}]+|(?<=\p{L}{2})s$/gu, "");
}
