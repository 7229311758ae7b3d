import fc from "fast-check";

/** Generates two values at a time: a list of any values, and a copy of it with cycles added. */
export function graphs() {
  const unit = fc.oneof(fc.nat(0x7f), fc.nat(0xff), fc.nat(0xffff))
    .map((code) => String.fromCharCode(code));
  const text = fc.oneof(
    fc.string({ maxLength: 100, size: "max" }),
    fc.string({ unit }),
    fc.string({ unit, maxLength: 100, size: "max" }),
    fc.constantFrom("__proto__", "toString", "0", "7", "a", "b"),
  );
  const anything = fc.anything({
    key: text,
    values: [text, fc.double(), fc.integer(), fc.boolean()]
      .concat(fc.constantFrom(null, undefined)),
    maxDepth: 3,
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSet: true,
    withSparseArray: true,
    withTypedArray: true,
  });
  const links = fc.array(fc.tuple(fc.nat(), fc.nat()));
  return fc.tuple(fc.array(anything), links).map(([seeds, links]) => {
    // Shrinking reuses the seeds, and would never end on a cycle.
    const nodes = structuredClone(seeds);
    nodes.push(nodes);
    for (const [i, j] of links) {
      const from = nodes[i % nodes.length];
      const to = nodes[j % nodes.length];
      if (from instanceof Map) from.set(to, from);
      else if (from instanceof Set) from.add(to);
      else if (Array.isArray(from) || from?.constructor === Object) from[`link${j % 3}`] = to;
    }
    return [seeds, nodes];
  });
}
