import { assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { typeName } from "./type_name.ts";

test("typeName() names every kind of value", () => {
  class Cart {}
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const cases = [
    [undefined, "undefined"],
    [null, "null"],
    [NaN, "number"],
    [() => {}, "function"],
    [function* () {}, "function"],
    [Object.freeze(function () {}), "function"],
    [Cart, "class Cart"],
    [Map, "class Map"],
    [class {}, "class"],
    [new Cart(), "Cart"],
    [new (class extends Cart {})(), "Cart"],
    [{ constructor: Cart }, "Object"],
    [Object.create(null), "Object"],
    [new Uint8Array(), "Uint8Array"],
    [(function* () {})(), "Generator"],
    [revoked.proxy, "object"],
  ];
  for (const [value, name] of cases) assertEquals(typeName(value), name);
});
