// Takes errors apart into plain data and builds them again. Building is two
// steps, since a property may refer back to its error.

/** What is needed to make an error, before its own properties. */
export interface ErrorHead {
  /** The nearest built-in class. */
  readonly base: string;
  /** The classes between the error and `base`, nearest first. */
  readonly classes: readonly string[];
  /** Its name, own or inherited. */
  readonly name: string;
  /** Its message, own or inherited. */
  readonly message: string;
}

/** An own property of an error: `stack`, `cause`, `errors`, or the user's. */
export interface ErrorProperty {
  /** The name of the property. */
  readonly key: string;
  /** Its value, which need not be cloneable. */
  readonly value: unknown;
  /** Whether `Object.keys` lists it. */
  readonly enumerable: boolean;
}

/** An error, taken apart. */
export interface ErrorParts extends ErrorHead {
  /** Its own properties, in order. */
  readonly properties: readonly ErrorProperty[];
}

const BASES: readonly string[] = [
  "Error",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
  "AggregateError",
  "SuppressedError",
  "DOMException",
  "WebAssembly.CompileError",
  "WebAssembly.LinkError",
  "WebAssembly.RuntimeError",
];

/** The prototypes of this thread's registered classes, by class name. */
let registered: Map<string, object> | undefined;

/**
 * Lets errors of a class pass `instanceof` when they arrive from another
 * thread. Call it in the thread that receives them.
 *
 * Every error keeps its name, message, stack, cause and own properties. Without
 * registration it arrives as its nearest registered or built-in ancestor.
 * Classes are matched by name, so a minifier must keep their names. The
 * constructor does not run on arrival, so `#private` fields are absent.
 *
 * @example
 * ```ts
 * import { registerError } from "@bobbin/kit/jobs";
 *
 * class QuotaError extends Error {
 *   override name = "QuotaError";
 * }
 * registerError(QuotaError);
 * ```
 *
 * @param errorClass A named class that extends `Error`. Registering it twice is harmless.
 * @throws {TypeError} If it is no such class, or another class has registered its name.
 */
export function registerError(
  errorClass: abstract new (...args: never[]) => Error,
): void {
  const prototype = typeof errorClass === "function" && errorClass.prototype;
  if (!(prototype instanceof Error) && prototype !== Error.prototype) {
    const received = typeof errorClass === "function" ? errorClass.name : typeof errorClass;
    throw new TypeError(
      `Cannot register error: expected a class that extends Error, received ${received}`,
    );
  }
  const name = errorClass.name;
  if (name === "") {
    throw new TypeError("Cannot register error: the class has no name");
  }
  if ((registered?.get(name) ?? prototype) !== prototype) {
    throw new TypeError(
      `Cannot register error: another class is registered as ${name}`,
    );
  }
  (registered ??= new Map()).set(name, prototype);
}

/** Takes an error apart. A property whose getter throws is left out. */
export function takeErrorApart(error: Error): ErrorParts {
  const classes: string[] = [];
  let base: string | undefined;
  for (const prototype of ancestors(Object.getPrototypeOf(error))) {
    const name = Object.getOwnPropertyDescriptor(prototype, "constructor")
      ?.value?.name;
    if (typeof name !== "string") continue;
    // The built-ins of another realm can be known by name alone.
    base = BASES.find((base) =>
      error instanceof Error ? builtin(base) === prototype : base === name
    );
    if (base !== undefined) break;
    // A namesake of a registered class must not arrive as that class.
    if ((registered?.get(name) ?? prototype) === prototype) classes.push(name);
  }

  const keys = Object.getOwnPropertyNames(error);
  // In Firefox the stack is an inherited accessor.
  if (!keys.includes("stack") && "stack" in error) keys.unshift("stack");
  const properties: ErrorProperty[] = [];
  for (const key of keys) {
    try {
      const enumerable = Object.prototype.propertyIsEnumerable.call(error, key);
      properties.push({ key, value: Reflect.get(error, key), enumerable });
    } catch {
      continue;
    }
  }
  base ??= "Error";
  const name = readText(error, "name") ?? base;
  const message = readText(error, "message") ?? "";
  return { base, classes, name, message, properties };
}

/** Makes an error without running any of its class's code. */
export function createError(head: ErrorHead): Error {
  const { base, classes, name, message } = head;
  const error = base === "DOMException" ? new DOMException(message, name) : new Error();
  // The runtime has described this place, not where the error was thrown.
  for (const key of Object.getOwnPropertyNames(error)) {
    Reflect.deleteProperty(error, key);
  }
  const known = classes.find((name) => registered?.has(name));
  const prototype = known === undefined ? builtin(base) : registered!.get(known);
  Object.setPrototypeOf(error, prototype ?? Error.prototype);
  if (base === "DOMException") return error;
  for (const [key, value] of [["name", name], ["message", message]] as const) {
    if (inheritedValue(error, key) === value) continue;
    restoreProperty(error, { key, value, enumerable: false });
  }
  return error;
}

/** Gives an error one of its own properties back, passing by any setter. */
export function restoreProperty(error: Error, property: ErrorProperty): void {
  const { key, value, enumerable } = property;
  Object.defineProperty(error, key, {
    value,
    enumerable,
    writable: true,
    configurable: true,
  });
}

/** The prototype of a built-in error class, if this runtime has it. */
function builtin(base: string): object | undefined {
  if (!BASES.includes(base)) return undefined;
  let found = globalThis;
  for (const step of base.split(".")) found &&= Reflect.get(found, step);
  return found && Reflect.get(found, "prototype");
}

function* ancestors(first: object | null): Generator<object> {
  for (let at = first; at !== null; at = Object.getPrototypeOf(at)) yield at;
}

function inheritedValue(error: Error, key: string): unknown {
  for (const object of ancestors(error)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    if (descriptor !== undefined) return descriptor.value;
  }
  return undefined;
}

function readText(error: Error, key: "name" | "message"): string | undefined {
  try {
    const value: unknown = error[key];
    return value === undefined ? undefined : String(value);
  } catch {
    return undefined;
  }
}
