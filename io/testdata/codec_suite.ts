// Helpers for the tests of base64 and hex.
import { assertEquals } from "@std/assert";
import fc from "fast-check";

export const RUNS = { seed: 4648, numRuns: 400 };

/** Short and long, so that every path is taken. */
export const someBytes = fc.uint8Array({ maxLength: 300, size: "max" });

/** The bytes that a decoder gave, or its error as text. */
export function outcome(decode: () => Uint8Array): number[] | string {
  try {
    return [...decode()];
  } catch (error) {
    if (!(error instanceof SyntaxError) || !/ at offset \d+/.test(error.message)) throw error;
    return error.message;
  }
}

/** Valid text with up to three characters added, replaced or removed. */
export function damaged(valid: fc.Arbitrary<string>): fc.Arbitrary<string> {
  const character = fc.constantFrom("", ..."=== \n\r\t\f\v\0+/-_A0fg.é\u0141\u0130\u013d\ud800");
  const edit = fc.tuple(fc.nat(), fc.boolean(), fc.nat(1), character);
  return fc.tuple(valid, fc.array(edit, { maxLength: 3 })).map(([text, edits]) => {
    for (const [place, nearEnd, removed, added] of edits) {
      const at = nearEnd ? Math.max(0, text.length - place % 4) : place % (text.length + 1);
      text = text.slice(0, at) + added + text.slice(at + removed);
    }
    return text;
  });
}

/** `whole`, cut at each of `cuts`. */
export function cut<T extends string | Uint8Array>(whole: T, cuts: number[]): T[] {
  const ends = [...cuts.map((at) => at % (whole.length + 1)).sort((a, b) => a - b), whole.length];
  return ends.map((end, i) => whole.slice(ends[i - 1] ?? 0, end) as T);
}

export function through<T>(chunks: unknown[], stream: ReadableWritablePair<T>): Promise<T[]> {
  return Array.fromAsync(ReadableStream.from(chunks).pipeThrough(stream));
}

/** {@linkcode outcome} for a stream. */
function streamOutcome(chunks: unknown[], stream: ReadableWritablePair<Uint8Array>) {
  return through(chunks, stream).then(
    (parts) => parts.flatMap((part) => [...part]),
    (error) =>
      outcome(() => {
        throw error;
      }),
  );
}

const someCuts = fc.array(fc.nat(), { maxLength: 5 });

export function checkEncoderStream(Stream, encode, options): Promise<void> {
  return fc.assert(
    fc.asyncProperty(someBytes, someCuts, async (bytes, cuts) => {
      assertEquals((await through(cut(bytes, cuts), new Stream())).join(""), encode(bytes));
      const parts = await through(cut(bytes, cuts), new Stream({ ...options, output: "bytes" }));
      assertEquals(await new Blob(parts).text(), encode(bytes, options));
    }),
    RUNS,
  );
}

export function checkDecoderStream(Stream, encode, decode): Promise<void> {
  return fc.assert(
    fc.asyncProperty(damaged(someBytes.map((b) => encode(b))), someCuts, async (text, cuts) => {
      const expected = outcome(() => decode(text));
      assertEquals(await streamOutcome(cut(text, cuts), new Stream()), expected);
      if (typeof expected === "string") return;
      const ascii = new TextEncoder().encode(text);
      assertEquals(await streamOutcome(cut(ascii, cuts), new Stream()), expected);
    }),
    { ...RUNS, numRuns: 1000 },
  );
}
