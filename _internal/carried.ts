// How an object with private state crosses to another thread or into text. A copy of its fields
// would be an empty object, so the value codec and `serialize` ask it for its parts.
//
// The sender needs no table: the object describes itself, by the "~parts" method of `Opaque`, so it
// may come from a second copy of the library. The receiver looks the kind up in
// queue/_carried_kinds.ts, and so has the class whether or not the user's code imported it.

/** An object as plain data. `serialize` stores this, so the state of each kind is permanent. */
export interface Parts {
  /** The name of the class. */
  readonly kind: string;
  /** What makes the object, less its items. It holds nothing of the user's, and so no cycle. */
  readonly state: Record<string, unknown>;
  /** A container's items, which the receiver pushes in order. They may refer to the container. */
  readonly items?: unknown[];
}

/** Makes an object from the `kind` and `state` of its parts. One that had items has `push`. */
export type Rebuild = (kind: string, state: Record<string, unknown>) => object;

/**
 * The parts of one of the library's objects, or the reason to refuse it. Any other object gives
 * `undefined`, and is copied as its fields. So is a user's subclass that has fields of its own.
 */
export function takeApart(value: object): Parts | string | undefined {
  const method = (value as { "~parts"?: unknown })["~parts"];
  if (typeof method !== "function") return undefined;
  // Those of our classes that have public fields extend `Opaque` directly.
  const base = Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) ?? {};
  const isDirect = Object.getPrototypeOf(base) === Object.prototype;
  if (!isDirect && Object.keys(value).length > 0) return undefined;
  return method.call(value) ??
    `an instance of ${value.constructor.name} has private state that cannot be copied` +
      advice(value);
}

function advice(value: object): string {
  if (value.toString !== Object.prototype.toString) return " (use its text)";
  return Symbol.iterator in value ? " (use an array of its items)" : "";
}
