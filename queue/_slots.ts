import { checkInteger, describe } from "../_internal/arguments.ts";

/** A typed array, as the memory of a fixed container. `T` is `number` or `bigint`. */
export interface TypedStorage<T> extends ArrayBufferView {
  /** The number of elements, which becomes the capacity. */
  readonly length: number;
  /** The elements. */
  [index: number]: T;
}

/** Longer arrays are dictionaries in V8, which allocate as they fill. */
const MAX_CAPACITY = 2 ** 25;

/** The memory of a fixed container: an array of its own, or the user's typed array. */
export class Slots<T> {
  readonly items: { [index: number]: T };
  readonly length: number;
  /** One element of the typed array's type, to see what storing a value would do to it. */
  readonly #probe: TypedStorage<T> | undefined;
  readonly #type: string = "";
  readonly #rounds: boolean = false;

  constructor(action: string, storage: number | TypedStorage<T>) {
    if (typeof storage === "number") {
      this.length = checkInteger(action, "capacity", storage, 1, MAX_CAPACITY);
      this.items = new Array(storage).fill(undefined);
      return;
    }
    if (!ArrayBuffer.isView(storage) || storage.length === undefined) {
      throw new TypeError(
        `Cannot ${action}: expected a capacity or a typed array, received ${describe(storage)}`,
      );
    }
    this.length = checkInteger(action, "the typed array's length", storage.length);
    this.items = storage;
    // By its tag, since the constructor of a subclass such as Buffer may do anything.
    this.#type = (storage as unknown as Uint8Array)[Symbol.toStringTag];
    this.#probe = new (Reflect.get(globalThis, this.#type))(1);
    this.#rounds = this.#type.startsWith("Float");
  }

  /** Throws unless storing `item` would keep it, apart from the rounding of a float. */
  check(action: string, item: T): void {
    const probe = this.#probe;
    if (probe === undefined) return;
    const sameType = typeof item === typeof probe[0];
    if (sameType) {
      probe[0] = item;
      if (probe[0] === item) return;
      if (this.#rounds && (Number.isFinite(probe[0]) || Number.isNaN(item))) return;
    }
    const Failure = sameType ? RangeError : TypeError;
    throw new Failure(`Cannot ${action}: ${describe(item)} does not fit in its ${this.#type}`);
  }

  /** Gives the item at `index`, and lets go of it. */
  take(index: number): T {
    const item = this.items[index]!;
    if (this.#probe === undefined) this.items[index] = undefined as T;
    return item;
  }

  /** What {@linkcode storageFor} needs to make memory of the same size and type. */
  state(): Record<string, unknown> {
    const capacity = this.length;
    return this.#probe === undefined ? { capacity } : { capacity, type: this.#type };
  }
}

/** New storage like that which gave `state`. The state may come from stored text. */
export function storageFor(
  { capacity, type }: Record<string, unknown>,
): number | TypedStorage<unknown> {
  const length = checkInteger("create container", "capacity", capacity);
  if (type === undefined) return length;
  const Storage = typeof type === "string" ? Reflect.get(globalThis, type) : undefined;
  if (Storage?.BYTES_PER_ELEMENT > 0 && type !== "Buffer") return new Storage(length);
  throw new TypeError(`Cannot create container: ${describe(type)} is not a typed array`);
}

/** The position of `index`, which counts from the end if negative, or -1 if there is none. */
export function positionOf(action: string, index: number, size: number): number {
  if (!Number.isInteger(index)) {
    const Failure = typeof index === "number" ? RangeError : TypeError;
    throw new Failure(`Cannot ${action}: index must be an integer, received ${describe(index)}`);
  }
  return index >= size || index < -size ? -1 : index < 0 ? index + size : index;
}

/** The error of a container that has no room. */
export function fullError(action: string, capacity: number): RangeError {
  return new RangeError(`Cannot ${action}: it is full at its capacity of ${capacity}`);
}
