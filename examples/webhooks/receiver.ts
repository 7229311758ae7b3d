// Stands in for the subscribers' servers: some requests fail for a moment, and one address is gone.

/** Starts the server on loopback. */
export function startReceiver(): Deno.HttpServer<Deno.NetAddr> {
  let requests = 0;
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    await new Promise((resolve) => setTimeout(resolve, Math.random() * 200));
    const isGone = new URL(request.url).pathname === "/courier";
    return new Response(null, { status: isGone ? 410 : ++requests % 7 === 0 ? 503 : 204 });
  });
}
