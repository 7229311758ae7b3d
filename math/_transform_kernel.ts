// Feeds arrays of any size through _transform.wat, a batch at a time.
import { instantiate } from "../_internal/wasm.ts";
import { wrongType } from "./_checks.ts";
import { TRANSFORM_WASM } from "./_transform_wasm.ts";

interface Exports {
  memory: { buffer: ArrayBuffer };
  input: { value: number };
  output: { value: number };
  /** Each takes the size of the input, which is at least one vector. */
  triples(bytes: number): void;
  quads(bytes: number): void;
}

/** Floats a batch: a multiple of 3 and of 4, and few enough to stay in the first-level cache. */
const BATCH = 3072;

function load() {
  const exports = instantiate<Exports>("the array transform", TRANSFORM_WASM);
  const { buffer } = exports.memory;
  return {
    exports,
    matrix: new Float32Array(buffer, 0, 16),
    input: new Float32Array(buffer, exports.input.value, BATCH),
    output: new Float32Array(buffer, exports.output.value, BATCH),
  };
}

let loaded: ReturnType<typeof load> | undefined;

function checkFloats(action: string, name: string, array: Float32Array): number {
  if (array instanceof Float32Array) return array.length;
  throw wrongType(action, name, "a Float32Array", array);
}

/** Transforms every vector of `source` into `out`, which may overlap it in any way. */
export function transformArray(
  matrix: Float32Array,
  kind: "points" | "directions" | "vectors",
  source: Float32Array,
  out: Float32Array | undefined,
): Float32Array {
  const action = "transform array";
  const size = kind === "vectors" ? 4 : 3;
  const length = checkFloats(action, "source", source);
  if (length % size !== 0) {
    throw new RangeError(`Cannot ${action}: ${kind} take ${size} floats each, received ${length}`);
  }
  out ??= new Float32Array(length);
  if (checkFloats(action, "out", out) !== length) {
    throw new RangeError(
      `Cannot ${action}: out must have ${length} floats, received ${out.length}`,
    );
  }

  const kernel = loaded ??= load();
  kernel.matrix.set(matrix);
  if (kind === "directions") {
    kernel.matrix.fill(0, 11, 15);
    kernel.matrix[3] = kernel.matrix[7] = 0;
    kernel.matrix[15] = 1;
  }
  const run = size === 3 ? kernel.exports.triples : kernel.exports.quads;
  // Going forwards would overwrite what is still to be read if `out` lies later in the same memory.
  const backwards = out.byteOffset > source.byteOffset;
  for (let done = 0; done < length; done += BATCH) {
    const count = Math.min(BATCH, length - done);
    const start = backwards ? length - done - count : done;
    kernel.input.set(count === length ? source : source.subarray(start, start + count));
    run(count * 4);
    out.set(count === BATCH ? kernel.output : kernel.output.subarray(0, count), start);
  }
  return out;
}
