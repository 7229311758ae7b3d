import {
  assertEquals,
  assertFalse,
  assertInstanceOf,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { getEventListeners } from "node:events";
import { test } from "../_tools/testing.ts";
import { sleepSync } from "./sleep.ts";
import { StopSource, StopToken } from "./stop_token.ts";
import { threads } from "./testdata/helpers.ts";

test("StopSource stops once, with the first reason", () => {
  const [source, heard] = [new StopSource(), []];
  const { token } = source;
  token.throwIfStopRequested();
  token.onStop((reason) => heard.push(reason));
  token.onStop(() => heard.push("removed")).unsubscribe();
  assertEquals([token.stopRequested, token.reason], [false, undefined]);
  assertEquals([source.requestStop("first"), source.requestStop("second")], [true, false]);
  token.onStop((reason) => heard.push(`late ${reason}`));
  assertEquals(heard, ["first", "late first"]);
  assertEquals(assertThrows(() => token.throwIfStopRequested()), "first");
});

test("A stop from another thread runs callbacks and aborts the signal", async () => {
  await using crew = threads(1);
  const source = new StopSource();
  const { signal } = source.token;
  const heard = new Promise((resolve) => source.token.onStop(resolve));
  await crew.run(0, "call", { object: source, method: "requestStop", args: [new URIError("far")] });
  assertInstanceOf(await heard, URIError);
  assertStrictEquals(signal.reason, await heard);
});

test("A reason that cannot travel arrives as an AbortError", () => {
  for (const reason of [undefined, () => {}, "x".repeat(10_000)]) {
    const source = new StopSource();
    source.requestStop(reason);
    assertEquals(StopToken.from(source.token.handle).reason.name, "AbortError");
    if (reason) assertStrictEquals(source.token.reason, reason);
  }
});

test("A token follows an AbortSignal, with one listener however often it is asked for", () => {
  const controller = new AbortController();
  const token = StopToken.from(controller.signal);
  assertStrictEquals(StopToken.from(controller.signal), token);
  assertEquals(getEventListeners(controller.signal, "abort").length, 1);
  controller.abort("why");
  assertEquals([token.reason, StopToken.from(AbortSignal.abort(1)).reason], ["why", 1]);
});

test("A closed source no longer follows its signal", () => {
  const controller = new AbortController();
  const source = new StopSource({ signal: controller.signal });
  source.close();
  assertEquals(getEventListeners(controller.signal, "abort"), []);
  controller.abort();
  assertFalse(source.stopRequested);
  assertThrows(() => new StopSource({ signal: controller }), TypeError, "signal");
});

test("A source sees the stop of the token that it follows without an event loop", () => {
  const parent = new StopSource();
  const child = new StopSource({ signal: StopToken.from(parent.token.handle) });
  parent.requestStop("up");
  assertEquals(assertThrows(() => sleepSync(30_000, { signal: child.token })), "up");
});

test("Sources that follow one signal share one listener on it", () => {
  const controller = new AbortController();
  const { signal } = controller;
  const sources = Array.from({ length: 20 }, () => new StopSource({ signal }));
  assertEquals(getEventListeners(signal, "abort").length, 1);
  sources.pop().close();
  controller.abort("why");
  assertEquals(sources.map(({ token }) => token.reason), Array(19).fill("why"));
  assertEquals(getEventListeners(signal, "abort"), []);
});

test("StopToken.from() refuses a part of a handle", () => {
  const { kind, buffer } = new StopSource().token.handle;
  assertThrows(() => StopToken.from({ kind, buffer }), TypeError, "whole handle");
});

test("requestStop() aborts its token's signal at once, though a copy made that signal", () => {
  const { handle } = new StopSource();
  const [earlier, source] = [StopSource.from(handle), StopSource.from(handle)];
  const signals = [earlier.token.signal, source.token.signal];
  const reason = new Error("Enough");
  const heard = [];
  source.token.onStop((given) => heard.push(given));
  source.requestStop(reason);
  const reasons = [...signals.map((signal) => signal.reason), source.token.reason, heard[0]];
  assertEquals(reasons.map((each) => each === reason), [true, true, true, true]);
});

test("a token follows its source's parent without the event loop, though a copy has a signal", () => {
  const parent = new StopSource();
  const source = new StopSource({ signal: StopToken.from(parent.token.handle) });
  assertEquals(StopSource.from(source.handle).token.signal.aborted, false);
  assertEquals(source.token.signal.aborted, false);
  parent.requestStop();
  assertEquals(source.token.stopRequested, true);
  source.close();
});
