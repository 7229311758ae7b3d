// A JSR registry on loopback: it takes the upload of `deno publish`, and serves it to importers.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, relative } from "node:path";
import { buffer } from "node:stream/consumers";

const PACKAGE = /^\/api\/scopes\/[\w-]+\/packages\/[\w-]+$/;
const UPLOAD = /^\/api\/scopes\/([\w-]+)\/packages\/([\w-]+)\/versions\/([\w.+-]+)$/;

/**
 * Starts an empty registry that unpacks uploads in `folder`. With `env`, Deno uses it as JSR, and
 * as the proxy for every other host, which it refuses and lists in `refused`.
 */
export async function startRegistry(folder) {
  const served = new Map();
  const requests = [];
  const refused = [];

  function publish(name, version, tarball) {
    const root = join(folder, name, version);
    mkdirSync(root, { recursive: true });
    execFileSync("tar", ["-xz"], { cwd: root, input: tarball, stdio: "pipe" });
    const manifest = {};
    for (
      const entry of readdirSync(root, { recursive: true, withFileTypes: true })
    ) {
      if (!entry.isFile()) continue;
      const file = join(entry.parentPath, entry.name);
      const path = `/${relative(root, file)}`;
      const bytes = readFileSync(file);
      const checksum = `sha256-${createHash("sha256").update(bytes).digest("hex")}`;
      manifest[path] = { size: bytes.length, checksum };
      served.set(`/${name}/${version}${path}`, bytes);
    }
    const { exports } = JSON.parse(
      readFileSync(join(root, "deno.json"), "utf8"),
    );
    served.set(
      `/${name}/${version}_meta.json`,
      JSON.stringify({ manifest, exports }),
    );
    served.set(
      `/${name}/meta.json`,
      JSON.stringify({ versions: { [version]: {} } }),
    );
  }

  const server = createServer(async (request, response) => {
    if (!request.url.startsWith("/")) {
      refused.push(request.url);
      return response.writeHead(403).end();
    }
    const [path] = request.url.split("?");
    requests.push(`${request.method} ${path}`);
    const upload = request.method === "POST" && UPLOAD.exec(path);
    if (upload) {
      publish(`@${upload[1]}/${upload[2]}`, upload[3], await buffer(request));
      return response.end(
        JSON.stringify({ id: "upload", status: "success", error: null }),
      );
    }
    // Deno uploads only to a package that has been created, so every package has been.
    if (PACKAGE.test(path)) {
      return response.end(JSON.stringify({ latestVersion: null }));
    }
    if (served.has(path)) return response.end(served.get(path));
    response.writeHead(404).end(
      JSON.stringify({ code: "notFound", message: "Not found" }),
    );
  });
  server.on("connect", (request, socket) => {
    refused.push(request.url);
    socket.on("error", () => {}).end("HTTP/1.1 403 Forbidden\r\n\r\n");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  server.unref();

  const url = `http://127.0.0.1:${server.address().port}/`;
  const proxies = {
    HTTP_PROXY: url,
    HTTPS_PROXY: url,
    ALL_PROXY: url,
    NO_PROXY: "127.0.0.1",
  };
  const env = { JSR_URL: url, DENO_NO_UPDATE_CHECK: "1" };
  for (const [name, value] of Object.entries(proxies)) {
    env[name] = env[name.toLowerCase()] = value;
  }
  return { env, requests, refused };
}
