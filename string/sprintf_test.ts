import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { sprintf } from "./sprintf.ts";
import { fuzz, holds, soup } from "./testdata/helpers.ts";
import printf from "./testdata/printf.json" with { type: "json" };

test("sprintf() agrees with C's printf", () => {
  const forms = {
    double: (bits) => [Buffer.from(bits, "hex").readDoubleBE()],
    int: (text) => [Number(text)],
    long: (text) => [BigInt(text), Number(text)].filter((value) => BigInt(value) === BigInt(text)),
    string: (text) => [text],
  };
  assert(printf.cases.length > 1500);
  for (const [format, type, text, expected] of printf.cases) {
    for (const value of forms[type](text)) {
      assertEquals(sprintf(format, value), expected, `${format} of ${value}`);
    }
  }
});

test("sprintf() writes enough digits to read any float back", () => {
  holds(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    for (const format of ["%.17g", "%.16e"]) assertEquals(Number(sprintf(format, value)), value);
  });
});

test("sprintf() takes widths from values, and values by number", () => {
  assertEquals(sprintf("%*d|%*d|%.*f|%.*f", 3, 1, -3, 2, 1, 0.25, -1, 0.5), "  1|2  |0.2|0.500000");
  assertEquals(sprintf("%2$s %1$*3$.*4$f %2$s", 1, "a", 5, 1), "a   1.0 a");
  assertEquals(sprintf("100%% %'d%%%.f", 1000, 7.5, "spare"), "100% 1000%8");
});

test("sprintf() counts code points, and takes any value for %s", () => {
  assertEquals(sprintf("%3s|%-3.1s|%2c%c", "é🦊", "🦊🦁", 0x1f98a, "é"), " é🦊|🦊  | 🦊é");
  assertEquals(sprintf("%s %s %s %d", 1n, null, Symbol("a"), true), "1 null Symbol(a) 1");
  assertEquals(sprintf("%s", "%d"), "%d");
});

test("sprintf() never wraps an integer unless told to", () => {
  assertEquals(sprintf("%d %x %d", 2 ** 40, 2 ** 40, -0), "1099511627776 10000000000 0");
  assertEquals(
    sprintf("%d %.0f", 1e21, 2n ** 70n),
    "1000000000000000000000 1180591620717411303424",
  );
  assertEquals(
    sprintf("%x %x %x", -1, -1n, -(2 ** 32)),
    "ffffffff ffffffffffffffff ffffffff00000000",
  );
  assertThrows(() => sprintf("%x", -(2n ** 64n)), RangeError);
  assertThrows(() => sprintf("%f", 2n ** 53n + 1n), RangeError);
});

test("sprintf() names what is wrong", () => {
  assertThrows(() => sprintf("a %5n", 1), SyntaxError, '"%5n" is no conversion');
  assertThrows(() => sprintf("50%"), SyntaxError, "offset 2");
  assertThrows(() => sprintf("%1$d %d", 1, 2), SyntaxError, "mixed");
  assertThrows(() => sprintf("%d %s", 1), TypeError, "needs 2 values, received 1");
  assertThrows(() => sprintf("%d", "1"), TypeError, '%d needs an integer, received "1"');
  assertThrows(() => sprintf("%d", 1.5), RangeError);
  assertThrows(() => sprintf("%c", "ab"), RangeError);
  assertThrows(() => sprintf("%9999999999d", 1), RangeError);
  assertThrows(() => sprintf("%.*f", 1e9, 1), RangeError);
  assertThrows(() => sprintf(1), TypeError);
});

test("sprintf() throws only its own errors, whatever the format", () => {
  const formats = fc.array(soup(..."-+#0.*$lhdxfgcs").map((text) => `%${text.slice(0, 3)}`), {
    maxLength: 2,
  });
  const values = fc.array(fc.oneof(fc.double(), fc.integer({ min: -9, max: 99 }), fc.bigInt()));
  const format = ([parts, values]) => sprintf(parts.join(""), ...values);
  fuzz(fc.tuple(formats, values), format, [SyntaxError, TypeError, RangeError], /^Cannot format/);
});
