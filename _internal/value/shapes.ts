// A shape is the list of an object's keys. A message spells each out once, in one of SHAPE_SLOTS
// slots, and later objects of that shape name the slot. Both sides keep a table of those slots from
// one message to the next, so what they hold is bounded however many shapes go by.

import { type Compiled, compiledFor } from "./compile.ts";
import { MAX_SHAPE_KEYS, SHAPE_SLOTS, SHORT_STRING } from "./format.ts";

/** A shape gets code of its own once this many objects have had it. */
const COMPILE_AFTER = 100;
/**
 * So many keys in a new combination are likely to be data, as a package's dependencies are. Caching
 * them, and having the engine make a layout for them, would be work that is never used again.
 */
const SEVERAL_KEYS = 4;

/** An entry in the writer's table or the reader's. */
export class Shape {
  readonly keys: readonly string[];
  readonly slot: number;
  compiled: Compiled | undefined = undefined;
  /** For the reader: whether assigning to a key could run a setter of `Object.prototype`. */
  inherits = false;
  /** For the writer: the epoch in which it was last spelt out. */
  epoch = 0;
  /** For the writer: greater for a shape that was looked up more recently. */
  lastUse = 0;
  #uses = 0;

  constructor(keys: readonly string[], slot: number) {
    this.keys = keys;
    this.slot = slot;
  }

  /** Counts an object that was written or read without compiled code. */
  used(): void {
    if (this.#uses < COMPILE_AFTER && ++this.#uses === COMPILE_AFTER) {
      this.compiled = compiledFor(this.keys);
    }
  }
}

/** The writer's table, which knows what the present message has spelt out. */
export class WrittenShapes {
  readonly #slots: (Shape | undefined)[] = new Array(SHAPE_SLOTS).fill(undefined);
  #last: Shape | undefined;
  #epoch = 1;
  #lookUps = 0;

  /**
   * Puts a shape in its slot. Gives `undefined` for an object that had better be written as a table:
   * its keys are too many or too long, or they are several and have not been seen together before.
   */
  find(keys: readonly string[]): Shape | undefined {
    if (hasKeys(this.#last, keys)) return this.#last;
    const slot = slotOf(keys);
    if (slot < 0) return undefined;
    // A shape may have either slot of a pair, so that two which collide do not evict each other.
    const first = this.#slots[slot];
    const second = this.#slots[slot ^ 1];
    const known = hasKeys(first, keys) ? first : hasKeys(second, keys) ? second : undefined;
    if (known !== undefined) return this.#touch(known);
    const older = (first?.lastUse ?? 0) <= (second?.lastUse ?? 0) ? slot : slot ^ 1;
    this.#slots[older] = this.#touch(new Shape(keys, older));
    return keys.length < SEVERAL_KEYS ? this.#last : undefined;
  }

  /** Answers whether the caller must spell out the shape, and takes it that it will. */
  introduce(shape: Shape): boolean {
    if (shape.epoch === this.#epoch) return false;
    shape.epoch = this.#epoch;
    return true;
  }

  /** Makes every shape be spelt out again. */
  forget(): void {
    this.#epoch++;
  }

  #touch(shape: Shape): Shape {
    shape.lastUse = ++this.#lookUps;
    return this.#last = shape;
  }
}

function hasKeys(shape: Shape | undefined, keys: readonly string[]): boolean {
  if (shape === undefined || shape.keys.length !== keys.length) return false;
  const known = shape.keys;
  for (let i = 0; i < keys.length; i++) if (known[i] !== keys[i]) return false;
  return true;
}

/** A hash of each key's length and last character. Shapes that collide only cost time. */
function slotOf(keys: readonly string[]): number {
  if (keys.length > MAX_SHAPE_KEYS) return -1;
  let hash = 0;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    const length = key.length;
    if (length > SHORT_STRING) return -1;
    const last = length === 0 ? 0 : key.charCodeAt(length - 1);
    hash = Math.imul(hash + (last << 6) + length, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash & (SHAPE_SLOTS - 1);
}
