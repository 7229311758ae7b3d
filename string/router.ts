/**
 * Calling handlers by the shape of a path.
 *
 * @module
 */
import { checkFunction, checkOptions, describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkString, Mismatch, read, TYPE_NAMES } from "./_conversion.ts";
import {
  absent,
  isRequired,
  parsePattern,
  type RouteParameters,
  type Segment,
} from "./_route_pattern.ts";
import { matchTemplate } from "./_route_template.ts";
import { splitNonEmpty } from "./split.ts";

/** How a {@linkcode Router} cuts patterns and paths. */
export interface RouterOptions {
  /** What stands between segments. The default is `"/"`. */
  separator?: string;
}

/** The route that a path leads to. */
export interface RouteMatch<Result, Context = void> {
  /** The pattern, as it was added. */
  readonly pattern: string;
  /** The converted values, by name. */
  readonly parameters: Record<string, unknown>;
  /** Calls the handler. */
  run(context: Context): Result;
}

interface Route {
  readonly pattern: string;
  readonly segments: Segment[];
  /** Its segments' ranks, joined. Of two routes, the more specific has the lesser one. */
  readonly rank: string;
  readonly handler: (parameters: never, context: never) => unknown;
}

/** A place in the tree of segments. */
interface Fork {
  literals?: Map<string, Fork>;
  /** The ways on through a parameter, the most specific first. */
  readonly edges: { rank: string; segment: Exclude<Segment, string>; fork: Fork }[];
  /** The best route for a path that ends here. */
  route?: Route;
}

/**
 * Finds the most specific pattern for a path, and calls its handler with typed values.
 *
 * A segment is literal text, or `{name}`, `{name:type}`, `{name=default}`, `{name?}` or `{name...}`
 * (all that is left). It may also mix text with required placeholders, as in `{name}-{n:int}.txt`.
 * Types are those of `fromText`. From left to right, a literal beats a mixture, a mixture a type, a
 * narrower type a wider one, and all of them a `{name...}`. The order of adding never matters, and
 * matching walks a tree of segments, so routes that do not fit the path cost nothing.
 *
 * @example
 * ```ts
 * import { Router } from "@bobbin/kit/string/router";
 * import { assertEquals } from "@std/assert";
 *
 * const router = new Router<string>()
 *   .add("hello/{name}/age/{n:int=30}", ({ name, n }) => `${name} turns ${n + 1}`)
 *   .add("hello/{words...}", ({ words }) => words.join(" "));
 * assertEquals(router.run("hello/Ada/age/36"), "Ada turns 37");
 * assertEquals(router.run("hello/Ada/age"), "Ada turns 31");
 * assertEquals(router.run("hello/Ada/age/old"), "Ada age old");
 * assertEquals(router.match("bye"), undefined);
 * ```
 */
export class Router<Result = unknown, Context = void> extends Opaque {
  readonly #separator: string;
  readonly #root: Fork = { edges: [] };
  readonly #patterns: string[] = [];

  /** Makes a router with no routes. */
  constructor(options: RouterOptions = {}) {
    super();
    checkOptions("create router", options);
    const { separator = "/" } = options;
    checkString("create router", "separator", separator);
    if (!/^[^{}]+$/.test(separator)) {
      throw new RangeError("Cannot create router: separator must not be empty or have a brace");
    }
    this.#separator = separator;
  }

