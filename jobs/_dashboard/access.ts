// Who may do what.

import { warnOnce } from "../../_internal/warnings.ts";

export type Access = "read" | "write";

/** The page sends this with every action. Another site's page cannot, without our consent. */
const ACTION_HEADER = "x-bobbin-action";

/** What `authorize` grants. Whatever is not one of the two words denies, and so does a throw. */
export async function accessOf(
  authorize: () => unknown,
): Promise<Access | undefined> {
  try {
    const answer = await authorize();
    if (answer === "read" || answer === "write") return answer;
    if (answer) {
      warnOnce(
        'The dashboard denies unless authorize answers "read" or "write"',
      );
    }
  } catch {
    // Checks of tokens throw for every bad one, so a report would let strangers fill the log.
  }
}

/**
 * Whether an action comes from the dashboard's own page, or from a program that is no browser. The
 * header alone would not do under an application whose CORS rules allow every origin.
 */
export function isSameOrigin({ headers }: Request, url: URL): boolean {
  if (!headers.has(ACTION_HEADER)) return false;
  const site = headers.get("sec-fetch-site");
  if (site !== null) return site === "same-origin";
  // Browsers send no Sec-Fetch-Site over plain HTTP.
  const origin = headers.get("origin");
  if (origin === null) return true;
  return URL.canParse(origin) &&
    new URL(origin).host === (headers.get("host") ?? url.host);
}
