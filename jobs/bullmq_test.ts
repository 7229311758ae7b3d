// What needs no Redis. The rest is in _tools/redis.

import { assert, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { bullmqBackend } from "./bullmq.ts";
import { JobEngine } from "./job_engine.ts";
import { echo } from "./testdata/contract_helpers.ts";

/** Has the module's shape, and fails the test if anything tries to connect. */
class Unused {
  constructor() {
    throw new Error("Connected");
  }
  getBackend() {}
}
const bullmq = {
  Queue: Unused,
  QueueEvents: Unused,
  Worker: Unused,
  Job: Unused,
};
const connection = "redis://queue.invalid";

test("bullmqBackend() refuses bad options, and names them", () => {
  const make = (options) => () => bullmqBackend({ bullmq, connection, ...options });
  assertThrows(() => bullmqBackend(), TypeError, "import * as bullmq");
  assertThrows(
    make({ bullmq: { ...bullmq, Queue: class {} } }),
    TypeError,
    "6.7",
  );
  assertThrows(make({ prefix: "" }), TypeError, "prefix");
  assertThrows(make({ work: "mail" }), TypeError, "work");
  assertThrows(make({ keepFor: 10 }), RangeError, "keepFor");
  assertThrows(make({ lockDuration: NaN }), RangeError, "lockDuration");
  assertThrows(make({ connectTimeout: -1 }), RangeError, "connectTimeout");
});

test("bullmqBackend() has no default connection, and shows no password", () => {
  const bad = [
    undefined,
    "",
    {},
    { password: "hunter2" },
    "redis://",
    "http://:hunter2@a.invalid",
  ];
  for (const connection of bad) {
    const error = assertThrows(
      () => bullmqBackend({ bullmq, connection }),
      TypeError,
      "connection",
    );
    assert(!error.message.includes("hunter2"));
  }
});

test("bullmqBackend() refuses a cluster's prefix that does not pin one slot", () => {
  const connection = { isCluster: true, duplicate() {} };
  for (const prefix of [undefined, "mail", "{}mail", "{}{mail}", "}mail{"]) {
    assertThrows(
      () => bullmqBackend({ bullmq, connection, prefix }),
      TypeError,
      "prefix must have",
    );
  }
  for (const prefix of ["{mail}", "app:{mail}:jobs"]) {
    bullmqBackend({ bullmq, connection, prefix });
  }
});

test("A process that runs a group must have a handler for each of its types", () => {
  const make = (types, work) => () =>
    new JobEngine({
      types,
      backend: bullmqBackend({ bullmq, connection, work }),
    });
  assertThrows(make({ a: echo, b: {} }), TypeError, "types.b has no run");
  assertThrows(make({ b: {} }, ["default"]), TypeError, "types.b has no run");
  assertThrows(make({ a: echo }, ["mail"]), TypeError, '"mail"');
});
