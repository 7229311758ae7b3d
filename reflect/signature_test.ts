import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { signatureOf } from "./signature.ts";

/** From text, so that neither the formatter nor the compiler tidies the source. */
const compile = (source) => new Function(`return ${source}`)();
const brief = (fn) =>
  signatureOf(fn).parameters
    ?.map(({ name, hasDefault, rest }) =>
      `${rest ? "..." : ""}${name ?? "_"}${hasDefault ? "=" : ""}`
    )
    .join(" ");

test("signatureOf() reads parameters from every form of source", () => {
  const cases = {
    "x=>(x)": "x",
    "async ü=>f(ü)": "ü",
    "async=>1": "async",
    "function*g(/* a, */ b, // c)\n d,){}": "b d",
    "(a = '),', b = `${`,`})`, c = /[/),]/, d = 4 / 2, e = 6 / 3) => 0": "a= b= c= d= e=",
    "({ a = 1 }, [b] = [], ...c) => 0": "_ _= ...c",
    "(a = (x, y) => { if (x) /[)]/.test(y) }, b) => 0": "a= b",
    "({ [String('m')](a) {} }).m": "a",
    "({ class(a) {} }).class": "a",
    "class { static constructor(x) {} m() { this.constructor(y) } constructor(a, b) {} }": "a b",
    "class extends (class { constructor(a) {} }) {}": "a",
    "class {}": "",
    "() => '{ [native code] }'": "",
  };
  for (const [source, expected] of Object.entries(cases)) {
    assertEquals(brief(compile(source)), expected, source);
  }
});

test("signatureOf() says what kind of function it is, and when it has no source", () => {
  assertEquals(
    signatureOf(async function* pages() {}),
    { name: "pages", isAsync: true, isGenerator: true, isClass: false, parameters: [] },
  );
  assertEquals(signatureOf(class {}).isClass, true);
  assertEquals([brief(Math.max), brief(brief.bind(null))], [undefined, undefined]);
  assertThrows(() => signatureOf({}), TypeError);
});
