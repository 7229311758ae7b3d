// What the threads of a stress test do. A wait that gives up is repeated, so a value that was lost
// or doubled by giving up shows in the count.
import type { SharedHandle } from "../../_internal/shared.ts";
import { Channel } from "../channel.ts";
import { ClosedError } from "../closed_error.ts";
import { select, selectSync, trySelect } from "../select.ts";
import { SharedDelayQueue } from "../shared_delay_queue.ts";
import { SharedPriorityQueue } from "../shared_priority_queue.ts";
import { SharedQueue } from "../shared_queue.ts";
import { randomFrom } from "./support.ts";

export type Item = number | { id: number; text: string };
type Handle = SharedHandle<string>;
/** A patient thread never gives up, so a lost wake-up hangs it. */
type Manner = { seed: number; patient: boolean };

/** Producer `p` sends the ids from `p * STRIDE` up. */
export const STRIDE = 1_000_000;
/** A test that hangs still lets its threads end. */
const LONG = { timeout: 40_000 };

/** Of mixed sizes, and made so that a torn copy shows. */
export function itemOf(id: number): Item {
  return id % 3 === 0 ? id : { id, text: String(id % 10).repeat(id * 7 % 300) };
}

export function idOf(item: Item): number {
  if (typeof item === "number") return item;
  if (JSON.stringify(item) === JSON.stringify(itemOf(item.id))) return item.id;
  throw new Error(`Torn item: ${JSON.stringify(item)}`);
}

const KINDS = { SharedQueue, SharedDelayQueue, SharedPriorityQueue };

/** The three forms of putting and of taking. */
function ends(handles: Handle[], random: (limit: number) => number) {
  type Options = { timeout: number };
  const [handle] = handles as [SharedHandle<never>];
  if (handle.kind !== "Channel") {
    const queue = (KINDS[handle.kind] as typeof SharedQueue).from<Item>(handle);
    return {
      put: (item: Item, options: Options) => queue.push(item, options),
      putSync: (item: Item, options: Options) => queue.pushSync(item, options),
      tryPut: (item: Item) => queue.tryPush(item),
      take: (options: Options) => queue.popMany(1 + random(3), options),
      takeSync: (options: Options) => queue.popManySync(1 + random(3), options),
      tryTake: () => found(queue.tryPop()),
    };
  }
  const channels = handles.map((each) => Channel.from<Item>(each as SharedHandle<"Channel">));
  const [channel] = channels as [Channel<Item>];
  if (channels.length === 1) {
    return {
      put: (item: Item, options: Options) => channel.send(item, options),
      putSync: (item: Item, options: Options) => channel.sendSync(item, options),
      tryPut: (item: Item) => channel.trySend(item),
      take: async (options: Options) => [await channel.receive(options)],
      takeSync: (options: Options) => [channel.receiveSync(options)],
      tryTake: () => found(channel.tryReceive()),
    };
  }
  const sends = (value: Item) => channels.map((send) => ({ send, value }));
  const receives = channels.map((receive) => ({ receive }));
  const received = (result?: { key: number; state: string; value?: Item }) => {
    if (result?.state === "closed") receives.splice(result.key, 1);
    if (receives.length === 0) throw new ClosedError();
    return found(result);
  };
  return {
    put: (item: Item, options: Options) => select(sends(item), options),
    putSync: (item: Item, options: Options) => selectSync(sends(item), options),
    tryPut: (item: Item) => trySelect(sends(item)) !== undefined,
    take: async (options: Options) => received(await select(receives, options)),
    takeSync: (options: Options) => received(selectSync(receives, options)),
    tryTake: () => received(trySelect(receives)),
  };
}

function found(result?: { state: string; value?: Item }): Item[] {
  return result?.state === "ok" ? [result.value!] : [];
}

/** Runs one of the forms, at random. Answers `undefined` if it gave up. */
async function attempt<T>(
  random: (limit: number) => number,
  patient: boolean,
  forms: [(options: typeof LONG) => Promise<T>, (options: typeof LONG) => T, () => T],
): Promise<T | undefined> {
  const [awaiting, blocking, trying] = forms;
  if (patient) return random(2) === 0 ? await awaiting(LONG) : blocking(LONG);
  try {
    const form = random(5);
    if (form === 0) return trying();
    if (form === 1) return await awaiting({ timeout: random(2) });
    if (form > 2) return blocking({ timeout: random(20) / 50 });
    const controller = new AbortController();
    const waiting = awaiting({ ...LONG, signal: controller.signal } as typeof LONG);
    controller.abort();
    return await waiting;
  } catch (error) {
    if (/^(Timeout|Abort)Error$/.test((error as Error).name)) return undefined;
    throw error;
  }
}

export const roles = {
  /** Gives how many it sent: `count`, unless a close came first. */
  async produce(input: Manner & { handles: Handle[]; producer: number; count: number }) {
    const random = randomFrom(input.seed);
    const { put, putSync, tryPut } = ends(input.handles, random);
    let sent = 0;
    try {
      while (sent < input.count) {
        const item = itemOf(input.producer * STRIDE + sent);
        const done = await attempt(random, input.patient, [
          (options) => put(item, options).then(() => true),
          (options) => (putSync(item, options), true),
          () => tryPut(item),
        ]);
        if (done) sent++;
      }
    } catch (error) {
      if (!(error instanceof ClosedError)) throw error;
    }
    return sent;
  },

  /** Gives the ids that it took before the end. */
  async consume(input: Manner & { handles: Handle[] }) {
    const random = randomFrom(input.seed);
    const { take, takeSync, tryTake } = ends(input.handles, random);
    const ids: number[] = [];
    try {
      for (;;) {
        const items = await attempt(random, input.patient, [take, takeSync, tryTake]);
        ids.push(...(items ?? []).map(idOf));
      }
    } catch (error) {
      if (error instanceof ClosedError) return ids;
      throw error;
    }
  },

  /** Offers to send and to receive on the same rendezvous, until it is closed. */
  async trade(input: Manner & { handles: Handle[]; producer: number }) {
    const random = randomFrom(input.seed);
    const channel = Channel.from<number>(input.handles[0] as SharedHandle<"Channel">);
    const ids: number[] = [];
    let sent = 0;
    try {
      for (;;) {
        const value = input.producer * STRIDE + sent;
        const cases = [{ send: channel, value }, { receive: channel }] as const;
        const result = random(2) === 0 ? await select(cases, LONG) : selectSync(cases, LONG);
        if (result.state === "closed") break;
        if (result.state === "ok") ids.push(result.value);
        else sent++;
        if (sent === 500) channel.close();
      }
    } catch (error) {
      if (!(error instanceof ClosedError)) throw error;
    }
    return { ids, sent };
  },

  makeChannel: (capacity: number) => new Channel({ capacity }).handle,
};

export type Roles = typeof roles;
