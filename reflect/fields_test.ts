import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { fieldCount, fieldNames, fieldValues, hasField, hasMethod } from "./fields.ts";

class Account {
  id = 7;
  note = undefined;
  get balance() {
    throw new Error("The getter ran");
  }
  close() {}
}

test("fields are an object's own, in order", () => {
  const account = new Account();
  assertEquals(fieldNames(account), ["id", "note"]);
  assertEquals(fieldValues(account), [7, undefined]);
  assertEquals(fieldCount(account), 2);
  for (const list of [fieldNames, fieldValues, fieldCount]) {
    assertThrows(() => list("ab"), TypeError);
  }
});

test("hasField() and hasMethod() tell data from methods, on any value", () => {
  const names = ["id", "note", "balance", "close", "toString", "constructor", "__proto__", "x"];
  assertEquals(names.filter((name) => hasField(new Account(), name)), ["id", "note", "balance"]);
  assertEquals(["id", "close", "x"].filter((name) => hasMethod(new Account(), name)), ["close"]);
  assert(hasField(JSON.parse('{"__proto__":1}'), "__proto__"));
  assert(hasMethod("text", Symbol.iterator));
  for (const empty of [null, undefined]) assertFalse(hasField(empty, "a") || hasMethod(empty, "a"));
});
