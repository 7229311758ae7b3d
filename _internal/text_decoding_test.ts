import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { decodeText } from "./text_decoding.ts";

const utf8 = (text: string) => new TextEncoder().encode(text);
const little = (text: string) => Buffer.from(text, "utf16le");
const big = (text: string) => little(text).swap16();
const latin1 = (text: string) => Buffer.from(text, "latin1");

const TEXTS = [
  "a",
  "name = café\r\n",
  "ключ=значение",
  "名前は一つ\n東京\n",
  "🦊 and 🐺",
  "नाम=राम",
];

test("decodeText() reads UTF-8 and UTF-16, with or without a mark", () => {
  for (const text of TEXTS) {
    for (const encode of [utf8, little, big]) {
      assertEquals(decodeText(encode(text)), text);
      assertEquals(decodeText(encode(`\ufeff${text}`)), text);
    }
  }
  assertEquals(decodeText(new Uint8Array()), "");
  assertEquals(decodeText(little("\ufeff")), "");
});

test("decodeText() reads Windows-1252 when the bytes are not UTF-8", () => {
  assertEquals(decodeText(latin1("caf\xe9 \x80 5 \x93ok\x94 \x9f")), "café € 5 “ok” Ÿ");
  assertEquals(decodeText(latin1("\x84Gru\xdf\x93 f\xfcr \xc4\xd6\xdc\xe4")), "„Gruß“ für ÄÖÜä");
  assertEquals(decodeText(latin1("d\xe9j\xe0 ".repeat(3000))), "déjà ".repeat(3000));
});

test("decodeText() keeps zero bytes that separate pieces of UTF-8", () => {
  for (const text of ["a\0b", "abc\0def\0", "HOME=/root\0TERM=xterm\0"]) {
    assertEquals(decodeText(utf8(text)), text);
  }
});

test("decodeText() takes buffers, views and shared memory", () => {
  const shared = new Uint8Array(new SharedArrayBuffer(6));
  shared.set(utf8("<café"));
  assertEquals(decodeText(shared.buffer), "<café");
  assertEquals(decodeText(new DataView(shared.buffer, 1, 5)), "café");
  assertThrows(() => decodeText([1] as never), TypeError, "received an array");
});

