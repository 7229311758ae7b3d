const MIN_ROOM = 8;

/** A first-in, first-out list with constant-time ends. `Array.shift` is linear on long arrays. */
export class Deque<T> {
  /** A circular buffer whose length is a power of two. Unused places hold `undefined`. */
  #items: (T | undefined)[] = new Array(MIN_ROOM).fill(undefined);
  #head = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  push(item: T): void {
    if (this.#size === this.#items.length) this.#resize(this.#size * 2);
    this.#items[(this.#head + this.#size++) & (this.#items.length - 1)] = item;
  }

  /** The oldest item, which stays in place. */
  peek(): T | undefined {
    return this.#items[this.#head];
  }

  /** Removes and returns the oldest item. */
  shift(): T | undefined {
    if (this.#size === 0) return undefined;
    const items = this.#items;
    const item = items[this.#head];
    items[this.#head] = undefined;
    this.#head = (this.#head + 1) & (items.length - 1);
    if (--this.#size < items.length >> 3 && items.length > 4096) this.#resize(items.length >> 2);
    return item;
  }

  /** A copy of the items, oldest first. */
  toArray(): T[] {
    const items = this.#items;
    return Array.from(
      { length: this.#size },
      (_, i) => items[(this.#head + i) & (items.length - 1)]!,
    );
  }

  #resize(room: number): void {
    const old = this.#items;
    const items = new Array<T | undefined>(room).fill(undefined);
    for (let i = 0; i < this.#size; i++) items[i] = old[(this.#head + i) & (old.length - 1)];
    this.#items = items;
    this.#head = 0;
  }
}
