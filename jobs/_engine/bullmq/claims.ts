import { type Claim as StoredClaim, Claims as StoredClaims, lockLost } from "../stored/claims.ts";
import { BACKGROUND, byQueue, slices, type Store } from "./store.ts";

/** A job whose BullMQ lock this process holds. */
export interface Claim extends StoredClaim {
  readonly parent: string | undefined;
}

/** Keeps the locks of this process's claims alive. */
export class Claims extends StoredClaims<Claim> {
  constructor(store: Store) {
    super(
      store.settings.lockDuration,
      (claims) => extendLocks(store, claims).catch(store.report),
    );
  }
}

async function extendLocks(
  store: Store,
  claims: ReadonlyMap<string, Claim>,
): Promise<void> {
  const renewals = [...byQueue(claims.keys())].flatMap(([queue, all]) =>
    [...slices(all)].map(async (ids) => {
      const tokens = ids.map((id) => claims.get(queue + id)!.token);
      const lost = await store.step(BACKGROUND, queue, (steps) => {
        return steps.extendLocks(ids, tokens, store.settings.lockDuration);
      });
      for (const id of lost) claims.get(queue + id)!.stop?.(lockLost());
    })
  );
  await Promise.all(renewals);
}
