import { ClosedError } from "../../../queue/closed_error.ts";
import { MAX_CRASHES } from "../stored/settings.ts";
import type { Client, QueueSteps } from "./api.ts";
import { RedisConnection, type Settings } from "./connection.ts";
import { CONTROL, localIdOf, queueOf } from "./format.ts";
import type { Script } from "./scripts.ts";
import { RedisUnavailable, troubleOf } from "./troubles.ts";

export type Argument = string | number;

/** A command of Redis's, with an id in place of its key. */
type Command = [name: string, id: string, ...args: Argument[]];

/** Lends a store to `read`, which changes nothing. That works after the engine has closed, too. */
export type Reading = <T>(read: (store: RedisStore) => Promise<T>) => Promise<T>;

/**
 * One engine's queues in Redis. A job is named by its id, `queue:local`, and a queue by `queue:`;
 * the prefix before either makes its key.
 */
export class RedisStore {
  readonly settings: Settings;
  readonly connection: RedisConnection;
  readonly retention: { age?: number; count?: number };
  /** In every id and token that this engine makes, and in no other's. */
  readonly mark: string = crypto.randomUUID().replaceAll("-", "").slice(-12);
  readonly #report: (error: unknown) => void;
  readonly #queues = new Map<string, QueueSteps>();
  readonly #absentKey: string;
  #serial = 0;

  constructor(settings: Settings, report: (error: unknown) => void) {
    const { keepFor } = settings;
    this.settings = settings;
    this.connection = new RedisConnection(settings, report);
    this.retention = keepFor === Infinity ? { count: -1 } : { age: keepFor / 1000 };
    this.#report = report;
    this.#absentKey = this.keyOf(`${CONTROL}:meta:absent`);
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
  options(connection: Client): object {
    const { prefix, lockDuration } = this.settings;
    return {
      connection,
      prefix,
      skipVersionCheck: true,
      lockDuration,
      stalledInterval: Math.ceil(lockDuration / 4),
      maxStalledCount: MAX_CRASHES,
      // Its count of completed jobs outlives them.
      metrics: { maxDataPoints: 24 * 60 },
    };
  }

  /** Takes one of BullMQ's steps on the queue of `id`. */
  step<T>(
    action: string,
    id: string,
    take: (steps: QueueSteps, localId: string) => Promise<T>,
  ): Promise<T> {
    return this.connection.call(action, () => take(this.#stepsOf(queueOf(id)), localIdOf(id)));
  }

  /**
   * Runs one of our scripts on a job or a queue. While a cluster moves our slot, its keys are on
   * two nodes, and a script would see a part of them. Both nodes refuse a script that names two
   * keys of which one is missing, so each also names a key that never exists, and waits out the
   * move.
   */
  run<T>(action: string, script: Script, id: string, args: Argument[] = []): Promise<T> {
    return this.connection.call(action, (client) => this.#send(client, script, id, args));
  }

  /**
   * Runs commands that each read one key, at one instant. While our slot is being moved they are
   * sent singly, each to the node that has its key; no script can change anything meanwhile.
   */
  readAll<T>(action: string, commands: Command[]): Promise<T> {
    const words = commands.map(([name, id, ...args]) => [name, this.keyOf(id), ...args]);
    const args = words.flatMap((command) => [command.length, ...command]);
    return this.connection.call(action, (client) => {
      return this.#send(client, "readAll", `${CONTROL}:`, args).catch((error) => {
        if (troubleOf(error) !== "moving") throw error;
        return Promise.all(words.map(([name, ...args]) => client.call(name as string, ...args)));
      });
    });
  }

  /** Passes on an error of background work, unless the connection has told of it or is closed. */
  report = (error: unknown): void => {
    if (error instanceof RedisUnavailable) return;
    if (!(error instanceof ClosedError && this.connection.isClosed)) this.#report(error);
  };

  /**
   * Makes a function for a loop to call after each blocking command, with the error if it failed.
   * The first failure in a row is reported.
   */
  blockingReporter(): (failure?: { error: unknown }) => void {
    let isReported = false;
    return (failure) => {
      const error = failure && this.connection.blockingFailed(failure.error);
      if (error !== undefined && !isReported) this.#report(error);
      isReported = failure !== undefined && (isReported || error !== undefined);
    };
  }

  #send(client: Client, script: Script, id: string, args: Argument[]): Promise<unknown> {
    return client.runCommand(`bobbin:${script}`, [this.keyOf(id), this.#absentKey, ...args]);
  }

  #stepsOf(queue: string): QueueSteps {
    let steps = this.#queues.get(queue);
    if (steps === undefined) {
      const { Queue } = this.settings.bullmq;
      steps = this.connection.own((client) => new Queue(queue.slice(0, -1), this.options(client)));
      this.#queues.set(queue, steps);
    }
    return steps;
  }
}

/** `items` in slices of at most `size`, so that no one command keeps Redis for long. */
export function* slices<T>(items: T[], size: number = 500): Generator<T[]> {
  for (let i = 0; i < items.length; i += size) yield items.slice(i, i + size);
}

/** The local ids of `ids`, by `queue:`. */
export function byQueue(ids: Iterable<string>): Map<string, string[]> {
  const queues = new Map<string, string[]>();
  for (const id of ids) {
    const queue = queueOf(id);
    if (!queues.has(queue)) queues.set(queue, []);
    queues.get(queue)!.push(localIdOf(id));
  }
  return queues;
}
