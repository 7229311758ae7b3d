import { checkInteger, describe } from "./arguments.ts";

/** The default priority levels, from first served to last. */
export type Priority = "highest" | "high" | "normal" | "low" | "lowest";

/** How priorities are named and shared out. */
export interface PriorityOptions<P extends string = Priority> {
  /**
   * The levels, highest first, each with its ratio: how many turns it takes before the level below gets
   * one. A ratio of 0 means "only when all above is empty"; no other level can starve. The default is
   * highest 3, high 3, normal 3, low 3, lowest 1.
   */
  levels?: readonly (readonly [name: P, ratio: number])[];
  /** The level of what names none. The default is `"normal"`, or without one, the middle level. */
  defaultPriority?: NoInfer<P>;
}

const DEFAULT_LEVELS = [["highest", 3], ["high", 3], ["normal", 3], ["low", 3], ["lowest", 1]];

/** Checked priority levels. Level 0 is the highest. */
export class Levels {
  readonly names: string[] = [];
  readonly ratios: number[] = [];
  readonly fallback: number;

  constructor(action: string, options: PriorityOptions<string>) {
    const levels: unknown = options.levels ?? DEFAULT_LEVELS;
    if (!Array.isArray(levels) || !levels.every((level) => typeof level?.[0] === "string")) {
      throw new TypeError(`Cannot ${action}: levels must be an array of [name, ratio] pairs`);
    }
    if (levels.length === 0) throw new RangeError(`Cannot ${action}: levels must not be empty`);
    for (const [name, ratio] of levels) {
      if (this.names.includes(name)) {
        throw new RangeError(`Cannot ${action}: level ${describe(name)} is listed twice`);
      }
      this.names.push(name);
      this.ratios.push(checkInteger(action, `the ratio of ${describe(name)}`, ratio, 0, 2 ** 30));
    }
    const normal = this.names.indexOf("normal");
    this.fallback = normal < 0 ? levels.length >> 1 : normal;
    this.fallback = this.indexOf(action, options.defaultPriority);
  }

  /** The level of a priority, or the default level for `undefined`. */
  indexOf(action: string, priority: string | undefined): number {
    if (priority === undefined) return this.fallback;
    const level = this.names.indexOf(priority);
    if (level >= 0) return level;
    const names = this.names.map(describe).join(", ");
    throw new RangeError(
      `Cannot ${action}: priority must be one of ${names}, received ${describe(priority)}`,
    );
  }
}

/**
 * The level to take from next, or -1 if all are empty. `counters` holds each level's turns since the
 * level below had one. An empty level's turn goes to the highest level that has an item.
 */
export function nextLevel(
  ratios: readonly number[],
  counters: Int32Array,
  sizes: Int32Array,
): number {
  let highest = -1;
  for (let level = 0; level < ratios.length; level++) {
    if (highest < 0 && sizes[level] !== 0) highest = level;
    if (counters[level]! >= ratios[level]!) continue;
    counters[level]!++;
    for (let above = 0; above < level; above++) counters[above] = 0;
    if (sizes[level] !== 0) return level;
    if (highest < 0) continue;
    counters[highest]!++;
    return highest;
  }
  for (let level = 0; level < ratios.length; level++) counters[level] = 0;
  if (highest >= 0) counters[highest]!++;
  return highest;
}
