/**
 * Waits on several sends and receives, and carries out one of them.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { SHARED, type SharedObject } from "../_internal/shared.ts";
import { checkCanBlock } from "../sync/_park.ts";
import { type Operation, PENDING, WaitList } from "../sync/_wait_list.ts";
import {
  checkWait,
  checkWaitSync,
  type SyncWaitOptions,
  type WaitOptions,
} from "../sync/_wait_options.ts";
import { type ChannelCore, CLOSED, CORE } from "./_channel_core.ts";
import { Case, Selection } from "./_selection.ts";
import { keep } from "./_shared_memory.ts";
import { Channel } from "./channel.ts";

const ACTION = "select";
/** The longest that a blocking select sleeps when no one word can wake it, in milliseconds. */
const POLL = 8;

/**
 * The cases of a {@linkcode select}, by name or in an array. Each is `{ receive: channel }`,
 * `{ send: channel, value }`, or `undefined`, which is never ready.
 */
export type SelectCases<Cases> = {
  readonly [Key in keyof Cases]: Cases[Key] extends infer Each
    ? Each extends { readonly send: Channel<infer T> }
      ? { readonly send: Channel<T>; readonly value: T }
    : { readonly receive: Channel<unknown> } | undefined
    : never;
};

/** The case that a {@linkcode select} carried out: its name or index, and what came of it. */
export type SelectResult<Cases> = {
  [Key in keyof Cases]-?:
    & (Cases[Key] extends infer Each
      ? Each extends { readonly receive: Channel<infer T> }
        ? { state: "ok"; value: T } | { state: "closed" }
      : Each extends undefined ? never
      : { state: "sent" }
      : never)
    & {
      key: Cases extends readonly unknown[]
        ? Key extends `${infer Index extends number}` ? Index : Key
        : Key extends number ? `${Key}`
        : Key;
    };
}[Cases extends readonly unknown[] ? number & keyof Cases : keyof Cases];

/**
 * Waits until one of several sends and receives can go ahead, and carries out that one alone. Among
 * several that are ready it picks at random. Giving up carries out none.
 *
 * A receive from a channel that is closed and empty is ready, with the state `"closed"`. A send to
 * a closed channel throws `ClosedError` if it is picked.
 *
 * @example
 * ```ts
 * import { Channel, select } from "@bobbin/kit/queue";
 * import { assertEquals } from "@std/assert";
 *
 * const jobs = new Channel<number>({ capacity: 1 });
 * const log = new Channel<string>();
 * await jobs.send(7);
 *
 * const result = await select(
 *   { job: { receive: jobs }, idle: { send: log, value: "idle" } },
 *   { timeout: 1000 },
 * );
 * assertEquals(result, { key: "job", state: "ok", value: 7 });
 * ```
 */
export async function select<const Cases extends object>(
  cases: Cases & SelectCases<Cases>,
  options?: WaitOptions,
): Promise<SelectResult<Cases>> {
  checkWait(ACTION, options);
  const { selection, all, resultOf } = prepare<Cases>(cases);
  checkCanEnd(all, options);
  for (const each of all) each.queued = true;
  // A select that both sends and receives on a channel cannot be its own partner. It must let the
  // promises behind it be attempted, since they can.
  const sends = new Set(all.filter((each) => each.message).map(({ core }) => core.handle.id));
  selection.yields = all.some(({ core, message }) => !message && sends.has(core.handle.id));
  const lists = [...new Set(all.map(({ side }) => side.waiters))];
  return resultOf(await WaitList.waitAny(lists, selection, options));
}

/**
 * The blocking form of {@linkcode select}. It sleeps until woken if one thread created all of the
 * channels. Otherwise it notices some of them only by looking, at least every 8 ms.
 *
 * @example
 * ```ts
 * import { Channel, selectSync } from "@bobbin/kit/queue";
 * import { assertEquals } from "@std/assert";
 *
 * const inputs = [new Channel<number>(), new Channel<number>()];
 * inputs[1]!.close();
 * assertEquals(selectSync(inputs.map((receive) => ({ receive }))), { key: 1, state: "closed" });
 * ```
 */
