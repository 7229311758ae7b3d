import { assert, assertEquals, assertThrows } from "@std/assert";
import { runInNewContext } from "node:vm";
import { test } from "../_tools/testing.ts";
import { registerError } from "./error_codec.ts";
import { decodeValue } from "./value/decoder.ts";
import { encodeValue } from "./value/encoder.ts";

function roundTrip(value) {
  const { words, length } = encodeValue(value, { what: "send task error" });
  return decodeValue(words.slice(0, length));
}

function assertArrives(error, errorClass) {
  const copy = roundTrip(error);
  assert(Object.getPrototypeOf(copy) === errorClass.prototype);
  for (const key of ["name", "message", "stack", "code"]) {
    assertEquals(copy[key], error[key]);
  }
  assertEquals(Object.keys(copy), Object.keys(error));
  return copy;
}

test("built-in errors keep their class", () => {
  for (const type of [Error, TypeError, URIError, WebAssembly.RuntimeError]) {
    assertArrives(Object.assign(new type("text"), { code: "E_X" }), type);
  }
  assertArrives(new Error(), Error);
  assertArrives(new DOMException("late", "TimeoutError"), DOMException);
  assertArrives(runInNewContext("new RangeError('far')"), RangeError);
});

test("an error keeps its causes, members and cycles", () => {
  const cause = new TypeError("middle", { cause: 5n });
  const error = new AggregateError([cause, "text"], "outer", { cause });
  error.self = error;
  const copy = assertArrives(error, AggregateError);
  assert(copy.cause instanceof TypeError);
  assert(copy.self === copy && copy.errors[0] === copy.cause);
  assertEquals([copy.cause.cause, copy.errors[1]], [5n, "text"]);
});

test("an unregistered class keeps its name on the nearest built-in", () => {
  class Unknown extends RangeError {
    get name() {
      return "Unknown";
    }
  }
  assertArrives(new Unknown("text"), RangeError);
});

test("a registered class arrives without running its code", () => {
  let calls = 0;
  class QuotaError extends Error {
    constructor() {
      super("full");
      Object.defineProperty(this, "limit", { value: 3, enumerable: true });
      calls++;
    }
    set limit(_) {
      calls++;
    }
  }
  registerError(QuotaError);
  registerError(QuotaError);
  assertEquals(assertArrives(new QuotaError(), QuotaError).limit, 3);
  assertEquals(calls, 1);
  assertArrives(new (class Disk extends QuotaError {})(), QuotaError);
  assertArrives(new (class QuotaError extends Error {})(), Error);
});

test("registerError() refuses what it could not tell apart", () => {
  registerError(class Twice extends Error {});
  const wrong = [class Twice extends Error {}, class extends Error {}, Map, 1];
  for (const errorClass of wrong) {
    assertThrows(() => registerError(errorClass), TypeError, "Cannot register");
  }
});

test("an uncloneable property costs only itself", () => {
  for (const objects of [1, 100]) {
    const kept = Array.from({ length: objects }, () => ({}));
    const bytes = new Uint8Array([1]);
    const error = Object.assign(new AggregateError([1, Symbol(), kept], "x"), {
      request: { kept, bytes, fresh: [new Uint8Array(1)], retry() {} },
      memory: new SharedArrayBuffer(1),
      bytes,
      kept,
    });
    Object.defineProperty(error, "broken", { get: () => assert(false) });
    const [copy, after] = roundTrip([error, kept]);
    assertEquals({ ...copy }, { bytes, kept });
    assertEquals(copy.errors, [1, undefined, kept]);
    assert(copy.kept === after && copy.errors[2] === after);
  }
});

test("a dropped property leaves nothing in the cargo", () => {
  const request = [new SharedArrayBuffer(1), new Uint8Array(40_000), Symbol()];
  const error = Object.assign(new Error(), { request });
  assertEquals(encodeValue(error, { what: "x", cargo: true }).cargo, undefined);
});
