import { takeApart } from "../../../_internal/carried.ts";

/** What follows in the digest. Each kind also states its length, so no two values read alike. */
const TAG = { text: 1, number: 2, scalar: 3, identity: 4, cycle: 5, part: 6, bytes: 7 } as const;

/** A part that takes this many steps of the hash is remembered, and not read again. */
const LARGE = 4096;

let identities: WeakMap<object, number> | undefined;
let lastIdentity = 0;

/** An object that is being read. */
interface Frame {
  readonly object: object | undefined;
  readonly digest: Digest;
  /** Its values that are still to be read. */
  readonly pending: unknown[];
}

/**
 * Gives a short text that equal values share: data is equal by its contents, and an instance of a
 * program's own class only to itself with the same fields, since its private ones cannot be compared.
 *
 * It is a hash tree, in which each object has a digest of its own. So a large part that many values
 * share is read once, and whoever may have changed such a part since must use a new fingerprinter.
 */
export class Fingerprinter {
  readonly #large = new WeakMap<object, Digest>();
  /** A string cannot be a weak key, so only the last long one is remembered. */
  #longText: { text: string; digest: Digest } | undefined;

  of(value: unknown): string {
    try {
      return this.#read(value).toString();
    } catch {
      // A getter threw, or a buffer was detached. What cannot be read matches nothing.
      return `unreadable ${++lastIdentity}`;
    }
  }

  #read(root: unknown): Digest {
    /** Each object that was met: its digest, or while it is being read, its depth. */
    const seen = new Map<object, Digest | number>();
    const frames: Frame[] = [{ object: undefined, digest: new Digest(), pending: [root] }];
    // The digest of an object in a cycle depends on where the cycle was entered.
    let cycles = 0;
    for (;;) {
      const { object, digest, pending } = frames.at(-1)!;
      if (pending.length === 0) {
        if (object === undefined) return digest;
        seen.set(object, digest);
        if (digest.steps >= LARGE && cycles === 0) this.#large.set(object, digest);
        frames.pop();
        const outer = frames.at(-1)!.digest;
        outer.part(digest);
        if (!this.#large.has(object)) outer.steps += digest.steps;
        continue;
      }
      const value = pending.pop();
      if (typeof value !== "object" || value === null) {
        this.#readPrimitive(value, digest);
        continue;
      }
      const known = seen.get(value) ?? this.#large.get(value);
      if (known === undefined) {
        const inner = new Digest();
        seen.set(value, frames.length);
        frames.push({ object: value, digest: inner, pending: contentsOf(value, inner) });
      } else if (typeof known === "number") {
        digest.number(TAG.cycle, ++cycles);
        digest.number(TAG.cycle, frames.length - known);
      } else digest.part(known);
    }
  }

  #readPrimitive(value: unknown, digest: Digest): void {
    if (typeof value === "number") digest.number(TAG.number, value);
    else if (typeof value === "function") digest.number(TAG.identity, identityOf(value));
    else if (typeof value === "symbol") digest.text(TAG.identity, nameOfSymbol(value));
    else if (typeof value !== "string") digest.text(TAG.scalar, String(value));
    else if (value.length < LARGE) digest.text(TAG.text, value);
    else {
      if (this.#longText?.text !== value) {
        this.#longText = { text: value, digest: new Digest() };
        this.#longText.digest.text(TAG.text, value);
      }
      digest.part(this.#longText.digest);
    }
  }
}

/**
 * The values that `object` consists of. Its bytes, if it has any, go straight into `digest`. The
 * first tells the kinds apart: a field's name, an instance's number, or a class.
 */
