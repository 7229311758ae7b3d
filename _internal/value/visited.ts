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
  /** The objects in the order that they were met. Slots from `#count` on are empty. */
  #objects: (object | undefined)[] = [undefined];
  /** Where each of them starts. */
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
      const objects = this.#objects;
      for (let i = 0; i < count; i++) if (objects[i] === object) return this.#positions[i]!;
      if (count === FEW) this.#set = new Set(objects.slice(0, count) as object[]).add(object);
    }
    this.#objects[count] = object;
    this.#positions[count] = position;
    this.#count = count + 1;
    return -1;
  }

  /** Forgets all but the first `count` objects. */
  rewind(count: number): void {
    while (this.#count > count) {
      const object = this.#objects[--this.#count]!;
      (this.#set ?? this.#map)?.delete(object);
      this.#objects[this.#count] = undefined;
    }
  }

  clear(): void {
    const objects = this.#objects;
    if (objects.length > KEPT) {
      this.#objects = [undefined];
      this.#positions = [0];
    } else for (let i = 0; i < this.#count; i++) objects[i] = undefined;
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
