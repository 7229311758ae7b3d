import { describe } from "../_internal/arguments.ts";
import { ByteBuffer } from "../_internal/byte_buffer.ts";
import { Bounded } from "../math/bounded.ts";
import { Interval, type IntervalEnds } from "../math/interval.ts";
import { storageFor } from "./_slots.ts";
import { FixedVector } from "./fixed_vector.ts";
import { RingBuffer } from "./ring_buffer.ts";

/**
 * Every class that is carried, by the `kind` of its parts. The classes cannot register themselves:
 * a receiver that imports only the type of one would never load it. So each entry adds to the size
 * of every channel, pool and `deserialize`, and only small classes of plain data belong here.
 *
 * A state may come from stored text. The constructors check what the casts claim.
 */
const KINDS: Record<string, (state: Record<string, unknown>) => object> = {
  Bounded: ({ value, min, max, ends }) =>
    new Bounded(
      value as number,
      new Interval(min as number, max as number, { ends: ends as IntervalEnds }),
    ),
  ByteBuffer: ({ bytes, chunkSize }) => ByteBuffer["~adopt"](bytes, chunkSize as number),
  FixedVector: (state) => new FixedVector(storageFor(state)),
  RingBuffer: (state) =>
    new RingBuffer(storageFor(state), { overwrite: state.overwrite as boolean }),
};

/** Whether {@linkcode rebuild} knows the kind. */
export function isCarried(kind: string): boolean {
  return Object.hasOwn(KINDS, kind);
}

/** The working object for parts that came from another thread or from text, without its items. */
export function rebuild(kind: string, state: Record<string, unknown>): object {
  if (isCarried(kind)) return KINDS[kind]!(state);
  throw new TypeError(`Cannot receive object: its kind, ${describe(kind)}, is unknown`);
}