  /**
   * Adds a route of up to 256 segments. A malformed pattern is a `SyntaxError`; one with the same
   * literals and types as an earlier one, a `RangeError`.
   */
  add<Pattern extends string>(
    pattern: Pattern,
    handler: (parameters: RouteParameters<Pattern>, context: Context) => Result,
  ): this {
    const segments = parsePattern("add route", pattern, this.#separator);
    checkFunction("add route", "handler", handler);
    const rank = segments.map(rankOf).join("");
    const route: Route = { pattern, segments, rank, handler };
    const forks = [this.#root];
    for (const segment of segments) forks.push(grow(forks.at(-1)!, segment));
    const rival = forks.at(-1)!.route;
    if (rival?.segments.length === segments.length) {
      throw new RangeError(
        `Cannot add route: ${describe(pattern)} has the same shape as ${describe(rival.pattern)}`,
      );
    }
    for (const fork of forks.slice(segments.filter(isRequired).length)) {
      if (fork.route === undefined || beats(route, fork.route)) fork.route = route;
    }
    this.#patterns.push(pattern);
    return this;
  }

  /**
   * The route for `path`, if there is one. Text is cut at the separator and its empty segments are
   * dropped; an array of segments is taken as it is.
   */
  match(path: string | readonly string[]): RouteMatch<Result, Context> | undefined {
    const texts = Array.isArray(path) ? path : splitNonEmpty(path as string, this.#separator);
    for (const text of texts) checkString("match route", "a segment", text);
    const values: unknown[] = [];
    const route = search(this.#root, texts, 0, values);
    if (route === undefined) return undefined;
    const entries: [string, unknown][] = [];
    route.segments.forEach((segment, at) => {
      if (typeof segment === "string") return;
      if (segment.kind === "template") {
        const inner = values[at] as unknown[];
        segment.parameters.forEach(({ name }, index) => entries.push([name, inner[index]]));
      } else entries.push([segment.name, at < texts.length ? values[at] : absent(segment)]);
    });
    const parameters = Object.fromEntries(entries);
    const { pattern, handler } = route;
    const run = (context: Context) => handler(parameters as never, context as never) as Result;
    return { pattern, parameters, run };
  }

  /**
   * Calls the handler for `path` and returns its result. If there is none, it is a `RangeError`.
   */
  run(path: string | readonly string[], context: Context): Result {
    const match = this.match(path);
    if (match !== undefined) return match.run(context);
    const text = typeof path === "string" ? path : path.join(this.#separator);
    throw new RangeError(`Cannot run route: no pattern matches ${describe(text)}`);
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { routes: this.#patterns };
  }
}

/** Text that sorts the more specific segment first, and is equal for parameters of one shape. */
function rankOf(segment: Segment): string {
  if (typeof segment === "string") return "0";
  if (segment.kind !== "template") {
    const type = String.fromCharCode(TYPE_NAMES.indexOf(segment.type));
    return (segment.kind === "rest" ? "3" : "2") + type;
  }
  // More text comes first, then narrower types. The text itself settles what is left.
  const { literals, parameters } = segment;
  const size = String(2 * 10 ** 9 - literals.join("").length);
  return `1${size}${parameters.map(rankOf).join("")}${JSON.stringify(literals)}`;
}

/** Where both could end, the route that leaves out less wins, and then the more specific. */
function beats({ segments, rank }: Route, other: Route): boolean {
  const longer = segments.length - other.segments.length;
  return longer === 0 ? rank < other.rank : longer < 0;
}

/** The fork that `segment` leads to, made if need be. */
function grow(from: Fork, segment: Segment): Fork {
  const fork: Fork = { edges: [] };
  if (typeof segment === "string") {
    from.literals ??= new Map();
    if (!from.literals.has(segment)) from.literals.set(segment, fork);
    return from.literals.get(segment)!;
  }
  const rank = rankOf(segment);
  const known = from.edges.find((edge) => edge.rank === rank);
  if (known !== undefined) return known.fork;
  from.edges.push({ rank, segment, fork });
  from.edges.sort((a, b) => a.rank < b.rank ? -1 : 1);
  return fork;
}

/** The best route for the segments from `at` on. It leaves their values in `values`. */
function search(from: Fork, texts: string[], at: number, values: unknown[]): Route | undefined {
  if (at === texts.length) return from.route;
  const literal = from.literals?.get(texts[at]!);
  let route = literal && search(literal, texts, at + 1, values);
  if (route !== undefined) return route;
  for (const { segment, fork } of from.edges) {
    if (segment.kind === "rest") {
      const items = values[at] = texts.slice(at).map((text) => read(text, segment.type));
      if (!items.some((item) => item instanceof Mismatch)) return fork.route;
      continue;
    }
    const value = values[at] = segment.kind === "template"
      ? matchTemplate(segment, texts[at]!)
      : read(texts[at]!, segment.type);
    if (value === undefined || value instanceof Mismatch) continue;
    if ((route = search(fork, texts, at + 1, values)) !== undefined) return route;
  }
  return undefined;
}
