/** No response may be cached, framed, sniffed for another type, or read by another site. */
const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** Plain text, unless `headers` give another type. */
export function text(
  status: number,
  body: string,
  headers?: Record<string, string>,
): Response {
  return new Response(body, {
    status,
    headers: {
      ...HEADERS,
      "content-type": "text/plain; charset=utf-8",
      ...headers,
    },
  });
}

/** JSON has no `Infinity`, so the page gets `null` for no limit. */
export function json(value: unknown): Response {
  return text(200, JSON.stringify(value), {
    "content-type": "application/json",
  });
}
