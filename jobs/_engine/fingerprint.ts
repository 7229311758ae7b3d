import { encodeValue } from "../../_internal/value/encoder.ts";
import { kindOf } from "../../_internal/value/kind.ts";

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/**
 * A key that two values share only if they are the same: data by its contents, and an instance of a
 * program's own class by identity, since its private fields cannot be compared.
 */
export function fingerprint(value: unknown): string | symbol {
  try {
    const { words, length } = encodeValue(value, { what: "compare inputs" });
    return `${words.subarray(0, length).join()}/${instancesIn(value).map(identityOf).join()}`;
  } catch {
    // What cannot be cloned matches nothing.
    return Symbol();
  }
}

function instancesIn(root: unknown): object[] {
  const instances: object[] = [];
  const seen = new Set([root]);
  for (const value of seen) {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    const kind = Array.isArray(value) ? "array" : kindOf(value);
    const prototype = Object.getPrototypeOf(value);
    if (kind === "plain" && prototype !== null && prototype !== Object.prototype) {
      instances.push(value);
    }
    const isCollection = kind === "map" || kind === "set";
    for (const inner of isCollection ? value as Set<unknown> : Object.values(value)) {
      seen.add(inner);
    }
  }
  return instances;
}

function identityOf(instance: object): number {
  if (!identities.has(instance)) identities.set(instance, ++lastIdentity);
  return identities.get(instance)!;
}
