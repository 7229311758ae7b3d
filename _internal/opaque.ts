import type { Parts } from "./carried.ts";
import { printAs } from "./inspect.ts";
import { unorderedPrimitive } from "./unordered.ts";

/**
 * The base of every exported class whose state is private. To the platform such an object looks
 * empty: it is copied and printed as `{}`, and `<` is always false. This class mends all three.
 *
 * Its methods have strings for keys, because bundlers keep an unused class that has a symbol for one.
 *
 * @ignore
 */
export abstract class Opaque {
  private static readonly printer: void = /* @__PURE__ */ printAs(Opaque, pictureOf);

  /** @ignore A class that can be carried overrides this. Any other is refused. */
  protected "~parts"(): Parts | undefined {
    return undefined;
  }

  /** @ignore What to print beside the object's getters. */
  protected "~shown"(): object {
    return Symbol.iterator in this ? { items: [...this as Iterable<unknown>] } : {};
  }

  /** @ignore */
  [Symbol.toPrimitive](hint: string): unknown {
    return unorderedPrimitive(this, hint);
  }
}

/**
 * What each object was last printed as. A printer finds a cycle by meeting one object twice, so a
 * container that holds itself must give the same picture both times.
 */
let pictures: WeakMap<object, WeakRef<object>> | undefined;

/** An object of the same class name as `object`, with what its getters give as fields. */
function pictureOf(object: Opaque): object {
  const { name } = object.constructor;
  const picture = (pictures ??= new WeakMap()).get(object)?.deref() ??
    new { [name]: class {} }[name]!();
  pictures.set(object, new WeakRef(picture));
  for (let type = object; type !== Opaque.prototype; type = Object.getPrototypeOf(type)) {
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(type))) {
      // A handle is raw memory, and reading a token's signal starts a listener.
      if (get === undefined || key === "handle" || key === "signal") continue;
      try {
        Reflect.set(picture, key, get.call(object));
      } catch {
        // A subclass's getter may throw, and printing must not fail for that.
      }
    }
  }
  return Object.assign(picture, object, object["~shown"]());
}
