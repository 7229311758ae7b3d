const MIN_BITS = 4;

/**
 * Finds the slot of a cache's key; 0 means none. A `Map` is slow at what a full cache does all day,
 * one delete for each insert: it leaves holes and rebuilds itself. So 32-bit integers, whose hash
 * is cheap, are chained through their slots instead. Other keys go in a `Map`.
 */
export class KeyIndex<K> {
  size = 0;
  readonly #others = new Map<K, number>();
  /** The first slot of each chain. There are at least twice as many chains as integers. */
  #chains = new Int32Array(1 << MIN_BITS);
  #shift = 32 - MIN_BITS;
  /** For each slot, its integer and then the next slot of its chain. */
  #nodes = new Int32Array(1 << MIN_BITS);
  /** Random, so that nobody can choose keys that collide. */
  readonly #multiplier = Math.random() * 2 ** 32 | 1;

  get(key: K): number {
    if (!isInt32(key)) return this.#others.get(key) ?? 0;
    const nodes = this.#nodes;
    let slot = this.#chains[hash(key, this.#multiplier) >>> this.#shift]!;
    while (slot !== 0 && nodes[slot * 2] !== key) slot = nodes[slot * 2 + 1]!;
    return slot;
  }

  /** Adds a key that is absent. */
  add(key: K, slot: number): void {
    this.size++;
    if (!isInt32(key)) return void this.#others.set(key, slot);
    if (slot * 2 >= this.#chains.length) this.#grow(slot);
    const chain = hash(key, this.#multiplier) >>> this.#shift;
    this.#nodes[slot * 2] = key;
    this.#nodes[slot * 2 + 1] = this.#chains[chain]!;
    this.#chains[chain] = slot;
  }

  /** Removes a key that is at `slot`. */
  delete(key: K, slot: number): void {
    this.size--;
    if (!isInt32(key)) return void this.#others.delete(key);
    const nodes = this.#nodes;
    const chain = hash(key, this.#multiplier) >>> this.#shift;
    let before = this.#chains[chain]!;
    if (before === slot) return void (this.#chains[chain] = nodes[slot * 2 + 1]!);
    while (nodes[before * 2 + 1] !== slot) before = nodes[before * 2 + 1]!;
    nodes[before * 2 + 1] = nodes[slot * 2 + 1]!;
  }

  #grow(highest: number): void {
    const chains = this.#chains;
    const nodes = this.#nodes;
    this.#shift = Math.clz32(highest) - 1;
    this.#chains = new Int32Array(2 ** (32 - this.#shift));
    this.#nodes = new Int32Array(this.#chains.length);
    for (const first of chains) {
      for (let slot = first; slot !== 0; slot = nodes[slot * 2 + 1]!) {
        this.size--;
        this.add(nodes[slot * 2] as K, slot);
      }
    }
  }
}

function isInt32(key: unknown): key is number {
  return typeof key === "number" && (key | 0) === key;
}

/** The second round breaks up runs of keys, which an unlucky multiplier alone would bunch. */
function hash(key: number, multiplier: number): number {
  const mixed = Math.imul(key, multiplier);
  return Math.imul(mixed ^ mixed >>> 15, 0x9e3779b1);
}
