// Code made for one shape. An engine is fast at a property access that always sees the same key,
// and only generated code can give each key of each shape an access of its own.
//
// The keys are arguments and never part of the code, whose text depends only on their number.

/** How many shapes keep their code. The oldest goes first. */
const MAX_COMPILED = 256;

/** Where a builder gets the values of an object's properties, in order. */
export interface ValueSource {
  value(): unknown;
}

/** The two directions for one shape. */
export interface Compiled {
  /** Gives the values of an object that has the shape's keys. */
  valuesOf(object: object): unknown[];
  build(source: ValueSource): object;
}

/** By the JSON of their keys. They outlive their slots, which rare shapes take over at random. */
let cache: Map<string, Compiled> | undefined;
let serial = 0;
let allowed = true;

/** The code for a shape, or `undefined` where code cannot be made from text. */
export function compiledFor(keys: readonly string[]): Compiled | undefined {
  if (!allowed) return undefined;
  const name = JSON.stringify(keys);
  let compiled = (cache ??= new Map()).get(name);
  if (compiled !== undefined) return compiled;
  try {
    compiled = compile(keys);
  } catch (error) {
    // A full stack says nothing about the next time. Anything else is a content security policy or
    // the like, and asking again would only send more reports.
    allowed = error instanceof RangeError;
    return undefined;
  }
  if (cache.size === MAX_COMPILED) cache.delete(cache.keys().next().value!);
  cache.set(name, compiled);
  return compiled;
}

/**
 * The builder copies a template that has all the keys, so each assignment meets an own property and
 * runs no setter, even for `__proto__`. A literal with computed keys is no use: V8 gives up on one
 * once a field has held two kinds of number.
 */
function compile(keys: readonly string[]): Compiled {
  // JSON.parse lays all the properties out inside the object, as a literal does.
  const template = JSON.parse(`{${keys.map((key) => `${JSON.stringify(key)}:null`).join()}}`);
  const names = keys.map((_, index) => `key${index}`);
  // Functions with the same text would share what the engine learns, and it would fit none of them.
  const body = `// Shape ${++serial}
    return {
      valuesOf: (object) => [${names.map((name) => `object[${name}]`).join()}],
      build(source) {
        const object = { ...template };
        ${names.map((name) => `object[${name}] = source.value();`).join("\n")}
        return object;
      },
    };`;
  // Engines look properties up fastest by their own copy of a name.
  const interned = keys.map((key) => Object.keys({ [key]: 0 })[0]);
  return new Function("template", ...names, body)(template, ...interned);
}
