import { describe } from "../../../_internal/arguments.ts";
import { Deque } from "../../../_internal/deque.ts";
import { threadId } from "../../../_internal/runtime.ts";
import { LAYOUT } from "../../../_internal/shared.ts";
import { ValueReader } from "../../../_internal/value/decoder.ts";
import { rebuild } from "../../../queue/_carried_kinds.ts";
import { setThreadInterrupt, StopWord } from "../../../sync/_stop_word.ts";
import { threadLineage } from "../protocol/ancestry.ts";
import { routeOutput } from "./node_output.ts";
import { HostCaller } from "./host_caller.ts";
import {
  FENCE,
  INTERRUPT,
  Mailbox,
  MAX_VALUE,
  READY,
  SETTING_UP,
  STAGE,
  THREAD,
  USED,
} from "../protocol/mailbox.ts";
import {
  clockLead,
  encodeThrown,
  type Parcel,
  type Start,
  toParcel,
  type ToWorker,
  unpack,
} from "../protocol/messages.ts";
import { registerOwnErrors } from "../../_own_errors.ts";
import { watchMemory } from "./deno_limits.ts";
import type { HostPort } from "./host_port.ts";
import { INFO, OFFERED, PHASE_BITS, Ring, SENT, SERIAL, STATE } from "../protocol/ring.ts";
import { type Handler, type TaskEnvironment, TaskRun } from "./task_run.ts";
import { type TaskRunner, WorkerLoop } from "./worker_loop.ts";

/** A smaller difference between two clocks, in milliseconds, may only be the error of reading them. */
const MIN_SKEW = 20;

/** What a task file gave to `expose`. */
export interface Exposed {
  tasks: object;
  setup?(data: never): unknown;
  teardown?(): unknown;
}

/** A pool's worker, from the inside: its life from the start message to the teardown. */
export class PoolWorker implements TaskEnvironment, TaskRunner {
  readonly id: number;
  readonly grace: number;
  readonly clockSkew: number;
  data: unknown;
  readonly ring: Ring;
  readonly reader: ValueReader;
  readonly mailbox: Mailbox;
  readonly port: HostPort;
  readonly host: HostCaller;
  #exposed: Exposed;
  readonly #loop: WorkerLoop;
  readonly #setUp: Promise<boolean>;
  #ready = false;
  #used = false;
  readonly #handlers = new Map<string | number, Handler>();
  readonly #offers = new Deque<{ slot: number; serial: number }>();
  /**
   * Parcels by serial: those that came before their task was claimed, and those that tasks await.
   */
  readonly #early = new Map<number, { slot: number; parcel: Parcel }>();
  readonly #awaited = new Map<number, (parcel: Parcel) => void>();
  #pruneAt = 64;

