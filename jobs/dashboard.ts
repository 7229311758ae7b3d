/**
 * A web page and Prometheus metrics for a `JobEngine` and its pools.
 *
 * @module
 */

import { checkFunction, checkOptions, describe, summarize } from "../_internal/arguments.ts";
import { warnOfUnknownOptions } from "../_internal/warnings.ts";
import { type Access, accessOf, isSameOrigin } from "./_dashboard/access.ts";
import { text } from "./_dashboard/responses.ts";
import { ACTIONS, type Engine, VIEWS } from "./_dashboard/routes.ts";
import type { EngineOverview } from "./_engine/reports.ts";
import type { PoolStats } from "./_pool/host/stats.ts";

/** Options for {@linkcode dashboard}. */
export interface DashboardOptions {
  /** The `JobEngine` to show. */
  engine: { overview(): Promise<EngineOverview> };
  /** The `WorkerPool`s to show, by name. */
  pools?: Record<string, { stats(): PoolStats }>;
  /** The path under which it is served, such as `"/jobs"`. The default is the root. */
  base?: string;
  /**
   * Decides every request. `"read"` shows the jobs with their data, `"write"` also allows actions,
   * and any other answer, or a throw, denies.
   */
  authorize(
    request: Request,
  ): false | "read" | "write" | PromiseLike<false | "read" | "write">;
}

const ACTION = "create dashboard";

/**
 * A request handler that serves a live page at `base`, and Prometheus's text format at
 * `base/metrics`. It starts no server and no timer.
 *
 * @example
 * ```ts
 * import { JobEngine } from "@bobbin/kit/jobs";
 * import { dashboard } from "@bobbin/kit/jobs/dashboard";
 * import { assertEquals } from "@std/assert";
 *
 * await using engine = new JobEngine({ types: { greet: { run: (name: string) => `Hi ${name}` } } });
 * const handle = dashboard({
 *   engine,
 *   base: "/jobs",
 *   authorize: (request) => request.headers.has("x-signed-in-user") && "read",
 * });
 * const response = await handle(new Request("http://localhost/jobs/metrics"));
 * assertEquals(response.status, 403);
 * ```
 */
export function dashboard(
  options: DashboardOptions,
): (request: Request) => Promise<Response> {
  checkOptions(ACTION, options);
  warnOfUnknownOptions("dashboard", options, [
    "engine",
    "pools",
    "base",
    "authorize",
  ], {
    basePath: "base",
  });
  const { engine, pools = {}, base = "", authorize } = options ?? {};
  checkFunction(ACTION, "authorize", authorize);
  checkFunction(ACTION, "engine.overview", engine?.overview);
  for (const [name, pool] of Object.entries(pools)) {
    checkFunction(ACTION, `pools.${name}.stats`, pool?.stats);
  }
  const prefix = pathOf(base);

  async function answer(
    request: Request,
    url: URL,
    access: Access,
  ): Promise<Response> {
    const route = url.pathname.slice(prefix.length) || "/";
    const [view, action] = [VIEWS.get(route), ACTIONS.get(route)];
    const call = {
      engine: engine as Engine,
      pools,
      query: url.searchParams,
      access,
    };
    if (view === undefined && action === undefined) {
      return text(404, "Not found");
    }
    const allow = view === undefined ? ["POST"] : ["GET", "HEAD"];
    if (!allow.includes(request.method)) {
      return text(405, "Wrong method", { allow: allow.join() });
    }
    if (view !== undefined) return await view(call);
    if (access !== "write") {
      return text(403, "You may look, but not change anything");
    }
    if (!isSameOrigin(request, url)) {
      return text(403, "Actions must come from the dashboard's page");
    }
    return await action!(call);
  }

  return async (request) => {
    const url = new URL(request.url);
    if (!`${url.pathname}/`.startsWith(`${prefix}/`)) {
      return text(404, "Not found");
    }
    const access = await accessOf(() => authorize(request));
    if (access === undefined) return text(403, "Forbidden");
    try {
      return await answer(request, url, access);
    } catch (error) {
      // The engine refuses a bad name, id or state with one of these two.
      const isRefusal = error instanceof TypeError ||
        error instanceof RangeError;
      return isRefusal ? text(400, error.message) : text(503, summarize(error));
    }
  };
}

/** `base` as it stands in a request's URL, with no slash at its end. */
function pathOf(base: unknown): string {
  if (typeof base !== "string" || !/^$|^\/(?![/\\])[^?#]*$/.test(base)) {
    throw new TypeError(
      `Cannot ${ACTION}: base must be a path such as "/jobs", received ${describe(base)}`,
    );
  }
  return new URL(base, "http://localhost").pathname.replace(/\/+$/, "");
}
