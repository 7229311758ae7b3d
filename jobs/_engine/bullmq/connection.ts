import { runInNoContext } from "../../../_internal/async_context.ts";
import { warnOnce } from "../../../_internal/warnings.ts";
import { Alarm, now } from "../../../sync/_alarm.ts";
import { engineClosed } from "../messages.ts";
import type { StoredSettings } from "../stored/settings.ts";
import type { Bullmq, BullmqObject, Client, QueueSteps } from "./api.ts";
import { CONTROL } from "./format.ts";
import { scripts } from "./scripts.ts";
import {
  isCrossSlot,
  prefixLacksBraces,
  PROBLEMS,
  type Trouble,
  troubleOf,
  unavailable,
} from "./troubles.ts";

/** The checked options of `bullmqBackend`. */
export interface Settings extends StoredSettings {
  readonly bullmq: Bullmq;
  /** A client, or the options of one. */
  readonly connection: Record<string, unknown>;
  readonly prefix: string;
  readonly connectTimeout: number;
}

/** The action of work that no caller waits for. It outlasts any outage. */
export const BACKGROUND = "run jobs";
/** The rest of a loop after an unexpected error, in milliseconds. */
export const AFTER_ERROR = 1000;

interface Call {
  readonly action: string;
  readonly send: (client: Client) => unknown;
  readonly resolve: (value: never) => void;
  readonly reject: (error: unknown) => void;
  /** The tick at which it was made. */
  readonly since: number;
  isInFlight: boolean;
  /** Whether it was once sent and never answered. */
  wasLost: boolean;
  /** Its latest trouble, and the tick of its first. */
  failure: { trouble: Trouble; error: unknown; since: number } | undefined;
}

/** Time is counted in ticks of this many milliseconds, so a blocked thread runs out of none. */
const TICK = 100;
/** A connection that is up but silent gets this many times the timeout: Redis may just be busy. */
const SILENCE = 6;
/** How many ticks pass before a command that a full Redis refused is sent again. */
const WHILE_FULL = 5;
/** The least milliseconds between two reconnections that look for a primary. */
const RECONNECT_EVERY = 500;

/**
 * A connection that blocks is silent on purpose. If the client gave up on its command, Redis would
 * still hand that command the next wake-up, which nobody would see.
 */
const BLOCKING_OPTIONS = {
  commandTimeout: undefined,
  socketTimeout: undefined,
  maxRetriesPerRequest: null,
  lazyConnect: false,
};

/**
 * The connection that all commands share, and the further ones that BullMQ blocks on. No caller
 * waits for ever, and background work outlasts every trouble that can pass.
 */
export class RedisConnection {
  readonly #settings: Settings;
  readonly #report: (error: unknown) => void;
  readonly #objects = new Set<BullmqObject>();
  readonly #blockingClients: Client[] = [];
  readonly #calls = new Set<Call>();
  /** The calls that are to be sent at the next tick. Later calls line up behind them. */
  readonly #unsent = new Set<Call>();
  /** The calls that wait for a full Redis to have room. They hold up no others. */
  readonly #refused = new Set<Call>();
  /** The calls that have a `failure`. */
  readonly #troubled = new Set<Call>();
  #client: Client | undefined;
  /** Set while BullMQ refuses the server, or could not ask for its version. */
  #reopen: Alarm | undefined;
  #lastError: unknown;
  #timer: ReturnType<typeof setInterval> | undefined;
  #ticks = 0;
  #lastAnswerTick = 0;
  #reconnectedAt = -Infinity;
  /** Whether `onError` has heard of the present outage. */
  #isReported = false;
  #isClosing = false;
  #isClosed = false;

