// Reading and writing a whole text by a description, whatever its format.
import { viewBytes } from "../_internal/text_decoding.ts";
import { inputText, isWindow, positionOf, type TextInput } from "../string/_located.ts";
import { codecOf, type Medium, Pass, type Schema } from "./_schema/core.ts";
import { Misfit } from "./_schema/misfit.ts";
import { Shape } from "./_schema/shape.ts";
import { MAX_SIZE, Places, Source, type StoredValue, VERSION } from "./_tree.ts";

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
  parse(source: Source, places: Places): StoredValue;
  print(tree: StoredValue, action: string): string;
}

/** Reads `input` as the value that `schema` describes. */
export function readDocument<T>(
  action: string,
  format: Format,
  schema: Schema<T>,
  input: TextInput,
  options: FromTextOptions<T> = {},
): T {
  checkSize(
    action,
    typeof input === "string"
      ? input.length
      : isWindow(input)
      ? 0
      : viewBytes(input, action).length,
  );
  const source = new Source(action, (format.decode ?? inputText)(action, input));
  const places = new Places();
  const tree = format.parse(source, places);
  try {
    return readTree(action, schema, tree, new Pass(format.medium, places), options.into);
  } catch (thrown) {
    if (!(thrown instanceof Misfit)) throw thrown;
    const { offset } = thrown;
    throw thrown.toError(
      action,
      offset === undefined ? undefined : positionOf(source.text, offset, { line: 1, column: 1 }),
    );
  }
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
  const pass = Object.assign(new Pass(format.medium), { room: MAX_SIZE });
  let tree: StoredValue;
  try {
    tree = codecOf(action, "schema", schema).write(value, pass);
  } catch (thrown) {
    throw thrown instanceof Misfit ? thrown.toError(action) : thrown;
  }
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
