/** An item's place in a {@linkcode TimeHeap}. */
export interface TimeEntry<T> {
  readonly item: T;
  readonly due: number;
  /** Breaks ties, so that items due together come out as they went in. */
  readonly order: number;
  /** Where it stands in the heap, or -1 once it has left. */
  index: number;
}

/** A binary heap of items by due time, earliest first. Any item can leave in logarithmic time. */
export class TimeHeap<T> {
  #entries: TimeEntry<T>[] = [];
  #pushed = 0;

  get size(): number {
    return this.#entries.length;
  }

  peek(): TimeEntry<T> | undefined {
    return this.#entries[0];
  }

  /** `order` breaks ties. Give it only to share one order with another heap. */
  push(item: T, due: number, order: number = this.#pushed++): TimeEntry<T> {
    const entry = { item, due, order, index: this.#entries.length };
    this.#entries.push(entry);
    this.#settle(entry, entry.index);
    return entry;
  }

  /** Removes an entry; one that has already left is ignored. */
  remove(entry: TimeEntry<T>): void {
    if (entry.index < 0) return;
    const last = this.#entries.pop()!;
    if (last !== entry) this.#settle(last, entry.index);
    entry.index = -1;
  }

  /** A copy of the items, earliest first. */
  toArray(): T[] {
    return this.#entries.toSorted((a, b) => before(a, b) ? -1 : 1).map(({ item }) => item);
  }

  /** Puts `entry` into the hole at `index`, moving the hole up or down until the order holds. */
  #settle(entry: TimeEntry<T>, index: number): void {
    const entries = this.#entries;
    for (;;) {
      let other = (index - 1) >> 1;
      if (index === 0 || !before(entry, entries[other]!)) {
        other = index * 2 + 1;
        if (other + 1 < entries.length && before(entries[other + 1]!, entries[other]!)) other++;
        if (other >= entries.length || !before(entries[other]!, entry)) break;
      }
      (entries[index] = entries[other]!).index = index;
      index = other;
    }
    (entries[index] = entry).index = index;
  }
}

function before<T>(a: TimeEntry<T>, b: TimeEntry<T>): boolean {
  return a.due < b.due || (a.due === b.due && a.order < b.order);
}
