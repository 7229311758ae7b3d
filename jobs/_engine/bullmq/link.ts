import { ClosedError } from "../../../queue/closed_error.ts";
import type { StoredSettings } from "../stored/settings.ts";
import type { Bullmq, Client, Part } from "./api.ts";
import { scripts } from "./scripts.ts";

/** The checked options of `bullmqBackend`. */
export interface Settings extends StoredSettings {
  readonly bullmq: Bullmq;
  /** A client, or the options of one. */
  readonly connection: Record<string, unknown>;
  readonly prefix: string;
  readonly connectTimeout: number;
}

interface Call {
  readonly action: string;
  readonly patient: boolean;
  readonly reject: (error: unknown) => void;
  sent: boolean;
  /** The tick from which it has been waiting. */
  readonly since: number;
}

/** The queue whose events tell processes to stop a job. It holds no jobs. */
export const CONTROL = "$control";

/** Time is counted in ticks of this many milliseconds, so a blocked thread runs out of none. */
const TICK = 100;
/** A connection that is up but silent gets this many times the timeout: Redis may just be busy. */
const SILENCE = 6;

/** The connection that all commands share, and the promise that no call on it waits for ever. */
export class Link {
  readonly #settings: Settings;
  readonly #report: (error: unknown) => void;
  readonly #parts = new Set<Part>();
  readonly #calls = new Set<Call>();
  readonly control: Part;
  #client: Client | undefined;
  /** Why there will never be a client. */
  #fatal: unknown;
  #lastError: Error | undefined;
  /** The calls that wait for a connection, and how to send each. */
  readonly #connecting = new Map<Call, () => void>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #ticks = 0;
  #answered = 0;
  #reported = false;
  #closing = false;
  #closed = false;

  constructor(settings: Settings, report: (error: unknown) => void) {
    this.#settings = settings;
    this.#report = report;
    const { bullmq, connection, prefix } = settings;
    this.control = this.own(
      new bullmq.Queue(CONTROL, { connection, prefix, skipMetasUpdate: true }),
    );
    this.control.getBackend().client.then((client) => {
      for (const [name, lua] of scripts()) {
        client.defineCommand(`bobbin:${name}`, { numberOfKeys: 1, lua });
      }
      this.#client = client;
      this.#resume();
    }, (error) => {
      this.#fatal = this.#lastError = error;
    });
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Closes `part` with the link. Its errors are those of the connection, which calls report. */
  own(part: Part): Part {
    part.on("error", (error) => this.#lastError = error);
    this.#parts.add(part);
    return part;
  }

  /**
   * Calls `send` once there is a connection, in the order of the calls, and again if the connection
   * breaks under it. It gives up when Redis stays away, unless it is `patient` and the link not
   * closing.
   */
  call<T>(
    action: string,
    send: (client: Client) => unknown,
    patient: boolean = false,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#closed) return reject(closedError(action));
      const call: Call = {
        action,
        patient,
        reject,
        sent: false,
        since: this.#ticks,
      };
      const settle = (how: (value: T) => void, value: unknown) => {
        this.#calls.delete(call);
        this.#answered = this.#ticks;
        this.#reported = false;
        how(value as T);
      };
      const failed = (error: unknown) => {
        if (isBrokenConnection(error)) this.#connecting.set(call, attempt);
        else settle(reject, error);
      };
      const attempt = () => {
        if (!this.#calls.has(call)) return;
        call.sent = true;
        try {
          Promise.resolve(send(this.#client!)).then(
            (value) => settle(resolve, value),
            failed,
          );
        } catch (error) {
          failed(error);
        }
      };
      this.#calls.add(call);
      this.#timer ??= setInterval(() => this.#tick(), TICK);
      // The client would queue the command, and send it long after the call has been refused.
      if (this.#isUp() && this.#connecting.size === 0) attempt();
      else this.#connecting.set(call, attempt);
    });
  }

  /** From here on, patient calls give up like others. */
  losePatience(): void {
    this.#closing = true;
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    for (const { action, reject } of this.#calls) reject(closedError(action));
    this.#calls.clear();
    // By force, since a polite close waits for a Redis that may be gone.
    await Promise.allSettled(
      [...this.#parts].map((part) => part.getBackend().close(true)),
    );
  }

  #isUp(): boolean {
    return this.#client?.status === "ready";
  }

  #resume(): void {
    if (!this.#isUp()) return;
    this.#lastError = undefined;
    const attempts = [...this.#connecting.values()];
    this.#connecting.clear();
    for (const attempt of attempts) attempt();
  }

  #tick(): void {
    this.#ticks++;
    this.#resume();
    if (this.#calls.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    const limit = this.#settings.connectTimeout * (this.#isUp() ? SILENCE : 1);
    const isLate = (since: number) => this.#fatal || (this.#ticks - since) * TICK > limit;
    if (!isLate(this.#answered)) return;
    for (const call of this.#calls) {
      // Once Redis is known to be away, a closing engine does not wait again for each step.
      if (!isLate(call.since) && !(this.#closing && this.#reported)) continue;
      if (call.patient && !this.#reported) {
        this.#reported = true;
        this.#report(this.#unreachable("run jobs", limit, false));
      }
      if (call.patient && !this.#closing) continue;
      this.#calls.delete(call);
      this.#connecting.delete(call);
      call.reject(this.#unreachable(call.action, limit, call.sent));
    }
  }

  /**
   * It has no `cause`: the client's errors list the command, which may be the one with the
   * password.
   */
  #unreachable(action: string, limit: number, sent: boolean): Error {
    const last = this.#lastError as (Error & { code?: string }) | undefined;
    const why = last?.message || last?.code;
    const { address, passwords } = readConnection(this.#settings.connection);
    let text = `Redis${address && ` at ${address}`} ` +
      (this.#fatal ? "cannot be used" : `did not answer within ${limit} ms`);
    if (why) {
      text += ` (${passwords.reduce((rest, each) => rest.replaceAll(each, "***"), why)})`;
    }
    if (sent) text += "; the request was sent, and may yet take effect";
    return new Unreachable(`Cannot ${action}: ${text}`);
  }
}

/** The error of a call that gave up on Redis. */
export class Unreachable extends Error {}

function closedError(action: string): ClosedError {
  return new ClosedError(`Cannot ${action}: the engine is closed`);
}

/** The errors with which a client gives up on a command that it may have sent. */
function isBrokenConnection(error: unknown): boolean {
  const { name, message } = Object(error) as Partial<Error>;
  return name === "MaxRetriesPerRequestError" || name === "AbortError" ||
    /^(Connection is closed|Stream isn't writeable|LOADING |READONLY )/.test(
      message ?? "",
    );
}

function readConnection(
  connection: Record<string, unknown>,
): { address: string; passwords: string[] } {
  const { url, host, port, path, password } = (connection.options ?? connection) as Record<
    string,
    string | undefined
  >;
  const parsed = url !== undefined && URL.canParse(url) ? new URL(url) : undefined;
  return {
    address: parsed?.host ?? path ?? [host, port].filter(Boolean).join(":"),
    passwords: [password, parsed?.password].filter((each): each is string => Boolean(each)),
  };
}
