import { Alarm } from "../../../sync/_alarm.ts";
import { BACKGROUND, byQueue, slices, type Store } from "./store.ts";

/** A job whose lock this process holds. */
export interface Claim {
  readonly id: string;
  readonly token: string;
  /** How often BullMQ had handed the job out, this time included. */
  readonly starts: number;
  readonly data: string;
  readonly parent: string | undefined;
  /** Set while its handler runs: stops that, because the job is no longer this claim's. */
  stop?: (reason: unknown) => void;
}

/** How many ends are remembered, for a job whose end is heard of before its claim arrives. */
const REMEMBERED = 1000;

/** Keeps the locks of this process's claims alive. */
export class Claims {
  readonly #store: Store;
  readonly #claims = new Map<string, Claim>();
  readonly #ended = new Set<string>();
  #alarm: Alarm | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Those whose handlers are running. */
  running(): Claim[] {
    return [...this.#claims.values()].filter((claim) => claim.stop !== undefined);
  }

  hold(claim: Claim): void {
    this.#claims.get(claim.id)?.stop?.(lockLost());
    this.#claims.set(claim.id, claim);
    this.#arm();
  }

  drop(claim: Claim): void {
    if (this.#claims.get(claim.id) === claim) this.#claims.delete(claim.id);
  }

  /** The lock that had `token` was taken, to end the job for `reason`. */
  revoke(id: string, token: string, reason: unknown): void {
    const claim = this.#claims.get(id);
    if (claim?.token === token && claim.stop !== undefined) return claim.stop(reason);
    this.#ended.add(id + token);
    if (this.#ended.size > REMEMBERED) this.#ended.delete(this.#ended.values().next().value!);
  }

  isRevoked({ id, token }: Claim): boolean {
    return this.#ended.size > 0 && this.#ended.has(id + token);
  }

  close(): void {
    this.#alarm?.cancel();
    this.#claims.clear();
  }

  async #renew(): Promise<void> {
    const store = this.#store;
    const claims = new Map(this.#claims);
    const { lockDuration } = store.settings;
    const renewals = [...byQueue(claims.keys())].flatMap(([queue, all]) =>
      [...slices(all)].map(async (ids) => {
        const tokens = ids.map((id) => claims.get(queue + id)!.token);
        const lost = await store.step(BACKGROUND, queue, (steps) => {
          return steps.extendLocks(ids, tokens, lockDuration);
        });
        for (const id of lost) claims.get(queue + id)!.stop?.(lockLost());
      })
    );
    await Promise.all(renewals).catch(store.report);
    this.#alarm = undefined;
    if (this.#claims.size > 0) this.#arm();
  }

  #arm(): void {
    this.#alarm ??= new Alarm(this.#store.settings.lockDuration / 4, () => this.#renew()).unref();
  }
}

function lockLost(): DOMException {
  return new DOMException("The job's lock was lost, so it may be running elsewhere", "AbortError");
}
