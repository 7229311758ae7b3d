// The baseline of each group is ours. Each peer must give our answer before it is timed.
import { assertAlmostEquals } from "@std/assert";
import { mat4, vec3, vec4 } from "gl-matrix";
import { Mat4 } from "../math/mat4.ts";
import { RandomSource } from "../math/random_source.ts";

const random = new RandomSource({ seed: 1 });
const floats = (length: number) => Float32Array.from({ length }, () => random.float(1, 2));

/** Checks that the peers fill `out` as ours does, then registers them all. */
function compare(group: string, out: Float32Array[], runs: Record<string, () => void>): void {
  let expected: number[] | undefined;
  for (const [name, fn] of Object.entries(runs)) {
    for (const array of out) array.fill(NaN);
    fn();
    const actual = out.flatMap((array) => [...array]);
    expected ??= actual;
    actual.forEach((value, i) => assertAlmostEquals(value, expected![i]!, 1e-4));
    Deno.bench({ name: `${group}: ${name}`, group, baseline: name === "bobbin", fn });
  }
}

// One product is too quick to time, so each run does those of a small scene.
const COUNT = 256;
const camera = new Mat4(floats(16)), cameraFloats = camera.elements;
const models = Array.from({ length: COUNT }, () => new Mat4(floats(16)));
const products = models.map(() => new Mat4());
const modelFloats = models.map((model) => model.elements);
const productFloats = products.map((product) => product.elements);

compare(`Mat4 multiply x${COUNT}`, productFloats, {
  bobbin() {
    for (let i = 0; i < COUNT; i++) camera.multiply(models[i]!, products[i]);
  },
  "gl-matrix"() {
    for (let i = 0; i < COUNT; i++) mat4.multiply(productFloats[i]!, cameraFloats, modelFloats[i]!);
  },
});

// gl-matrix transforms one vector a call, so it is timed both in a plain loop and in its forEach.
for (const count of [1000, 100_000]) {
  const source = floats(count * 3), out = new Float32Array(count * 3), one = vec3.create();
  compare(`transform ${count} points`, [out], {
    bobbin: () => void camera.transformPoints(source, out),
    "gl-matrix"() {
      for (let i = 0; i < source.length; i += 3) {
        vec3.set(one, source[i]!, source[i + 1]!, source[i + 2]!);
        vec3.transformMat4(one, one, cameraFloats);
        out[i] = one[0];
        out[i + 1] = one[1];
        out[i + 2] = one[2];
      }
    },
    "gl-matrix forEach"() {
      out.set(source);
      vec3.forEach(out, 0, 0, 0, vec3.transformMat4, cameraFloats);
    },
  });
}

const source = floats(400_000), out = new Float32Array(source.length), one = vec4.create();
compare("transform 100000 Vec4", [out], {
  bobbin: () => void camera.transformVectors(source, out),
  "gl-matrix"() {
    for (let i = 0; i < source.length; i += 4) {
      vec4.set(one, source[i]!, source[i + 1]!, source[i + 2]!, source[i + 3]!);
      vec4.transformMat4(one, one, cameraFloats);
      for (let j = 0; j < 4; j++) out[i + j] = one[j]!;
    }
  },
});