  constructor(start: Start, port: HostPort, exposed: Exposed) {
    checkLayout(start);
    this.id = start.id;
    this.grace = start.grace;
    const skew = clockLead() - start.clockLead;
    this.clockSkew = Math.abs(skew) < MIN_SKEW ? 0 : skew;
    this.ring = new Ring(start.ring);
    this.reader = new ValueReader(start.ring, rebuild);
    this.mailbox = new Mailbox(start.mailbox);
    this.port = port;
    this.host = new HostCaller(port);
    this.#exposed = exposed;
    this.#loop = new WorkerLoop(this.ring, this.mailbox, this, start);
    const { words } = this.mailbox;
    Atomics.store(words, THREAD, threadId());
    Atomics.store(words, STAGE, SETTING_UP);
    const stopping = () => new DOMException("The thread was interrupted", "AbortError");
    setThreadInterrupt(new StopWord(words, INTERRUPT, 0, stopping));
    registerOwnErrors();
    const joined = port.join((error) => this.crash(error));
    if (start.memoryLimited) watchMemory(port, (error) => this.crash(error));
    routeOutput(start.output);
    const lineage = threadLineage()!;
    lineage.ancestry = start.ancestry;
    lineage.activity = () => this.#loop.isRunningTask ? "running" : this.#used ? "idle" : "loading";
    const setUp = () => {
      for (const check of lineage.recheck.values()) check();
      this.data = unpack(start.data);
      return exposed.setup?.(this.data as never);
    };
    this.#setUp = this.#guarded(() => joined ? joined.then(setUp) : setUp());
    this.#setUp.then((ready) => {
      if (!ready) return;
      this.#ready = true;
      Atomics.store(words, STAGE, READY);
      this.#loop.resume();
    });
  }

  receive(message: ToWorker): void {
    switch (message.bobbin) {
      case "parcel":
        return this.#keep(message.serial, message.slot, message.parcel);
      case "offer":
        this.#offers.push(message);
        return this.#ready ? this.#loop.resume() : undefined;
      case "reply":
        return this.host.replied(message.call, message.failed, message.parcel);
      case "ping":
        return this.port.post({ bobbin: "pong" });
      case "close":
        return void this.#close();
      case "quit":
        return this.port.quit();
    }
  }

  /** Serves other tasks from now on, since the task file has called `expose` again. */
  replace(exposed: Exposed): void {
    this.#exposed = exposed;
    this.#handlers.clear();
    this.#setUp.then((ready) => ready && this.#guarded(() => exposed.setup?.(this.data as never)));
  }

  handler(name: string | number): Handler {
    return this.#handlers.get(name) ?? this.#findHandler(name);
  }

  parcel(serial: number): Promise<Parcel> {
    const early = this.#early.get(serial);
    this.#early.delete(serial);
    if (early !== undefined) return Promise.resolve(early.parcel);
    return new Promise((resolve) => this.#awaited.set(serial, resolve));
  }

  fence(): void {
    Atomics.store(this.mailbox.words, FENCE, 1);
  }

  claimOffer(): number {
    const { words } = this.ring;
    const running = this.id << PHASE_BITS;
    while (this.#offers.size > 0) {
      const { slot, serial } = this.#offers.shift()!;
      const at = this.ring.at(slot);
      if (Atomics.load(words, at + SERIAL) !== serial) continue;
      const state = Atomics.compareExchange(
        words,
        at + STATE,
        running | OFFERED,
        running,
      );
      if (state === (running | OFFERED)) return slot;
    }
    return -1;
  }

  claimAnother(): number {
    return this.#loop.claimAnother();
  }

  start(slot: number): Promise<void> | undefined {
    if (!this.#used) Atomics.store(this.mailbox.words, STAGE, USED);
    this.#used = true;
    return TaskRun.start(this, slot);
  }

  /** Drops the parcels of tasks that others have claimed. */
  beforeSleep(): void {
    for (const [serial, { slot }] of this.#early) {
      if (!this.#isQueued(serial, slot)) this.#early.delete(serial);
    }
    this.#pruneAt = 64 + this.#early.size * 2;
  }

  idle(): void {
    this.port.post({ bobbin: "idle" });
  }

  spent(): void {
    this.port.post({ bobbin: "spent" });
  }

  #keep(serial: number, slot: number, parcel: Parcel): void {
    const resolve = this.#awaited.get(serial);
    this.#awaited.delete(serial);
    if (resolve !== undefined) return resolve(parcel);
    if (this.#isQueued(serial, slot)) this.#early.set(serial, { slot, parcel });
    if (this.#early.size > this.#pruneAt) this.beforeSleep();
  }

  #isQueued(serial: number, slot: number): boolean {
    const { words } = this.ring;
    const at = this.ring.at(slot);
    const state = this.ring.state(slot);
    return (state < 0 || state === (this.id << PHASE_BITS | OFFERED)) &&
      words[at + SERIAL] === serial && (words[at + INFO]! & SENT) !== 0;
  }

  #findHandler(key: string | number): Handler {
    const name = typeof key === "string" ? key : this.reader.read(key) as string;
    const { tasks } = this.#exposed;
    const task = Object.hasOwn(tasks, name) ? Reflect.get(tasks, name) : undefined;
    if (typeof task !== "function") {
      const known = Object.keys(tasks).map(describe).join(", ") || "none";
      throw new TypeError(
        `Cannot run task ${describe(name)}: the task file exposes ${known}`,
      );
    }
    const what = `send the result of task ${describe(name)}`;
    const encoding = { what, cargo: true, room: MAX_VALUE, native: true };
    const generator = /GeneratorFunction$/.test(task[Symbol.toStringTag] ?? "");
    const handler = { run: task.bind(tasks), encoding, generator };
    this.#handlers.set(key, handler);
    return handler;
  }

  async #close(): Promise<void> {
    if (
      await this.#setUp && await this.#guarded(() => this.#exposed.teardown?.())
    ) {
      this.port.post({ bobbin: "closed" });
    }
  }

  /** Runs a hook, and answers whether it succeeded. */
  async #guarded(hook: () => unknown): Promise<boolean> {
    try {
      await hook();
      return true;
    } catch (error) {
      this.crash(error);
      return false;
    }
  }

  /** The fence comes first, so that no further task is claimed by a worker that is about to go. */
  crash(error: unknown): void {
    this.fence();
    this.port.post({
      bobbin: "crash",
      parcel: toParcel(encodeThrown(error, false)),
    });
  }
}

/** The error is left uncaught, since the runtime's own report is all that both versions can read. */
function checkLayout({ layout = 1 }: Start): void {
  if (layout === LAYOUT) return;
  throw new TypeError(
    `Cannot serve pool: it uses a copy of Bobbin with layout version ${layout}, and its task file ` +
      `one with version ${LAYOUT}; install the same version of @bobbin/kit for both`,
  );
}
