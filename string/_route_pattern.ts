import { describe } from "../_internal/arguments.ts";
import {
  checkString,
  Mismatch,
  read,
  type TextTypeName,
  type TextValue,
  TYPE_NAMES,
} from "./_conversion.ts";

/** @internal What stands in each pair of braces. */
type Placeholders<Pattern extends string, Found = never> = Pattern extends
  `${string}{${infer Inside}}${infer Rest}` ? Placeholders<Rest, Found | Inside>
  : Found;

/** @internal `name:type`, without a default or a mark. */
type Head<Inside> = Inside extends `${infer Text}=${string}` ? Text
  : Inside extends `${infer Text}${"?" | "..."}` ? Text
  : Inside;

/** @internal The name. The first test distributes, so that no placeholder gives no name. */
type NameOf<Inside> = Inside extends string
  ? Head<Inside> extends `${infer Name}:${string}` ? Name : Head<Inside> & string
  : never;

/** @internal What one segment is read as. */
type ItemOf<Inside> = Head<Inside> extends `${string}:${infer Type}`
  ? Type extends TextTypeName ? TextValue<Type> : never
  : string;

/** @internal What the handler gets. */
type ValueOf<Inside> = Inside extends `${string}=${string}` ? ItemOf<Inside>
  : Inside extends `${string}...` ? ItemOf<Inside>[]
  : Inside extends `${string}?` ? ItemOf<Inside> | undefined
  : ItemOf<Inside>;

/** The values that a pattern such as `"user/{name}/{age:int}"` gives, by name. */
export type RouteParameters<Pattern extends string> = string extends Pattern
  ? Record<string, unknown>
  : { [Inside in Placeholders<Pattern> as NameOf<Inside>]: ValueOf<Inside> };

/** One `{…}` of a pattern. */
export interface Parameter {
  readonly name: string;
  readonly type: TextTypeName;
  /** `"optional"` covers those with a default; `"rest"` takes all that is left, if anything. */
  readonly kind: "required" | "optional" | "rest";
  readonly fallback: unknown;
}

/** A segment that mixes text and required parameters, such as `v{major:int}.{minor:int}`. */
export interface Template {
  readonly kind: "template";
  /** The text before, between and after the parameters. Only the first and last may be empty. */
  readonly literals: string[];
  readonly parameters: Parameter[];
}

/** A literal segment, a parameter, or a mixture. */
export type Segment = string | Parameter | Template;

/** Matching recurses once a segment, and once for each parameter inside one. */
const MAX_SEGMENTS = 256;

const PLACEHOLDER = /^\{([\p{L}_$][\p{L}\p{N}_$-]*)(?::(\w+))?(\?|\.\.\.|=[^{}]*)?\}$/u;

/** Reads a pattern. Empty segments are dropped. */
export function parsePattern(action: string, pattern: string, separator: string): Segment[] {
  checkString(action, "pattern", pattern);
  const segments: Segment[] = [];
  const parameters: Parameter[] = [];
  for (let at = 0, end; at < pattern.length; at = end + separator.length) {
    const refusal = (cause: string) =>
      new SyntaxError(`Cannot ${action}: in ${describe(pattern)}, ${cause} at offset ${at}`);
    end = segmentEnd(pattern, at, separator);
    if (end === at) continue;
    const text = pattern.slice(at, end);
    const segment = /[{}]/.test(text) ? parseBraces(text, refusal) : text;
    const last = parameters.at(-1);
    if (last?.kind === "rest") throw refusal(`something follows {${last.name}...}`);
    if (last?.kind === "optional" && isRequired(segment)) {
      throw refusal("a required segment follows an optional one");
    }
    for (const parameter of parametersOf(segment)) {
      if (parameters.some(({ name }) => name === parameter.name)) {
        throw refusal(`the name ${parameter.name} is used twice`);
      }
      parameters.push(parameter);
    }
    if (segments.push(segment) > MAX_SEGMENTS) {
      throw new RangeError(`Cannot ${action}: a pattern has at most ${MAX_SEGMENTS} segments`);
    }
  }
  return segments;
}

export function isRequired(segment: Segment): boolean {
  return typeof segment === "string" || segment.kind === "required" || segment.kind === "template";
}

function parametersOf(segment: Segment): Parameter[] {
  if (typeof segment === "string") return [];
  return segment.kind === "template" ? segment.parameters : [segment];
}

/** Where the segment that starts at `from` ends. Braces may hold the separator, as in a default. */
function segmentEnd(pattern: string, from: number, separator: string): number {
  let at = from;
  while (at < pattern.length && !pattern.startsWith(separator, at)) {
    at = pattern[at] === "{" ? pattern.indexOf("}", at) + 1 || pattern.length : at + 1;
  }
  return at;
}

function parseBraces(text: string, refusal: (cause: string) => Error): Parameter | Template {
  // Text and placeholders take turns, with text at both ends.
  const pieces = text.split(/(\{[^{}]*\})/);
  const literals = pieces.filter((_, at) => at % 2 === 0);
  if (literals.some((literal) => /[{}]/.test(literal))) throw refusal("a brace has no partner");
  const parameters = pieces.filter((_, at) => at % 2 === 1).map((it) =>
    parseParameter(it, refusal)
  );
  if (pieces[1] === text) return parameters[0]!;
  if (literals.slice(1, -1).includes("")) throw refusal("two placeholders have no text between");
  if (parameters.some(({ kind }) => kind !== "required")) {
    throw refusal("only a whole segment can be optional or take the rest");
  }
  if (parameters.length > MAX_SEGMENTS) {
    throw refusal(`a segment has more than ${MAX_SEGMENTS} placeholders`);
  }
  return { kind: "template", literals, parameters };
}

function parseParameter(text: string, refusal: (cause: string) => Error): Parameter {
  const match = PLACEHOLDER.exec(text);
  if (match === null) {
    throw refusal("a placeholder is not like {n}, {n:int}, {n=1}, {n?} or {n...}");
  }
  const [, name = "", written = "string", mark = ""] = match;
  const type = TYPE_NAMES.find((known) => known === written);
  if (type === undefined) throw refusal(`the type is not one of ${TYPE_NAMES.join(", ")}`);
  const fallback = mark[0] === "=" ? read(mark.slice(1), type) : undefined;
  if (fallback instanceof Mismatch) throw refusal(`the default is not ${fallback.expected}`);
  const kind = mark === "" ? "required" : mark === "..." ? "rest" : "optional";
  return { name, type, kind, fallback };
}

/** The value of a parameter for which nothing was given. */
export function absent({ kind, fallback }: Parameter): unknown {
  return kind === "rest" ? [] : fallback;
}
