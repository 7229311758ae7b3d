// Matches a segment that mixes text and placeholders, such as `{name}-{n:int}.txt`. A regular
// expression would take time that grows as a power of the segment's length; this takes linear time.

import { Mismatch, read } from "./_conversion.ts";
import type { Template } from "./_route_pattern.ts";

/**
 * A number can hold the text that follows it at most twice, as `-1e-5` does a hyphen. So it ends at
 * one of the first three places where that text stands.
 */
const TYPED_ENDS = 3;

/** The values of the template's parameters in `text`. From the left, each takes all that it can. */
export function matchTemplate(
  { literals, parameters }: Template,
  text: string,
): unknown[] | undefined {
  const start = literals[0]!.length;
  const limit = text.length - literals.at(-1)!.length;
  if (!text.startsWith(literals[0]!) || !text.endsWith(literals.at(-1)!)) return undefined;
  /** For each parameter, what it and the later ones read from each start that was tried. */
  const tried = parameters.map(() => new Map<number, unknown[] | undefined>());
  /** Where a string parameter ends at the latest, which does not depend on where it starts. */
  const lastEnds: number[] = [];

  function valuesFrom(index: number, from: number): unknown[] | undefined {
    const known = tried[index]!;
    if (!known.has(from)) known.set(from, search(index, from));
    return known.get(from);
  }

  function valuesAfter(index: number, end: number): unknown[] | undefined {
    if (index === parameters.length - 1) return [];
    return valuesFrom(index + 1, end + literals[index + 1]!.length);
  }

  function search(index: number, from: number): unknown[] | undefined {
    for (const end of endsOf(index, from)) {
      if (end <= from) continue;
      const value = read(text.slice(from, end), parameters[index]!.type);
      const later = value instanceof Mismatch ? undefined : valuesAfter(index, end);
      if (later !== undefined) return [value, ...later];
    }
    return undefined;
  }

  /** Where the parameter may end, the latest first. */
  function endsOf(index: number, from: number): number[] {
    if (index === parameters.length - 1) return [limit];
    if (parameters[index]!.type === "string") return [lastEnds[index] ??= lastEndOf(index)];
    const ends: number[] = [];
    for (let end = from; ends.length < TYPED_ENDS; ends.unshift(end)) {
      if ((end = text.indexOf(literals[index + 1]!, end + 1)) < 0) break;
    }
    return ends;
  }

  function lastEndOf(index: number): number {
    let end = limit;
    do end = text.lastIndexOf(literals[index + 1]!, end - 1); while (
      end > start && valuesAfter(index, end) === undefined
    );
    return end;
  }

  return valuesFrom(0, start);
}