test("decodeText() refuses what would come out garbled", () => {
  const cases: [Uint8Array, string][] = [
    [latin1("\xef\xbb\xbfcaf\xe9 \xe9 \xe9"), "invalid byte 0xE9 at offset 6"],
    [utf8("é 🦊").subarray(0, 6), "invalid byte 0xF0 at offset 3"],
    [little("\ufeffab").subarray(0, 5), "half a character at offset 4"],
    [little("abcd").subarray(0, 7), "half a character at offset 6"],
    [big("\ufeff🦊\ud800b"), "half a surrogate pair at offset 6"],
    [latin1("\xff\xfe\0\0a\0\0\0"), "UTF-32"],
    [latin1("a\0\0\0b\0\0\0"), "binary data"],
    [latin1("\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "byte 0x00 at offset 8"],
    [latin1("a\x81b"), "byte 0x81 at offset 1"],
    [latin1("\xea\xeb\xfe\xf7=\xe7\xed\xe0\xf7 \xf1\xeb\xee\xe2\xee"), "a code page other"],
    [latin1("name=\xc8\xe2\xe0\xed"), "a code page other than Windows-1252 at offset 5"],
  ];
  for (const [bytes, message] of cases) assertThrows(() => decodeText(bytes), SyntaxError, message);
  assertThrows(() => decodeText(latin1("\x81"), "read a.txt"), SyntaxError, "Cannot read a.txt: ");
});

test("decodeText() gives text or a SyntaxError for any bytes", () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x0a, 0x61, 0xc3, 0xd8, 0xfe, 0xff));
  fc.assert(
    fc.property(fc.array(byte), (bytes) => {
      try {
        assert(decodeText(Uint8Array.from(bytes)).isWellFormed());
      } catch (error) {
        assert(error instanceof SyntaxError && /offset \d+/.test(error.message), String(error));
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("decodeText() does not take text with a stray zero byte for UTF-16", () => {
  for (
    const text of ["port=8080\nhost=abc\n", "a = 1\r\nb = 2\r\n", "имя = Иван\nгород = Тверь\n"]
  ) {
    for (let at = 0; at <= text.length; at++) {
      const damaged = `${text.slice(0, at)}\0${text.slice(at)}`;
      assertEquals(decodeText(utf8(damaged)), damaged);
    }
  }
  assertThrows(() => decodeText(latin1("name=Jos\xe9\nport=8080\0\n")), SyntaxError, "on line 2");
});

test("decodeText() reads UTF-16 whose bytes are all ASCII, or look like line ends", () => {
  const texts = ["你好\n", "晚上\n", "ことしは\n", "╔══╗\n║ab║\n", "…ਪੰਜਾਬ 🦊ગુજરાત\n", "…ഊണ് മല\n"];
  for (
    const text of [
      ...texts,
      "title\n你好",
      "k=…ਬ\n",
      "ਪ\r\n",
      "k=组面情质天\r\n",
      "a\nk=关做总还子",
      "马上不上\r\n",
    ]
  ) {
    for (const encode of [little, big]) {
      assertEquals(decodeText(encode(text)), text);
      assertEquals(decodeText(encode(`\ufeff${text}`)), text);
    }
  }
});

test("decodeText() refuses a line that was appended in another encoding, and names it", () => {
  const marked = (encode) => (text) => encode(`\ufeff${text}`);
  const pairs = [[latin1, utf8], [utf8, little], [utf8, big], [latin1, little]]
    .concat(
      [little, marked(little), marked(big)].flatMap((wide) => [[wide, utf8], [wide, latin1]]),
    );
  for (const [first, second] of pairs) {
    for (const end of ["\n", "\r\n"]) {
      for (const line of ["city=Genève", "city=Orléans"]) {
        const bytes = Buffer.concat([first(`a=déjà${end}b=été${end}`), second(line + end)]);
        assertEquals(assertThrows(() => decodeText(bytes), SyntaxError).line, 3, `${bytes}`);
      }
    }
  }
  const late = Buffer.concat([utf8("a=déjà\nb=été\n"), latin1("city=Gen\xe8ve\n")]);
  assertEquals(assertThrows(() => decodeText(late), SyntaxError).line, 3);
  const unended = Buffer.concat([little("\ufeffa=1\r\n"), utf8("port=900")]);
  assertEquals(assertThrows(() => decodeText(unended), SyntaxError).line, 2);
});

test("decodeText() refuses UTF-16 that was appended after a very short line", () => {
  for (const mark of ["", "\ufeff"]) {
    const wide = little(`${mark}port=9000\nhost=example.com\n`);
    const bytes = Buffer.concat([utf8("name=Zoe Smith\n#\n\n"), wide]);
    assertEquals(assertThrows(() => decodeText(bytes), SyntaxError).line, 4);
  }
});

test("decodeText() does not take a CRLF of big-endian UTF-16 for stray zeros", () => {
  assertThrows(() => decodeText(big("三\r\n上海上海")), SyntaxError);
});

test("decodeText() reads Windows-1252 that forms UTF-8 by accident", () => {
  const cases = {
    "\x84Viel Spa\xdf\x93": "„Viel Spaß“",
    "\xab\xa0un\ncaf\xe9\xa0\xbb": "«\u00a0un\ncafé\u00a0»",
    "\x93AMANH\xc3\x94 \x93CAF\xc9\x94": "“AMANHÃ” “CAFÉ”",
    "2\xd7\xbd \xe0 1": "2×½ à 1",
  };
  for (const [bytes, text] of Object.entries(cases)) assertEquals(decodeText(latin1(bytes)), text);
});

test("decodeText() reads UTF-16 with a few signs or Chinese words among ASCII", () => {
  const values = [
    "••••••••",
    "《三体》",
    "①②③④⑤⑥⑦⑧",
    "ㄱㄴㄷ",
    "两个手指捏合",
    "打印到测试打印机",
    "「%s」非有效名稱：「%c」",
  ];
  for (const value of values) {
    for (const text of [`a=1\r\ntitle=${value}`, `k=${value}\n`, `${value}\nb=2\n`]) {
      for (const encode of [little, big]) {
        assertEquals(decodeText(encode(text)), text);
        assertEquals(decodeText(encode(`\ufeff${text}`)), text);
      }
    }
  }
});
