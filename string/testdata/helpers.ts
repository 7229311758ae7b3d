import { assert } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import strview from "./strview.json" with { type: "json" };

// deno-lint-ignore no-explicit-any
type Case = { fn: string; input: string; args: any[]; expected: any };

/**
 * ReCpp's answers for `fn`. `right` gives ours by input: it must for every case marked as a quirk.
 */
export function vectors(fn: string, right: Record<string, unknown> = {}): Case[] {
  const cases = strview.cases.filter((one) => one.fn === fn);
  assert(cases.length > 0, `No vectors for ${fn}`);
  return cases.map((one) => {
    if (Object.hasOwn(right, one.input)) return { ...one, expected: right[one.input] };
    assert(!("quirk" in one), `No right answer for ${fn} of ${one.input}`);
    return one;
  });
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** `text` with each kind of line end and a mixture, as a string and in each Unicode encoding. */
export function savedForms(text: string): (string | Uint8Array)[] {
  return ["\n", "\r\n", "\r", "\r\r\n"]
    .map((end) => text.replaceAll("\n", end))
    .concat(text.replace(/\n+/g, (run, at) => ["\r", "\n", "\r\n"][at % 3]!.repeat(run.length)))
    .flatMap((form) => [form, `\ufeff${form}`])
    .flatMap((form) => [
      form,
      utf8(form),
      Buffer.from(form, "utf16le"),
      Buffer.from(form, "utf16le").swap16(),
    ]);
}

/** Text made of `pieces`, with some awkward characters among them. */
export function soup(...pieces: string[]): fc.Arbitrary<string> {
  const piece = fc.constantFrom(...pieces, "a", "1", " ", "é", "🦊", "\u00a0");
  return fc.array(piece, { maxLength: 24, size: "max" }).map((parts) => parts.join(""));
}

/** Checks a seeded property. */
export function holds<T>(inputs: fc.Arbitrary<T>, check: (input: T) => void, numRuns = 2000) {
  fc.assert(fc.property(inputs, (input) => void check(input)), { seed: 6, numRuns });
}

/** Checks that `parse` throws nothing but `kinds`, with a message that matches. */
export function fuzz<T>(
  inputs: fc.Arbitrary<T>,
  parse: (input: T) => unknown,
  kinds: ErrorConstructor[],
  message = /^Cannot /,
) {
  holds(inputs, (input) => {
    try {
      parse(input);
    } catch (error) {
      if (!kinds.some((kind) => error instanceof kind && message.test(error.message))) throw error;
    }
  });
}
