// The stores of a message: the bytes behind its ArrayBuffers and views.
//
// Only bytes that the value can see travel. A view that is alone on its buffer
// arrives at offset 0 of a buffer of its own size. Views that share a buffer
// arrive sharing one, with the same size and offsets, and zeros where none of
// them looks. A buffer that is itself in the value, or resizable, goes whole.

import type { ValueInput } from "./input.ts";
import type { ValueOutput } from "./output.ts";

/** ArrayBuffer with the members that not every runtime has. */
type Modern = ArrayBuffer & {
  readonly resizable?: boolean;
  readonly maxByteLength?: number;
};

/** A range of bytes. */
interface Span {
  readonly start: number;
  end: number;
}

/** One appearance of a buffer, or of a view of it, in a value. */
export interface BufferUse extends Readonly<Span> {
  readonly buffer: ArrayBuffer;
  /** The index of the word that is to link to the store. */
  readonly link: number;
}

/** Where stores go that do not go in the words. */
export interface Hold {
  /** The cargo index of a buffer that the caller gave up, or -1. */
  moved(buffer: ArrayBuffer): number;
  /** Puts a fresh buffer in the cargo and returns its index. */
  give(buffer: ArrayBuffer): number;
}

/** Whether a buffer has been transferred away. */
export function isDetached(buffer: Modern): boolean {
  if (buffer.byteLength > 0) return false;
  try {
    new Uint8Array(buffer);
    return false;
  } catch {
    return true;
  }
}

/** Whether a buffer can change its size. */
export function isResizable(buffer: Modern): boolean {
  return buffer.resizable === true;
}

/** Writes one store for each buffer in `uses`, and links the uses to it. */
export function writeStores(
  output: ValueOutput,
  uses: readonly BufferUse[],
  hold: Hold | undefined,
): void {
  if (uses.length === 1) return writeStore(output, 0, uses, hold);
  const groups = new Map<ArrayBuffer, BufferUse[]>();
  for (const use of uses) {
    const group = groups.get(use.buffer);
    if (group === undefined) groups.set(use.buffer, [use]);
    else group.push(use);
  }
  let number = 0;
  for (const group of groups.values()) {
    writeStore(output, number++, group, hold);
  }
}

function writeStore(
  output: ValueOutput,
  number: number,
  uses: readonly BufferUse[],
  hold: Hold | undefined,
): void {
  for (const { link } of uses) output.words[link] = output.length - link;
  output.word(number);
  const first = uses[0]!;
  const buffer: Modern = first.buffer;
  const moved = hold?.moved(buffer) ?? -1;
  if (moved >= 0) {
    output.number(0);
    return output.number(moved);
  }

  const resizable = isResizable(buffer);
  const alone = uses.length === 1 && !resizable;
  const origin = alone ? first.start : 0;
  const size = alone ? first.end - origin : buffer.byteLength;
  const maximum = resizable ? buffer.maxByteLength! : -1;
  const spans = resizable ? [{ start: 0, end: size }] : merge(uses);
  let carried = 0;
  for (const { start, end } of spans) carried += end - start;

  output.number(origin);
  if (hold !== undefined && output.overflows(carried)) {
    // This form does not fill the copy with zeros first.
    if (!resizable && carried === size) {
      return output.number(hold.give(new Uint8Array(new Uint8Array(buffer, origin, size)).buffer));
    }
    const copy = new Uint8Array(createBuffer(size, maximum));
    for (const { start, end } of spans) {
      copy.set(new Uint8Array(buffer, start, end - start), start - origin);
    }
    return output.number(hold.give(copy.buffer));
  }
  output.number(-1);
  output.number(size);
  output.number(maximum);
  output.word(spans.length);
  for (const { start, end } of spans) {
    output.number(start - origin);
    output.number(end - start);
    output.bytes(new Uint8Array(buffer, start, end - start));
  }
}

function merge(spans: readonly Span[]): readonly Span[] {
  if (spans.length === 1) return spans;
  const merged: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last === undefined || start > last.end) merged.push({ start, end });
    else last.end = Math.max(last.end, end);
  }
  return merged;
}

function createBuffer(size: number, maximum: number): ArrayBuffer {
  if (maximum < 0) return new ArrayBuffer(size);
  return Reflect.construct(ArrayBuffer, [size, { maxByteLength: maximum }]);
}

/** Reads the bytes of a store that is in the words, from its size on. */
export function readBuffer(input: ValueInput): ArrayBuffer {
  const size = input.number();
  const maximum = input.number();
  let buffer: ArrayBuffer | undefined;
  for (let count = input.word(); count > 0; count--) {
    const at = input.number();
    const length = input.number();
    const span = input.span(length);
    // This form does not fill the copy with zeros first.
    if (length === size && maximum < 0) return new Uint8Array(span).buffer;
    new Uint8Array(buffer ??= createBuffer(size, maximum)).set(span, at);
  }
  return buffer!;
}
