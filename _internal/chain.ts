/** What an item needs to stand in a {@linkcode Chain}. It can be in one chain at a time. */
export interface Link<T> {
  previous: T | undefined;
  next: T | undefined;
}

/** A first-in, first-out list from which any item can leave in constant time. */
export class Chain<T extends Link<T>> {
  first: T | undefined = undefined;
  #last: T | undefined = undefined;
  size = 0;

  push(item: T): void {
    item.previous = this.#last;
    item.next = undefined;
    if (this.#last === undefined) this.first = item;
    else this.#last.next = item;
    this.#last = item;
    this.size++;
  }

  /** Removes an item that is in this chain. */
  remove(item: T): void {
    const { previous, next } = item;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    item.previous = item.next = undefined;
    this.size--;
  }

  shift(): T | undefined {
    const item = this.first;
    if (item !== undefined) this.remove(item);
    return item;
  }
}
