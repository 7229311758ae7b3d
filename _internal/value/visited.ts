/** Up to this many objects, a search is faster than a Set. */
const FEW = 24;
/** The lists are reused unless they grew past this. */
const KEPT = 16 * 1024;

/**
 * The objects that a message holds so far, and where each starts in its words.
 *
 * Most messages repeat no object, and for those a Set is enough, at one look-up an object where a
 * Map needs two. So the Map of positions is only made when the first repeat turns up.
 */
export class Visited {
  #count = 0;
  /** The first few objects. Slots from `#count` on are empty. */
  readonly #few: (object | undefined)[] = [undefined];
  /** Where each object starts, in the order that they were met. */
  #positions: number[] = [0];
  /** At most one of these is in use, and then it holds every object, in that order. */
  #set: Set<object> | undefined;
  #map: Map<object, number> | undefined;

  /** How many objects have been met. */
  get count(): number {
    return this.#count;
  }

  /** Gives the position of an object met before. Otherwise notes `position` and gives -1. */
  meet(object: object, position: number): number {
    const count = this.#count;
    const set = this.#set;
    if (set !== undefined) {
      if (set.add(object).size === count) return this.#makeMap(set).get(object)!;
    } else if (this.#map !== undefined) {
      const earlier = this.#map.get(object);
      if (earlier !== undefined) return earlier;
      this.#map.set(object, position);
    } else {
      const few = this.#few;
      for (let i = 0; i < count; i++) if (few[i] === object) return this.#positions[i]!;
      few[count] = object;
      if (count === FEW) this.#set = new Set(few as object[]);
    }
    this.#positions[count] = position;
    this.#count = count + 1;
    return -1;
  }

  /** Forgets all but the first `count` objects. */
  rewind(count: number): void {
    const all = this.#set ?? this.#map;
    if (all !== undefined) {
      for (const object of [...all.keys()].slice(count)) {
        all.delete(object);
      }
    }
    this.#few.fill(undefined, count);
    this.#count = count;
  }

  clear(): void {
    const few = this.#few;
    for (let i = Math.min(this.#count, few.length); i-- > 0;) few[i] = undefined;
    if (this.#count > KEPT) this.#positions = [0];
    this.#set = this.#map = undefined;
    this.#count = 0;
  }

  #makeMap(set: Set<object>): Map<object, number> {
    const map = this.#map = new Map<object, number>();
    for (const object of set) map.set(object, this.#positions[map.size]!);
    this.#set = undefined;
    return map;
  }
}
