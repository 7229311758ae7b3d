import { type Claim as StoredClaim, lockLost } from "../stored/claims.ts";
import { BACKGROUND } from "./connection.ts";
import { byQueue, type RedisStore, slices } from "./store.ts";

/** A job whose BullMQ lock this process holds. */
export interface Claim extends StoredClaim {
  readonly parent: string | undefined;
  /** Set if other code has given the job a child since it was claimed. */
  hasNewChild?: true;
}

/** Renews the claims' locks, and stops the handlers whose lock was lost. It does not reject. */
export async function renewLocks(
  store: RedisStore,
  claims: ReadonlyMap<string, Claim>,
): Promise<void> {
  const renewals = [...byQueue(claims.keys())].flatMap(([queue, all]) =>
    [...slices(all)].map(async (ids) => {
      const locks = ids.flatMap((id) => [id, claims.get(queue + id)!.token]);
      const args = [store.settings.lockDuration, ...locks];
      const lost = await store.run<string[]>(BACKGROUND, "renewLocks", queue, args);
      for (const id of lost) claims.get(queue + id)!.stop?.(lockLost());
    })
  );
  await Promise.all(renewals).catch(store.report);
}
