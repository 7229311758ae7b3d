// The runtime's printer shows an object's fields. A reader usually wants its items, or the text that
// its class gives. This makes a copy of a value in which each such object is replaced by that.

import { INSPECT, type InspectHook, printAs } from "./inspect.ts";
import { DEPTH, showOrThrow } from "./show.ts";

/** The most items that one value may draw from iterators, any of which may be endless. */
const MAX_DRAWN = 1_000_000;

/** Text that is printed without quotes. */
class Verbatim {
  private static readonly printer: void = /* @__PURE__ */ printAs(Verbatim, ({ text }) => text);

  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Whether an object has a `toString` that is not one of the language's. */
export function hasOwnText(object: object): boolean {
  const method = object.toString;
  // An error's stack and a Buffer's bytes say more than their text does.
  return typeof method === "function" && !(object instanceof Error) &&
    !ArrayBuffer.isView(object) &&
    !/\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(method));
}

/** A value in full, with the items of each iterable and the text of each class that has one. */
export function showContents(value: unknown): string {
  return showOrThrow(new Replacer().replace(value, 0));
}

class Replacer {
  /** What stands for each object met so far, so that the copy has the same cycles. */
  readonly #copies = new Map<object, unknown>();
  #drawn = 0;

  replace(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || value === null || depth > DEPTH) return value;
    if (this.#copies.has(value)) return this.#copies.get(value);
    const hook = (value as { [INSPECT]?: InspectHook })[INSPECT];
    // Someone chose how this is printed, perhaps to hide a secret.
    if (typeof hook === "function" && (hook as InspectHook).picture === undefined) return value;
    if (hasOwnText(value)) return new Verbatim(String(value.toString()));
    if (ArrayBuffer.isView(value) || value instanceof String) return value;
    if (value instanceof Map || value instanceof Set) return this.#collection(value, depth + 1);
    if (Array.isArray(value)) return this.#fields(value, [], depth + 1);
    // An endless range has an outline to show instead.
    const isEndless = hook !== undefined && (value as { length?: number }).length === Infinity;
    if (isIterable(value) && !isEndless) return this.#items(value, depth + 1);
    const picture = hook?.picture?.(value);
    if (typeof picture === "object") return this.replace(picture, depth);
    // A copy of any other object would lack what only the runtime can see.
    const isRecord = Object.prototype.toString.call(value) === "[object Object]";
    return isRecord && picture === undefined ? this.#fields(value, {}, depth + 1) : value;
  }

  #items(iterable: Iterable<unknown>, depth: number): unknown[] {
    const items: unknown[] = [];
    this.#copies.set(iterable, items);
    for (const item of iterable) {
      if (++this.#drawn > MAX_DRAWN) {
        items.push(new Verbatim("... more items"));
        break;
      }
      items.push(this.replace(item, depth));
    }
    return items;
  }

  #collection(source: Map<unknown, unknown> | Set<unknown>, depth: number): object {
    const copy = source instanceof Map ? new Map() : new Set();
    this.#copies.set(source, copy);
    source.forEach((item: unknown, key: unknown) => {
      if (copy instanceof Set) copy.add(this.replace(item, depth));
      else copy.set(this.replace(key, depth), this.replace(item, depth));
    });
    return this.#fields(source, copy, depth);
  }

  /** Gives `copy` the class and properties of `source`. No getter runs. */
  #fields(source: object, copy: object, depth: number): object {
    this.#copies.set(source, copy);
    for (const key of Reflect.ownKeys(source)) {
      const property = Object.getOwnPropertyDescriptor(source, key)!;
      if (property.enumerable && "value" in property) {
        property.value = this.replace(property.value, depth);
      }
      Object.defineProperty(copy, key, property);
    }
    return Object.setPrototypeOf(copy, Object.getPrototypeOf(source));
  }
}

/** Whether `for ... of` takes an object. */
export function isIterable(object: object): object is Iterable<unknown> {
  return typeof (object as Partial<Iterable<unknown>>)[Symbol.iterator] === "function";
}
