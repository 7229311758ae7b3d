// What this library uses of BullMQ 6. The program hands over the module, so its types are restated.

/** BullMQ's adapter over a Redis client. */
export interface Client {
  readonly status: string;
  readonly isCluster: boolean;
  defineCommand(name: string, script: { numberOfKeys: number; lua: string }): void;
  runCommand(name: string, args: (string | number)[]): Promise<unknown>;
  call(command: string, ...args: (string | number)[]): Promise<unknown>;
  duplicate(options: object): Client;
  disconnect(reconnect: boolean): void;
  on(event: "error", listener: (error: Error) => void): unknown;
  on(event: "ready", listener: () => void): unknown;
}

/** A job as BullMQ hands it to the process that claimed it. */
export interface StoredJob {
  name: string;
  data: string;
  /** `hasChildren` is set by our scripts. */
  opts: { hasChildren?: boolean };
  priority: number;
  /** How often it has been claimed. */
  attemptsStarted: number;
  /** How many attempts have failed. */
  attemptsMade: number;
  /** Set if the job is not to run again, but to end. */
  deferredFailure?: string;
  parentKey?: string;
}

/** A claimed job and its id; or else the rest in milliseconds, and when a delayed job is due. */
export type Fetched = [job?: StoredJob | null, id?: string, rest?: number, due?: number];

type Finishing = { id: string; opts: object };
type Fields = Record<string, string>;
type Retention = { age?: number; count?: number };

/** BullMQ's `IQueueBackend`: the atomic steps that its `Queue` and `Worker` are made of. */
export interface QueueSteps {
  readonly version: string;
  readonly client: Promise<Client>;
  moveToActive(token: string): Promise<Fetched>;
  moveToCompleted(
    job: Finishing,
    value: unknown,
    keep: Retention,
    token: string,
    fetchNext: boolean,
  ): Promise<{ result?: Fetched }>;
  moveToFailed(
    job: Finishing,
    reason: string,
    keep: Retention,
    token: string,
    fetchNext: boolean,
    fields: Fields,
  ): Promise<{ result?: Fetched }>;
  moveToDelayed(
    id: string,
    now: number,
    delay: number,
    token: string,
    options: { fieldsToUpdate?: Fields; skipAttempt?: boolean },
  ): Promise<unknown>;
  retryJob(
    id: string,
    lifo: boolean,
    token: string,
    options: { fieldsToUpdate: Fields },
  ): Promise<void>;
  moveToWaitingChildren(id: string, token: string): Promise<boolean>;
  moveJobFromActiveToWait(id: string, token: string): Promise<number>;
  moveStalledJobsToWait(): Promise<string[]>;
  promote(id: string): Promise<void>;
  /** Blocks until there may be a job. `score` is when it is due. */
  waitForJob(seconds: number): Promise<{ score: number } | null>;
  readEvents(after: string, ms: number): Promise<[string, [string, string[]][]][] | null>;
  close(force: boolean): Promise<void>;
}

/** A `Queue`, a `Worker` or a `QueueEvents`. */
export interface BullmqObject {
  getBackend(): QueueSteps;
  on(event: "error", listener: (error: Error) => void): unknown;
}

export interface Bullmq {
  Queue: new (name: string, options: object) => BullmqObject;
  QueueEvents: new (name: string, options: object) => BullmqObject;
  Worker: new (name: string, processor: null, options: object) => BullmqObject;
}

/** The `code` of BullMQ's errors. */
export const MISSING_JOB = -1;
export const MISSING_LOCK = -2;
export const WRONG_STATE = -3;
export const PENDING_CHILDREN = -4;
export const OTHER_LOCK = -6;
export const FAILED_CHILDREN = -9;

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

/** Whether a step failed because the job is no longer this process's to move. */
export function isLost(error: unknown): boolean {
  const code = codeOf(error);
  return code === MISSING_JOB || code === MISSING_LOCK || code === WRONG_STATE ||
    code === OTHER_LOCK;
}
