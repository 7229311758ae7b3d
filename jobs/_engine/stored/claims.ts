import { Alarm } from "../../../sync/_alarm.ts";

/** A job that this process has taken from the store. It stays its own while its lease is renewed. */
export interface Claim {
  readonly id: string;
  /** Tells this claim from every other claim of the same job. */
  readonly token: string;
  /** How often the store had handed the job out, this time included. */
  readonly starts: number;
  /** The text of its envelope. */
  readonly data: string;
  /** Set while its handler runs: stops that, because the job is no longer this claim's. */
  stop?: (reason: unknown) => void;
}

/** How many ends are remembered, for a job whose end is heard of before its claim arrives. */
const REMEMBERED = 1000;

/** This process's claims. It has their leases renewed four times in each `lockDuration`. */
export class Claims<C extends Claim> {
  readonly #period: number;
  readonly #renew: (claims: ReadonlyMap<string, C>) => Promise<unknown>;
  readonly #claims = new Map<string, C>();
  readonly #ended = new Set<string>();
  #alarm: Alarm | undefined;

  /** `renew` must not reject. The next renewal is timed from its end. */
  constructor(lockDuration: number, renew: (claims: ReadonlyMap<string, C>) => Promise<unknown>) {
    this.#period = lockDuration / 4;
    this.#renew = renew;
  }

  /** By the job's id. */
  get all(): ReadonlyMap<string, C> {
    return this.#claims;
  }

  /** Those whose handlers are running. */
  running(): C[] {
    return [...this.#claims.values()].filter((claim) => claim.stop !== undefined);
  }

  hold(claim: C): void {
    this.#claims.get(claim.id)?.stop?.(lockLost());
    this.#claims.set(claim.id, claim);
    this.#arm();
  }

  drop(claim: C): void {
    if (this.#claims.get(claim.id) === claim) this.#claims.delete(claim.id);
  }

  /** The lease that had `token` was taken away, for `reason`. */
  revoke(id: string, token: string, reason: unknown): void {
    const claim = this.#claims.get(id);
    if (claim?.token === token && claim.stop !== undefined) return claim.stop(reason);
    this.#ended.add(id + token);
    if (this.#ended.size > REMEMBERED) this.#ended.delete(this.#ended.values().next().value!);
  }

  isRevoked({ id, token }: C): boolean {
    return this.#ended.size > 0 && this.#ended.has(id + token);
  }

  close(): void {
    this.#alarm?.cancel();
    this.#claims.clear();
  }

  #arm(): void {
    this.#alarm ??= new Alarm(this.#period, async () => {
      await this.#renew(new Map(this.#claims));
      this.#alarm = undefined;
      if (this.#claims.size > 0) this.#arm();
    }).unref();
  }
}

/** The reason that a handler's signal gives when its lease has run out. */
export function lockLost(): DOMException {
  return new DOMException("The job's lock was lost, so it may be running elsewhere", "AbortError");
}
