/**
 * A typed map from a class to one instance of it.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { typeName } from "./type_name.ts";

/** A class, abstract or not, whose instances are `T`. */
export type ClassOf<T> = abstract new (...args: never) => T;

/**
 * A map from a class to one instance of it, which `get` gives back with its type. Entries keep the
 * order in which they were added.
 *
 * @example
 * ```ts
 * import { ClassMap } from "@bobbin/kit/reflect/class-map";
 * import { assertEquals } from "@std/assert";
 *
 * class Position { x = 3; }
 * const parts = new ClassMap().add(new Position());
 * assertEquals(parts.get(Position)?.x, 3);
 * ```
 */
export class ClassMap<Base extends object = object> extends Opaque
  implements Iterable<[ClassOf<Base>, Base]> {
  readonly #instances = new Map<ClassOf<Base>, Base>();

  /** Creates a map that holds each of `instances` under its own class. */
  constructor(instances: Iterable<Base> = []) {
    super();
    for (const instance of instances) this.add(instance);
  }

  /** The number of entries. */
  get size(): number {
    return this.#instances.size;
  }

  /** Stores `instance` under its own class, in place of any other. */
  add(instance: Base): this {
    const type = Object(instance) === instance && Object.getPrototypeOf(instance)?.constructor;
    if (typeof type === "function") return this.set(type, instance);
    throw new TypeError(
      `Cannot store instance: expected an instance of a class, received ${typeName(instance)}`,
    );
  }

  /** Stores `instance` under `type`, which is its class or one that it extends. */
  set<T extends Base>(type: ClassOf<T>, instance: NoInfer<T>): this {
    checkFunction("store instance", "type", type);
    if (!((instance as unknown) instanceof type)) {
      throw new TypeError(
        `Cannot store instance: expected ${type.name}, received ${typeName(instance)}`,
      );
    }
    this.#instances.set(type, instance);
    return this;
  }

  /** The instance stored under exactly `type`. */
  get<T extends Base>(type: ClassOf<T>): T | undefined {
    return this.#instances.get(type) as T | undefined;
  }

  /** The instance stored under `type`. If there is none, stores what `create` returns. */
  getOrCreate<T extends Base>(type: ClassOf<T>, create: () => NoInfer<T>): T {
    if (!this.has(type)) this.set(type, create());
    return this.get(type)!;
  }

  /** Every stored instance of `type` or of a class that extends it, once each. */
  instancesOf<T extends Base>(type: ClassOf<T>): T[] {
    return [...new Set(this.values())].filter((instance): instance is T =>
      instance instanceof type
    );
  }

  /** Whether an instance is stored under exactly `type`. */
  has(type: ClassOf<Base>): boolean {
    return this.#instances.has(type);
  }

  /** Removes the entry of `type`, and answers whether there was one. */
  delete(type: ClassOf<Base>): boolean {
    return this.#instances.delete(type);
  }

  /** Removes every entry. */
  clear(): void {
    this.#instances.clear();
  }

  /** The classes. */
  keys(): IterableIterator<ClassOf<Base>> {
    return this.#instances.keys();
  }

  /** The instances. */
  values(): IterableIterator<Base> {
    return this.#instances.values();
  }

  /** The entries as `[class, instance]`. */
  [Symbol.iterator](): IterableIterator<[ClassOf<Base>, Base]> {
    return this.#instances.entries();
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { entries: new Map(this) };
  }
}
