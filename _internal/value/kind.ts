/**
 * What an object is to the codec. A `foreign` one has contents that only the
 * runtime can see: a Blob, a MessagePort, a Promise.
 */
export type Kind =
  | "plain"
  | "error"
  | "map"
  | "set"
  | "date"
  | "regexp"
  | "boxed"
  | "buffer"
  | "shared memory"
  | "foreign";

/** A kind, and a member that throws for an object that only looks the part. */
type Brand = readonly [kind: Kind, member: string];

const BRANDS: Readonly<Record<string, Brand>> = {
  Map: ["map", "size"],
  Set: ["set", "size"],
  Date: ["date", "getTime"],
  RegExp: ["regexp", "source"],
  Number: ["boxed", "valueOf"],
  String: ["boxed", "valueOf"],
  Boolean: ["boxed", "valueOf"],
  BigInt: ["boxed", "valueOf"],
  ArrayBuffer: ["buffer", "byteLength"],
  SharedArrayBuffer: ["shared memory", "byteLength"],
};

/** A built-in class, with the function behind its brand's member. */
interface Builtin {
  readonly kind: Kind;
  readonly prototype: object;
  readonly probe: () => unknown;
}

/** By what `Object.prototype.toString` gives, which holds across realms. */
let builtins: Map<string, Builtin> | undefined;

function globalPrototype(name: string): object | undefined {
  return Reflect.get(globalThis, name)?.prototype;
}

function listBuiltins(): Map<string, Builtin> {
  const list = new Map<string, Builtin>();
  for (const [name, [kind, member]] of Object.entries(BRANDS)) {
    const prototype = globalPrototype(name);
    if (prototype === undefined) continue;
    const { get, value } = Object.getOwnPropertyDescriptor(prototype, member)!;
    list.set(`[object ${name}]`, { kind, prototype, probe: get ?? value });
  }
  return list;
}

function hasBrand(value: object, builtin: Builtin): boolean {
  try {
    builtin.probe.call(value);
    return true;
  } catch {
    return false;
  }
}

function builtinOf(value: object, tag: string): Builtin | undefined {
  const named = (builtins ??= listBuiltins()).get(tag);
  if (named !== undefined && hasBrand(value, named)) return named;
  // A subclass may have a tag of its own.
  for (const builtin of builtins.values()) {
    const inherits = Object.prototype.isPrototypeOf.call(
      builtin.prototype,
      value,
    );
    if (inherits && hasBrand(value, builtin)) return builtin;
  }
  return undefined;
}

/** Classifies an object that is neither an array nor a view of a buffer. */
export function kindOf(value: object): Kind {
  if (value instanceof Error) return "error";
  const tag = Object.prototype.toString.call(value);
  if (tag === "[object Object]") return "plain";
  if (tag === "[object Error]") return "error";
  const builtin = builtinOf(value, tag);
  if (builtin !== undefined) return builtin.kind;
  if (builtins!.has(tag)) return "plain";
  // A user's class may have a tag too. Its fields give it away; without any,
  // there is no harm in asking the runtime.
  const foreign = isPlatformObject(value) || value instanceof Promise ||
    Object.keys(value).length === 0;
  return foreign ? "foreign" : "plain";
}

/** The primitive inside an object of the kind `boxed`. */
export function unbox(value: object): unknown {
  const tag = Object.prototype.toString.call(value);
  return builtinOf(value, tag)!.probe.call(value);
}

/** The name of an object's class, for messages. */
export function className(value: object): string {
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  if (name && name !== "Object") return name;
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether an object is a direct instance of one of the runtime's classes. */
export function isPlatformObject(value: object): boolean {
  return globalPrototype(className(value)) === Object.getPrototypeOf(value);
}