function contentsOf(object: object, digest: Digest): unknown[] {
  const prototype = Object.getPrototypeOf(object);
  const name = Object.prototype.toString.call(object).slice(8, -1);
  if (ArrayBuffer.isView(object)) {
    digest.bytes(new Uint8Array(object.buffer, object.byteOffset, object.byteLength));
    // Shared memory is given so that it can be written to, and an equal copy is another place.
    const isShared = object.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
    return isShared ? [identityOf(object.buffer), object.byteOffset, name] : [name];
  }
  if (object instanceof ArrayBuffer) {
    digest.bytes(new Uint8Array(object));
    return [name];
  }
  const parts = takeApart(object);
  if (typeof parts === "object") return [prototype.constructor, parts];
  const fields: unknown[] = [];
  const addField = (key: string | symbol) => fields.push(key, Reflect.get(object, key));
  Object.keys(object).forEach(addField);
  // The second test lets in a plain object of another realm, as a test runner makes them.
  if (prototype === null || (name === "Object" && Object.getPrototypeOf(prototype) === null)) {
    Object.getOwnPropertySymbols(object).forEach(addField);
    return fields;
  }
  const inside = insideBuiltIn(object, name);
  if (inside === undefined) return [identityOf(object), ...fields];
  const isSubclass = name !== "Error" && prototype.constructor?.name !== name;
  return [
    isSubclass ? identityOf(object) : prototype.constructor,
    name,
    ...inside,
    inside.length,
    ...fields,
  ];
}

/** What a built-in object holds beside its fields, or `undefined` for any other object. */
function insideBuiltIn(object: object, name: string): unknown[] | undefined {
  switch (name) {
    case "Array":
      return [(object as unknown[]).length];
    case "Map":
      return [...object as Map<unknown, unknown>].flat();
    case "Set":
      return [...object as Set<unknown>];
    case "Date":
    case "Number":
    case "String":
    case "Boolean":
    case "BigInt":
      return [object.valueOf()];
    case "RegExp":
    case "URL":
    case "URLSearchParams":
      return [String(object)];
    case "Error":
    case "DOMException":
      return [String(object), (object as Error).cause];
  }
}

function identityOf(instance: object): number {
  identities ??= new WeakMap();
  if (!identities.has(instance)) identities.set(instance, ++lastIdentity);
  return identities.get(instance)!;
}

/** A registered symbol cannot be a weak key, and needs none: its name is its identity. */
function nameOfSymbol(symbol: symbol): string {
  const key = Symbol.keyFor(symbol);
  return key === undefined ? `#${identityOf(symbol as unknown as object)}` : `for ${key}`;
}

const FLOAT = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));
let seed: number[] | undefined;

/** A 128-bit hash. Its start is random for each thread, so no input can be prepared to collide. */
class Digest {
  readonly #lanes = (seed ??= [...crypto.getRandomValues(new Int32Array(4))]).slice();
  /** The work that it took, which has no bearing on its value. */
  steps = 0;

  part(inner: Digest): void {
    this.#mix(TAG.part);
    for (const lane of inner.#lanes) this.#mix(lane);
  }

  text(tag: number, text: string): void {
    this.number(tag, text.length);
    // Past the end, `charCodeAt` gives NaN, which shifts to 0.
    for (let i = 0; i < text.length; i += 2) {
      this.#mix(text.charCodeAt(i) | text.charCodeAt(i + 1) << 16);
    }
  }

  number(tag: number, value: number): void {
    FLOAT.setFloat64(0, value);
    this.#mix(tag);
    this.#mix(FLOAT.getInt32(0));
    this.#mix(FLOAT.getInt32(4));
  }

  bytes(bytes: Uint8Array): void {
    this.number(TAG.bytes, bytes.length);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let i = 0;
    for (; i + 4 <= bytes.length; i += 4) this.#mix(view.getInt32(i));
    for (; i < bytes.length; i++) this.#mix(bytes[i]!);
  }

  toString(): string {
    return this.#lanes.join();
  }

  /** Each step can be undone, so two states never merge, and each lane stirs the next. */
  #mix(word: number): void {
    const lanes = this.#lanes;
    let carry = word;
    for (let i = 0; i < 4; i++) {
      const product = Math.imul(lanes[i]! ^ carry, 0x2c1b3c6d);
      carry = lanes[i] = product ^ product >>> 15;
    }
    lanes[0] = lanes[0]! + carry | 0;
    this.steps++;
  }
}