export function selectSync<const Cases extends object>(
  cases: Cases & SelectCases<Cases>,
  options?: SyncWaitOptions,
): SelectResult<Cases> {
  checkCanBlock(ACTION);
  checkWaitSync(ACTION, options);
  const { selection, all, resultOf } = prepare<Cases>(cases);
  checkCanEnd(all, options);
  const first = all[0]?.core;
  const oneWord = all.every(({ core }) => core.handle.creator === first!.handle.creator);
  const start = oneWord ? 0 : performance.now();
  let watching = false;
  const operation: Operation<unknown> = {
    action: ACTION,
    attempt() {
      // Only ask for wake-ups once an attempt has failed, because asking slows the other side down.
      if (watching) { for (const { side } of all) side.watch(); }
      selection.retryIn = oneWord ? undefined : Math.min((performance.now() - start) / 4, POLL);
      const result = selection.attempt();
      operation.retryIn = selection.retryIn;
      if (result !== PENDING || watching) return result;
      watching = true;
      return operation.attempt();
    },
    giveUp: () => selection.giveUp(),
  };
  const waiters = first?.selects ?? new WaitList(new Int32Array(new SharedArrayBuffer(4)));
  return resultOf(waiters.waitSync(operation, options));
}

/**
 * Carries out one case that is ready, or answers `undefined`: Go's `select` with a `default`.
 *
 * @example
 * ```ts
 * import { Channel, trySelect } from "@bobbin/kit/queue";
 * import { assertEquals } from "@std/assert";
 *
 * const out = new Channel<string>({ capacity: 1 });
 * assertEquals(trySelect({ out: { send: out, value: "a" } }), { key: "out", state: "sent" });
 * assertEquals(trySelect({ out: { send: out, value: "b" } }), undefined);
 * ```
 */
export function trySelect<const Cases extends object>(
  cases: Cases & SelectCases<Cases>,
): SelectResult<Cases> | undefined {
  const { selection, resultOf } = prepare<Cases>(cases);
  const result = selection.attemptOnce();
  return result === PENDING ? undefined : resultOf(result);
}

/** Checks the cases, copies the values to send, and shuffles. */
function prepare<Cases>(cases: object) {
  // A Map or Set would pass for an object with no cases.
  if (
    typeof cases !== "object" || cases === null ||
    (Symbol.iterator in cases && !Array.isArray(cases))
  ) {
    throw new TypeError(
      `Cannot ${ACTION}: cases must be a plain object or an array, received ${describe(cases)}`,
    );
  }
  const keys = new Map<Case, string | number>();
  const all: Case[] = [];
  for (const [name, given] of Object.entries(cases)) {
    if (given === undefined) continue;
    const each = toCase(name, given);
    keys.set(each, Array.isArray(cases) ? Number(name) : name);
    const place = Math.floor(Math.random() * (all.length + 1));
    all.push(all[place] ?? each);
    all[place] = each;
  }
  const selection = new Selection(ACTION, all);
  const resultOf = (value: unknown) => {
    const key = keys.get(selection.chosen!);
    if (selection.chosen!.message) return { key, state: "sent" } as SelectResult<Cases>;
    const result = value === CLOSED ? { key, state: "closed" } : { key, state: "ok", value };
    return result as SelectResult<Cases>;
  };
  return { selection, all, resultOf };
}

function toCase(name: string, given: unknown): Case {
  type Given = { send?: Channel<unknown>; receive?: Channel<unknown>; value?: unknown };
  const each = Object(given) as Given;
  const { send, receive } = each;
  const core = coreOf(send ?? receive);
  if (core === undefined || (send && receive) || (send !== undefined) !== ("value" in each)) {
    throw new TypeError(
      `Cannot ${ACTION}: case ${describe(name)} must be { receive: channel } or ` +
        "{ send: channel, value }",
    );
  }
  return new Case(core, send && keep(core.encode(each.value)));
}

/** This copy's objects for the channels of other copies of the library. */
const reopened = /* @__PURE__ */ new WeakMap<object, Channel<unknown>>();

function coreOf(channel: Channel<unknown> | undefined): ChannelCore | undefined {
  const core = channel?.[CORE] as ChannelCore | undefined;
  if (core !== undefined || (channel as SharedObject | undefined)?.[SHARED] !== true) return core;
  if (!reopened.has(channel!)) {
    const { handle } = channel!;
    if (handle.kind !== "Channel") return undefined;
    reopened.set(channel!, Channel.from(handle));
  }
  return reopened.get(channel!)![CORE] as ChannelCore;
}

function checkCanEnd(all: Case[], options: WaitOptions | undefined): void {
  if (all.length > 0 || (options?.timeout ?? options?.deadline ?? options?.signal) !== undefined) {
    return;
  }
  throw new RangeError(`Cannot ${ACTION}: with no case, timeout or signal it would never end`);
}
