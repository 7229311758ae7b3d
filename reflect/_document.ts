// Reading and writing a whole text by a description, whatever its format.
import { viewBytes } from "../_internal/text_decoding.ts";
import { inputText, isWindow, originOf, type TextInput } from "../string/_located.ts";
import type { Medium } from "./_schema/context.ts";
import { codecOf, Pass, type Schema } from "./_schema/core.ts";
import { Misfit } from "./_schema/misfit.ts";
import { Shape } from "./_schema/shape.ts";
import { MAX_SIZE, Places, Repeated, Source, type StoredValue, VERSION } from "./_tree.ts";

/** Options for reading described text. */
export interface FromTextOptions<T> {
  /**
   * An object to fill in and return, in place of a new one. A field that the text leaves out keeps
   * its value. If the read fails, the object is as it was.
   */
  into?: T;
}

/** A kind of text. */
export interface Format {
  readonly medium: Medium;
  /** Turns input into text, where that takes more than detecting its encoding. */
  readonly decode?: (action: string, input: TextInput) => string;
  parse(source: Source): StoredValue;
  print(tree: StoredValue, action: string): string;
  /** This format, made to write in the manner of an existing text. */
  readonly like?: (source: Source) => Format;
}

/** Reads `input` as the value that `schema` describes. */
export function readDocument<T>(
  action: string,
  format: Format,
  schema: Schema<T>,
  input: TextInput,
  options: FromTextOptions<T> = {},
): T {
  const source = openSource(action, format, input);
  try {
    return readSource(format, schema, source, options.into);
  } catch (thrown) {
    throw thrown instanceof Misfit ? locate(thrown, format, source) : thrown;
  }
}

/** The text of `input`, ready to be parsed. */
export function openSource(action: string, format: Format, input: TextInput): Source {
  const given = isWindow(input) ? input.toString() : input;
  checkSize(action, typeof given === "string" ? given.length : viewBytes(given, action).length);
  return new Source(action, (format.decode ?? inputText)(action, given), originOf(input));
}

/** A function of its own, so that nothing holds the tree while an error is being located. */
function readSource<T>(format: Format, schema: Schema<T>, source: Source, into?: T): T {
  const pass = new Pass(format.medium, source);
  return readTree(source.action, schema, format.parse(source), pass, into);
}

/** The error for `misfit`, with the innermost place on its route that the text has. */
function locate(misfit: Misfit, format: Format, { action, text, origin }: Source): Error {
  if (misfit.route.length === 0) return misfit.toError(action);
  // The second of a repeated key is at index 1.
  const places = new Places([...misfit.route, 1]);
  const source = Object.assign(new Source(action, text, origin), { places });
  let node: unknown = format.parse(source);
  let offset: number | undefined;
  for (const key of misfit.route) {
    if (typeof node !== "object" || node === null) break;
    offset = places.get(node, key) ?? offset;
    node = Object.hasOwn(node, key) ? Reflect.get(node, key) : undefined;
  }
  if (misfit.isRepeat && format.medium === "key-values" && node instanceof Repeated) {
    return source.setTwice(String(misfit.route.at(-1)), places.get(node, 1)!);
  }
  return misfit.toError(action, offset === undefined ? undefined : source.position(offset));
}

/** The value when there is no text at all, if the description has one. */
export function readDefaults<T>(
  action: string,
  schema: Schema<T>,
  { into }: FromTextOptions<T> = {},
): { value: T } | undefined {
  const codec = codecOf(action, "schema", schema);
  try {
    if (codec.missing && into === undefined) return { value: codec.missing() };
    // In key-value text, no lines are an empty object, record or list alike.
    const empty = codec instanceof Shape ? { [VERSION]: codec.plan.version } : {};
    return { value: readTree(action, schema, empty, new Pass("key-values"), into) };
  } catch (thrown) {
    if (!(thrown instanceof Misfit)) throw thrown;
    // What the user's code threw says more than that the file is missing.
    if (thrown.options) throw thrown.toError(action);
    return undefined;
  }
}

function readTree<T>(action: string, schema: Schema<T>, tree: unknown, pass: Pass, into?: T): T {
  const codec = codecOf(action, "schema", schema);
  if (into === undefined) return codec.read(tree, pass);
  if (codec instanceof Shape) return codec.readInto(tree, pass, into) as T;
  throw new TypeError(`Cannot ${action}: into needs the description of an object or a class`);
}

/** Writes `value` as the text that {@linkcode readDocument} reads back. */
export function writeDocument<T>(
  action: string,
  format: Format,
  schema: Schema<T>,
  value: T,
): string {
  return printTree(action, format, writeTree(action, format, schema, value));
}

/** Checks `value`, and gives a tree that no later change to it affects. */
export function writeTree<T>(
  action: string,
  format: Format,
  schema: Schema<T>,
  value: T,
): StoredValue {
  const pass = Object.assign(new Pass(format.medium), { room: MAX_SIZE });
  try {
    return codecOf(action, "schema", schema).write(value, pass);
  } catch (thrown) {
    throw thrown instanceof Misfit ? thrown.toError(action) : thrown;
  }
}

/** The text of a tree, unless it is too large to be read back. */
export function printTree(action: string, format: Format, tree: StoredValue): string {
  const text = format.print(tree, action);
  // A file is measured in bytes when it is loaded, and a character takes up to three.
  const surelyFits = text.length * 3 <= MAX_SIZE || text.length > MAX_SIZE;
  checkSize(action, surelyFits ? text.length : new TextEncoder().encode(text).length);
  return text;
}

/** Throws if a text of `size` is past the limit. */
export function checkSize(action: string, size: number): void {
  if (size > MAX_SIZE) throw new RangeError(`Cannot ${action}: the text is larger than 32 MiB`);
}
