import { ClosedError } from "../../../queue/closed_error.ts";
import type { Client, Commands, Part, Steps } from "./api.ts";
import { localIdOf, queueOf } from "./format.ts";
import { CONTROL, Link, type Settings, Unreachable } from "./link.ts";
import type { Script } from "./scripts.ts";
import { MAX_CRASHES } from "../stored/settings.ts";

type Argument = string | number;

/** The action of work that no caller waits for. It outlasts any outage. */
export const BACKGROUND = "run jobs";

/**
 * One engine's queues in Redis. A job is named by its id, `queue:local`, and a queue by `queue:`;
 * the prefix before either makes its key.
 */
export class Store {
  readonly settings: Settings;
  readonly link: Link;
  readonly retention: { age?: number; count?: number };
  readonly #report: (error: unknown) => void;
  readonly #queues = new Map<string, Part>();
  /** In every id and token that this engine makes, and in no other's. */
  readonly mark: string = crypto.randomUUID().replaceAll("-", "").slice(-12);
  #serial = 0;

  constructor(settings: Settings, report: (error: unknown) => void) {
    const { keepFor } = settings;
    this.settings = settings;
    this.link = new Link(settings, report);
    this.retention = keepFor === Infinity ? { count: -1 } : { age: keepFor / 1000 };
    this.#report = report;
    this.#queues.set(CONTROL, this.link.control);
  }

  /** A name that nothing else has. They sort by age, as BullMQ orders jobs that are put back. */
  unique(): string {
    const serial = (this.#serial++).toString(36).padStart(4, "0");
    return `${Date.now().toString(36)}-${this.mark}-${serial}`;
  }

  keyOf(id: string): string {
    return `${this.settings.prefix}:${id}`;
  }

  idOf(key: string): string {
    return key.slice(this.settings.prefix.length + 1);
  }

  /** The options of every BullMQ object. */
  options(client: Client): object {
    const { prefix, lockDuration } = this.settings;
    return {
      connection: client,
      prefix,
      skipVersionCheck: true,
      lockDuration,
      stalledInterval: Math.ceil(lockDuration / 4),
      maxStalledCount: MAX_CRASHES,
      // Its count of completed jobs outlives them.
      metrics: { maxDataPoints: 24 * 60 },
    };
  }

  queue(client: Client, name: string): Part {
    let queue = this.#queues.get(name);
    if (queue === undefined) {
      queue = this.link.own(
        new this.settings.bullmq.Queue(name, this.options(client)),
      );
      this.#queues.set(name, queue);
    }
    return queue;
  }

  call<T>(action: string, send: (client: Client) => unknown): Promise<T> {
    return this.link.call(action, send, action === BACKGROUND);
  }

  /** Takes one of BullMQ's steps on the queue of `id`. */
  step<T>(
    action: string,
    id: string,
    take: (steps: Steps, id: string) => Promise<T>,
  ): Promise<T> {
    return this.call(action, (client) => {
      return take(this.queue(client, queueOf(id)).getBackend(), localIdOf(id));
    });
  }

  /** Runs one of our scripts on a job or a queue. */
  run<T>(
    action: string,
    script: Script,
    id: string,
    args: Argument[] = [],
  ): Promise<T> {
    return this.call(action, (client) => this.send(client, script, id, args));
  }

  send(to: Commands, script: Script, id: string, args: Argument[]): unknown {
    return to.runCommand(`bobbin:${script}`, [this.keyOf(id), ...args]);
  }

  /** Passes on an error of background work, unless the link has told of it or has been closed. */
  report = (error: unknown): void => {
    if (
      error instanceof Unreachable ||
      (error instanceof ClosedError && this.link.closed)
    ) return;
    this.#report(error);
  };
}

/** `items` in slices of at most `size`, so that no one command keeps Redis for long. */
export function* slices<T>(items: T[], size: number = 500): Generator<T[]> {
  for (let i = 0; i < items.length; i += size) yield items.slice(i, i + size);
}

/** The local ids of `ids`, by `queue:`. */
export function byQueue(ids: Iterable<string>): Map<string, string[]> {
  const queues = new Map<string, string[]>();
  for (const id of ids) {
    const queue = `${queueOf(id)}:`;
    if (!queues.has(queue)) queues.set(queue, []);
    queues.get(queue)!.push(localIdOf(id));
  }
  return queues;
}
