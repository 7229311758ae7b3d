import { assert, assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "../../_tools/testing.ts";
import { SHARED } from "../shared.ts";
import { decodeValue } from "./decoder.ts";
import { encodeValue } from "./encoder.ts";

const what = "send task input";

function send(value, options = {}, revive = undefined) {
  const { words, length, cargo } = encodeValue(value, { what, ...options });
  const arrived = decodeValue(words.slice(0, length), cargo?.values, revive);
  return { arrived, cargo, length };
}

class Counter {
  [SHARED] = true;
  constructor(handle = { kind: "Counter", buffer: new SharedArrayBuffer(4) }) {
    this.handle = handle;
  }
}

function chain(depth, link) {
  let value = null;
  for (let i = 0; i < depth; i++) value = link(value);
  return value;
}

test("encodeValue() fits {a, b} in 12 words, with no cargo", () => {
  for (const value of [{ a: 1, b: 2 }, { a: 0.1, b: 0.2 }]) {
    const { length, cargo } = send(value, { cargo: true });
    assert(length <= 12);
    assertEquals(cargo, undefined);
  }
  assertEquals(send(new Uint8Array(9), { cargo: true }).cargo, undefined);
});

test("encodeValue() says what cannot be cloned, and where", () => {
  const gone = new Uint8Array(4);
  structuredClone(gone.buffer, { transfer: [gone.buffer] });
  const cases = [
    [{ a: { b: [0, 1, () => {}] } }, "a function cannot be cloned, at .a.b[2]"],
    [Symbol(), "a symbol cannot be cloned"],
    [
      { "a b": new Set([1, send]) },
      'a function cannot be cloned, at ["a b"].values()[1]',
    ],
    [new Map([["k", send]]), 'a function cannot be cloned, at .get("k")'],
    [new Map([[send, 1]]), "a function cannot be cloned, at .keys()[0]"],
    [[new WeakMap()], "an instance of WeakMap cannot be cloned, at [0]"],
    [Promise.resolve(), "an instance of Promise cannot be cloned"],
    [new URL("file:///a"), "an instance of URL cannot be cloned"],
    [[].values(), "an instance of Iterator cannot be cloned"],
    [{ gone }, "a detached ArrayBuffer cannot be cloned, at .gone"],
  ];
  for (const [value, reason] of cases) {
    const error = assertThrows(
      () => send(value, { cargo: true }),
      DOMException,
    );
    assertEquals(error.name, "DataCloneError");
    assertEquals(error.message, `Cannot send task input: ${reason}`);
  }
});

test("encodeValue() takes 1,000 levels and refuses more", () => {
  const links = [
    (next) => ({ next }),
    (next) => [next],
    (next) => new Map([[1, next]]),
    (cause) => new Error("link", { cause }),
  ];
  for (const link of links) {
    const error = assertThrows(
      () => send(chain(1001, link)),
      RangeError,
      "1000 levels",
    );
    assert(error.message.length < 300);
    let depth = 0;
    let at = send(chain(1000, link)).arrived;
    for (; at; at = at.next ?? at[0] ?? at.cause ?? at.get?.(1)) depth++;
    assertEquals(depth, 1000);
  }
  assertThrows(() => send(chain(100_000, links[0])), RangeError, "1000 levels");
});

test("a getter may encode, throw or delete", () => {
  const shared = { n: 1 };
  const value = {
    shared,
    get inner() {
      delete this.later;
      return send([shared, "inner"]).arrived;
    },
    later: 1,
    again: shared,
  };
  const { arrived } = send(value);
  assertEquals(arrived, { shared, inner: [shared, "inner"], again: shared });
  assert(arrived.shared === arrived.again);
  const broken = {
    get a() {
      throw new EvalError("mine");
    },
  };
  assertThrows(() => send([shared, broken]), EvalError, "mine");
  assertEquals(send([shared]).arrived, [shared]);
});

test("the scratch shrinks after a huge value", () => {
  const huge = new Uint8Array(8 << 20).fill(1);
  assertEquals(send(huge).arrived.at(-1), 1);
  assert(encodeValue(1, { what }).words.byteLength <= 1 << 20);
});

test("without cargo, what needs postMessage is a TypeError", async () => {
  const memory = new SharedArrayBuffer(4);
  const key = await crypto.subtle.generateKey(
    { name: "HMAC", hash: "SHA-256" },
    true,
    ["sign"],
  );
  for (const value of [memory, new Int32Array(memory), new Counter(), key]) {
    assertThrows(
      () => send({ value }),
      TypeError,
      "shared queue or channel, at .value",
    );
  }
  assertThrows(() => send(1, { transfer: [new ArrayBuffer(1)] }), TypeError);
  assert(send([key], { cargo: true }).arrived[0] instanceof CryptoKey);
});

test("shared memory stays shared", () => {
  const view = new Int32Array(new SharedArrayBuffer(8), 4);
  const { arrived } = send([view, view.buffer], { cargo: true });
  view[0] = 5;
  assertEquals([arrived[0][0], new Int32Array(arrived[1])[1]], [5, 5]);
});

test("a shared object is revived once, at any depth", () => {
  const counter = new Counter();
  const error = Object.assign(new Error(), { counter });
  let revived = 0;
  const { arrived, cargo } = send(
    [new Map([[counter, error]]), counter],
    { cargo: true },
    (handle) => (revived++, new Counter(handle)),
  );
  const [map, copy] = arrived;
  assertEquals([revived, cargo.shared.length], [1, 1]);
  assert(cargo.shared[0] === counter && copy !== counter);
  assert(map.get(copy).counter === copy);
  assert(copy.handle.buffer === counter.handle.buffer);
});

test("large data goes in the cargo as a snapshot", () => {
  const bytes = new Uint8Array(100_000).fill(1).subarray(8, 8 + 32_768);
  const text = "x".repeat(32_768);
  const { arrived, cargo, length } = send({ bytes, text }, { cargo: true });
  bytes.fill(2);
  assert(length < 30);
  assertEquals(cargo.transfer.map((buffer) => buffer.byteLength), [32_768]);
  assertEquals(arrived, { bytes: new Uint8Array(32_768).fill(1), text });
});

test("transfer moves whole buffers and copies parts", () => {
  const whole = new Uint8Array([1, 2]);
  const pool = new Uint8Array([3, 4, 5]);
  const part = pool.subarray(1);
  const listed = new Uint8Array([6, 7, 8]);
  const unused = new ArrayBuffer(1);
  const { arrived, cargo } = send([whole, part, listed.subarray(2)], {
    cargo: true,
    transfer: [whole, whole.buffer, part, listed.buffer, unused],
  });
  assertEquals(arrived.map((view) => [...view]), [[1, 2], [4, 5], [8]]);
  assertEquals([whole.length, listed.length, unused.byteLength], [0, 0, 0]);
  assertEquals([...pool], [3, 4, 5]);
  assertEquals(cargo.transfer.length, 3);
});

test("a failed encoding detaches nothing", () => {
  const bytes = new Uint8Array(4);
  const cases = [
    [[bytes, send], [bytes]],
    [bytes, [bytes, {}]],
    [bytes, [bytes, new WeakMap()]],
    [bytes, [bytes, new SharedArrayBuffer(1)]],
  ];
  for (const [value, transfer] of cases) {
    assertThrows(() => send(value, { cargo: true, transfer }), DOMException);
    assertEquals(bytes.length, 4);
  }
});

test("a buffer that cannot be detached is copied", () => {
  const { buffer } = new WebAssembly.Memory({ initial: 1 });
  const { arrived } = send(buffer, { cargo: true, transfer: [buffer] });
  assert(arrived !== buffer);
  assertEquals([arrived.byteLength, buffer.byteLength], [65_536, 65_536]);
});

test("a port travels only if it is transferred", async () => {
  const { port1, port2 } = new MessageChannel();
  assertThrows(() => send({ port1 }, { cargo: true }), DOMException, ".port1");
  const { arrived, cargo } = send({ port1 }, {
    cargo: true,
    transfer: [port1],
  });
  assert(arrived.port1 !== port1 && arrived.port1 === cargo.transfer[0]);
  const received = new Promise((resolve) => port2.onmessage = resolve);
  arrived.port1.postMessage("hello");
  assertEquals((await received).data, "hello");
  arrived.port1.close();
  port2.close();
});

test("a Buffer arrives as a Buffer, and a Uint8Array does not", () => {
  const shared = Buffer.from(new SharedArrayBuffer(4), 1, 2).fill(7);
  const moved = Buffer.alloc(3, 1);
  const large = Buffer.alloc(100_000, 2);
  const value = [Buffer.from("hello"), large, shared, moved, new Uint8Array(1)];
  const { words, length, cargo } = encodeValue(value, { what, cargo: true, transfer: [moved] });
  const arrived = decodeValue(words.slice(0, length), structuredClone(cargo.values));
  assertEquals(arrived.map(Buffer.isBuffer), [true, true, true, true, false]);
  assertEquals(arrived[0].toString("base64"), "aGVsbG8=");
  assert(arrived[1].equals(large));
  assertEquals([arrived[2].toString("hex"), arrived[3].toString("hex")], ["0707", "010101"]);
  assert(Buffer.isBuffer(send(Buffer.from("no cargo")).arrived));
});

test("an object that offers its parts is rebuilt, or refused with its path", () => {
  class Bag {
    #items = [];
    #size;
    constructor(size) {
      this.#size = size;
    }
    push(item) {
      this.#items.push(item);
    }
    "~parts"() {
      if (this.#size === 0) return "an empty Bag cannot be cloned";
      return { kind: "Bag", state: { size: this.#size }, items: this.#items };
    }
  }
  const bag = new Bag(2);
  bag.push(bag);
  const { words, length } = encodeValue([bag, bag], { what });
  const message = words.slice(0, length);
  const [copy, again] = decodeValue(message, [], undefined, (_, { size }) => new Bag(size));
  const { state, items } = copy["~parts"]();
  assert(copy !== bag && copy === again && items[0] === copy);
  assertEquals([state, items.length], [{ size: 2 }, 1]);
  assertThrows(() => decodeValue(message), TypeError, "nothing rebuilds its Bag");
  assertThrows(() => send({ bag }, { rebuilds: false }), DOMException, "Bag cannot be cloned");
  bag.push(new Bag(0));
  assertThrows(() => send({ bag }), DOMException, "an empty Bag cannot be cloned, at .bag.at(1)");
});
