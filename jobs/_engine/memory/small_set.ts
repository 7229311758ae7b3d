/** A set that mostly has one member, and then takes a fifth of the memory of a `Set`. */
export class SmallSet<T extends object> implements Iterable<T> {
  #first: T | undefined = undefined;
  #rest: Set<T> | undefined = undefined;

  get size(): number {
    return Number(this.#first !== undefined) + (this.#rest?.size ?? 0);
  }

  add(item: T): void {
    if (this.size === 0) this.#first = item;
    else if (item !== this.#first) (this.#rest ??= new Set()).add(item);
  }

  delete(item: T): boolean {
    if (item !== this.#first) return this.#rest?.delete(item) ?? false;
    this.#first = undefined;
    return true;
  }

  /** In the order added. Members may be deleted meanwhile. */
  *[Symbol.iterator](): Iterator<T> {
    if (this.#first !== undefined) yield this.#first;
    if (this.#rest !== undefined) yield* this.#rest;
  }
}
