// The tree that lines of `path=value` stand for.
import { describe } from "../_internal/arguments.ts";
import { SettingsReader } from "../string/_settings_reader.ts";
import { isRecord } from "./_own_fields.ts";
import {
  addField,
  markOf,
  MAX_NESTING,
  MAX_VALUES,
  setMark,
  type Source,
  type StoredFields,
} from "./_tree.ts";

/** The header of one of git's subsections, as in `[branch "v1.2"]`, whose dots are text. */
const SUBSECTION = /^[\w-]+\s+".*"$/;

/** Gets each line's path and offset. A section has no value. */
type LineVisitor = (path: string, offset: number, value?: string | null) => void;

export function parseKeyValueTree(source: Source): StoredFields {
  // A line takes at least two characters.
  if (source.text.length > MAX_VALUES * 2) checkCount(source);
  const root: StoredFields = {};
  let section = root;
  let sectionDepth = 0;

  const stepsOf = (path: string, depth: number, offset: number): string[] => {
    const steps = path.split(".", MAX_NESTING + 1);
    if (depth + steps.length > MAX_NESTING) throw source.tooDeep(offset);
    if (!path.includes("%")) return steps;
    return steps.map((step) => step.replace(/%(?:25|2E|5B)/gi, decodeURIComponent));
  };
  const enter = (fields: StoredFields, key: string, offset: number): StoredFields => {
    if (!Object.hasOwn(fields, key)) addField(source, fields, key, {}, offset);
    if (!isRecord(fields[key])) throw source.setTwice(key, offset);
    return fields[key] as StoredFields;
  };

  visitLines(source, (path, offset, value) => {
    if (value === undefined) {
      const steps = SUBSECTION.test(path) ? [path] : stepsOf(path, 1, offset);
      section = root;
      for (const step of steps) {
        section = enter(section, step, offset);
        setMark(section, markOf(section) ?? "outer section");
      }
      setMark(section, "section");
      sectionDepth = steps.length;
      return;
    }
    const steps = stepsOf(path, sectionDepth, offset);
    const key = steps.pop()!;
    const fields = steps.reduce((outer, step) => enter(outer, step, offset), section);
    if (Object.hasOwn(fields, key) && isRecord(fields[key])) throw source.setTwice(key, offset);
    addField(source, fields, key, value, offset);
  });
  return root;
}

/** Refuses a text with too many values before any of its tree is built. */
function checkCount(source: Source): void {
  let count = 0;
  // A header may come again, and makes its object only once.
  const sections = new Set<string>();
  visitLines(source, (path, offset, value) => {
    if (value === undefined) sections.add(path);
    else count++;
    if (count + sections.size > MAX_VALUES) throw source.tooMany(offset);
  });
}

function visitLines(source: Source, visit: LineVisitor): void {
  const { text } = source;
  const reader = new SettingsReader(source.action, text, source.origin, false);
  while (reader.skipToContent(true)) {
    const start = reader.at;
    if (text[start] === "[") {
      reader.at++;
      const path = reader.field("]");
      if (text[reader.at++] !== "]") throw source.error('a section has no "]"', start);
      reader.skipBlanks();
      if (!reader.atLineEnd && !reader.atComment) throw reader.error("text follows a section");
      visit(path, start);
      continue;
    }
    const path = reader.field("=");
    if (text[reader.at++] !== "=") {
      throw source.error(`expected key=value, found ${describe(path)}`, start);
    }
    reader.skipBlanks();
    const from = reader.at;
    const value = reader.value();
    visit(path, start, value === "null" && text[from] === "n" ? null : value);
  }
}