  constructor(settings: Settings, report: (error: unknown) => void) {
    this.#settings = settings;
    this.#report = report;
    this.#open();
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /**
   * Makes a BullMQ object on this connection, which must be up, and closes it with this. Its errors
   * are those of the connection, which calls report.
   */
  own(make: (connection: Client) => BullmqObject): QueueSteps {
    const client = this.#client!;
    const duplicate = (options: object) => this.#openBlocking(options);
    return this.#adopt(() => make(Object.create(client, { duplicate: { value: duplicate } })));
  }

  /**
   * Calls `send` once there is a connection, in the order of the calls, and again as `Trouble`
   * says. It gives up when Redis stays away, unless its action is BACKGROUND and the engine is
   * open.
   */
  call<T>(action: string, send: (client: Client) => unknown): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#isClosed) return reject(engineClosed(action));
      const call: Call = {
        action,
        send,
        resolve,
        reject,
        since: this.#ticks,
        isInFlight: false,
        wasLost: false,
        failure: undefined,
      };
      this.#calls.add(call);
      this.#timer ??= runInNoContext(() => setInterval(() => this.#tick(), TICK));
      // The client would queue the command, and send it long after the call has been refused.
      if (this.#isUp() && this.#unsent.size === 0) this.#send(call);
      else this.#unsent.add(call);
    });
  }

  /**
   * A blocking command failed. Gives the error to report, unless it is a trouble that the shared
   * connection has too, and reports.
   */
  blockingFailed(cause: unknown): Error | undefined {
    const trouble = troubleOf(cause);
    if (trouble === "readOnly") this.#reconnect();
    if (trouble !== undefined || this.#isClosing || !this.#isUp()) return undefined;
    return this.#error(BACKGROUND, "refused to wait for changes", cause);
  }

  /** From here on, background work gives up as callers do. */
  beginClosing(): void {
    this.#isClosing = true;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#reopen?.cancel();
    for (const call of this.#calls) this.#giveUp(call, engineClosed(call.action));
    // By force, since a polite close waits for a Redis that may be gone.
    await Promise.allSettled([...this.#objects].map((each) => each.getBackend().close(true)));
  }

  #open(): void {
    const { bullmq, connection, prefix } = this.#settings;
    const options = { connection, prefix, skipMetasUpdate: true };
    const control = this.#adopt(() => new bullmq.Queue(CONTROL, options));
    warnOfVersion(control.version);
    control.client.then((client) => {
      for (const [name, lua] of scripts()) {
        client.defineCommand(`bobbin:${name}`, { numberOfKeys: 2, lua });
      }
      this.#client = client;
      this.#reopen = undefined;
      this.#sendAgain(this.#unsent);
    }, (error) => {
      if (this.#isClosed) return;
      this.#lastError = error;
      this.#objects.clear();
      control.close(true).catch(() => {});
      this.#reopen = new Alarm(AFTER_ERROR, () => this.#open());
    });
  }

  /** Its sockets and promises last as long as the engine, so they must hold no caller's context. */
  #adopt(make: () => BullmqObject): QueueSteps {
    const object = runInNoContext(make);
    object.on("error", (error) => this.#lastError = error);
    this.#objects.add(object);
    return object.getBackend();
  }

  /** The server may take the shared connection and refuse this one, as at its limit of clients. */
  #openBlocking(options: object): Client {
    const client = this.#client!.duplicate({ ...options, ...BLOCKING_OPTIONS });
    let complaint: Alarm | undefined;
    client.on("ready", () => {
      complaint?.cancel();
      complaint = undefined;
    });
    client.on("error", (cause) => {
      if (!this.#isUp()) return;
      complaint ??= new Alarm(this.#settings.connectTimeout + AFTER_ERROR, () => {
        if (this.#isClosed || !this.#isUp() || client.status === "ready") return;
        this.#report(this.#error(BACKGROUND, "refuses a further connection", cause));
      }).unref();
    });
    this.#blockingClients.push(client);
    return client;
  }

  #isUp(): boolean {
    return this.#client?.status === "ready";
  }

  #send(call: Call): void {
    call.isInFlight = true;
    try {
      Promise.resolve(call.send(this.#client!)).then((value) => {
        this.#answered(call);
        call.resolve(value as never);
      }, (error) => this.#failed(call, error));
    } catch (error) {
      this.#failed(call, error);
    }
  }

  #sendAgain(calls: Set<Call>): void {
    if (!this.#isUp()) return;
    this.#lastError = undefined;
    const all = [...calls];
    calls.clear();
    for (const call of all) this.#send(call);
  }

  #answered(call: Call): void {
    this.#calls.delete(call);
    this.#troubled.delete(call);
    this.#lastAnswerTick = this.#ticks;
    // A full or read-only server answers some commands all through its outage.
    if (this.#troubled.size === 0) this.#isReported = false;
  }

  #failed(call: Call, error: unknown): void {
    const trouble = troubleOf(error);
    call.isInFlight = false;
    if (trouble === undefined) {
      this.#answered(call);
      const { prefix } = this.#settings;
      return call.reject(isCrossSlot(error) ? prefixLacksBraces(call.action, prefix) : error);
    }
    if (trouble === "readOnly") this.#reconnect();
    if (!this.#calls.has(call)) return;
    call.wasLost ||= trouble === "broken" || trouble === "slow";
    call.failure = { trouble, error, since: call.failure?.since ?? this.#ticks };
    this.#troubled.add(call);
    if (call.action !== BACKGROUND && (trouble === "full" || trouble === "slow")) {
      return this.#giveUp(call, this.#errorOf(call));
    }
    (trouble === "full" ? this.#refused : this.#unsent).add(call);
    if (trouble === "full") this.#reportOutage(call);
  }

  /**
   * After a failover behind one address, open connections stay with the old primary, and new ones
   * reach the new. A cluster redirects commands by itself.
   */
  #reconnect(): void {
    if (this.#isClosed || this.#client!.isCluster) return;
    if (now() - this.#reconnectedAt < RECONNECT_EVERY) return;
    this.#reconnectedAt = now();
    for (const client of [this.#client!, ...this.#blockingClients]) {
      if (client.status === "ready") runInNoContext(() => client.disconnect(true));
    }
  }

  #tick(): void {
    this.#ticks++;
    for (const call of this.#calls) {
      if (!this.#isOverdue(call)) continue;
      if (call.action === BACKGROUND) this.#reportOutage(call);
      if (call.action !== BACKGROUND || this.#isClosing) this.#giveUp(call, this.#errorOf(call));
    }
    this.#sendAgain(this.#unsent);
    if (this.#ticks % WHILE_FULL === 0) this.#sendAgain(this.#refused);
    if (this.#calls.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #isOverdue({ since, failure }: Call): boolean {
    if (this.#reopen !== undefined) return true;
    const hasLasted = (from: number, limit: number) => (this.#ticks - from) * TICK > limit;
    // Once Redis is known to be away, a closing engine does not wait again for each step.
    const isHopeless = this.#isClosing && this.#isReported;
    if (failure && (isHopeless || hasLasted(failure.since, this.#settings.connectTimeout))) {
      return true;
    }
    const limit = this.#silenceLimit();
    return hasLasted(this.#lastAnswerTick, limit) && (isHopeless || hasLasted(since, limit));
  }

  #silenceLimit(): number {
    return this.#settings.connectTimeout * (this.#isUp() ? SILENCE : 1);
  }

  #giveUp(call: Call, error: Error): void {
    for (const calls of [this.#calls, this.#unsent, this.#refused, this.#troubled]) {
      calls.delete(call);
    }
    call.reject(error);
  }

  #reportOutage(call: Call): void {
    if (this.#isReported) return;
    this.#isReported = true;
    this.#report(this.#errorOf({ ...call, isInFlight: false, wasLost: false }));
  }

  #errorOf({ action, failure, isInFlight, wasLost }: Call): Error {
    const wasSent = isInFlight || wasLost;
    if (this.#reopen !== undefined) return this.#error(action, "cannot be used", this.#lastError);
    if (failure === undefined || failure.trouble === "broken") {
      const problem = `did not answer within ${this.#silenceLimit()} ms`;
      return this.#error(action, problem, this.#lastError ?? failure?.error, wasSent);
    }
    return this.#error(action, PROBLEMS[failure.trouble], failure.error, wasSent);
  }

  #error(action: string, problem: string, cause: unknown, wasSent?: boolean): Error {
    return unavailable(this.#settings.connection, { action, problem, cause, wasSent });
  }
}

/** Our scripts rely on the layout of BullMQ's keys, which only a major version changes. */
function warnOfVersion(version: string): void {
  const [major, minor = 0] = String(version).split(".").map(Number);
  if (major === 6 && minor >= 7) return;
  warnOnce(`bullmqBackend needs BullMQ 6.7 or a later 6.x, and may lose jobs with ${version}`);
}
