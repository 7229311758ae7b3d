import { takeApart } from "../../../_internal/carried.ts";

/** What follows in the digest. Each kind also states its length, so no two values read alike. */
const TAG = { text: 1, number: 2, scalar: 3, identity: 4, repeat: 5, object: 6, bytes: 7 } as const;

let identities: WeakMap<object, number> | undefined;
let lastIdentity = 0;

/**
 * A short text that equal values share: data is equal by its contents, and an instance of a program's
 * own class only to itself with the same fields, since its private ones cannot be compared. It takes
 * linear time and holds on to nothing of the value.
 */
export function fingerprint(root: unknown): string {
  const digest = new Digest();
  const seen = new Map<object, number>();
  const pending = [root];
  try {
    while (pending.length > 0) {
      const value = pending.pop();
      if (typeof value === "string") digest.text(TAG.text, value);
      else if (typeof value === "number") digest.number(TAG.number, value);
      else if (typeof value === "function") digest.number(TAG.identity, identityOf(value));
      else if (typeof value === "symbol") digest.text(TAG.identity, nameOfSymbol(value));
      else if (typeof value !== "object" || value === null) digest.text(TAG.scalar, String(value));
      else if (seen.has(value)) digest.number(TAG.repeat, seen.get(value)!);
      else {
        seen.set(value, seen.size);
        const contents = contentsOf(value, digest);
        digest.number(TAG.object, contents.length);
        for (const inner of contents) pending.push(inner);
      }
    }
  } catch {
    // A getter threw, or a buffer was detached. What cannot be read matches nothing.
    return `unreadable ${++lastIdentity}`;
  }
  return digest.toString();
}

/** The values that `object` consists of. Its bytes, if it has any, go straight into `digest`. The
 * first tells the kinds apart: a field's name, an instance's number, or a class. */
function contentsOf(object: object, digest: Digest): unknown[] {
  const prototype = Object.getPrototypeOf(object);
  const name = Object.prototype.toString.call(object).slice(8, -1);
  if (ArrayBuffer.isView(object)) {
    digest.bytes(new Uint8Array(object.buffer, object.byteOffset, object.byteLength));
    return [name];
  }
  if (object instanceof ArrayBuffer) {
    digest.bytes(new Uint8Array(object));
    return [name];
  }
  const parts = takeApart(object);
  if (typeof parts === "object") return [prototype.constructor, parts];
  const fields = Object.entries(object).flat();
  // The second test lets in a plain object of another realm, as a test runner makes them.
  if (prototype === null || (name === "Object" && Object.getPrototypeOf(prototype) === null)) {
    return fields;
  }
  const inside = insideBuiltIn(object, name);
  if (inside === undefined) return [identityOf(object), ...fields];
  return [prototype.constructor, name, ...inside, inside.length, ...fields];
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
let seed: Int32Array | undefined;

/** A 128-bit hash. Its start is random for each thread, so no input can be prepared to collide. */
class Digest {
  readonly #lanes = (seed ??= crypto.getRandomValues(new Int32Array(4))).slice();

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
    lanes[0]! += carry;
  }
}
