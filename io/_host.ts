/** The globals that some runtimes have. */
interface Host {
  Deno?: {
    version: { deno: string };
    noColor: boolean;
    permissions?: { querySync?(permission: object): { state: string } };
  };
  navigator?: { userAgent?: string };
  process?: {
    arch?: string;
    platform?: string;
    execArgv?: string[];
    env?: Record<string, string | undefined>;
    versions?: Record<string, string | undefined>;
  };
}

/** `globalThis`, with what a runtime may add to it. */
export function host(): Host {
  return globalThis as Host;
}

/** Whether Deno would allow this without asking. Other runtimes always would. */
export function isGranted(permission: object): boolean {
  return (host().Deno?.permissions?.querySync?.(permission).state ?? "granted") === "granted";
}

/** A variable that is only a hint, and so not worth a permission prompt. */
export function envHint(variable: string): string | undefined {
  return isGranted({ name: "env", variable }) ? host().process?.env?.[variable] : undefined;
}
