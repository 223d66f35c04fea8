import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { fileResponse, type Sandbox, serve, VERSION } from "./support.ts";

/** Starts a registry on 127.0.0.1, and makes it the JSR of every command in the sandbox. */
export function startRegistry(sandbox: Sandbox) {
  const server = serve(async (request) => {
    // Publishing asks first whether the package has been created.
    if (request.url.endsWith("/api/scopes/tactus/packages/midi")) return Response.json({});
    if (request.method !== "POST") return fileResponse(sandbox.path("registry"), request);
    Deno.writeFileSync(sandbox.path("upload.tgz"), await request.bytes());
    return Response.json({ id: "1", status: "success", error: null });
  });
  sandbox.env.JSR_URL = server.url;
  return server;
}

/**
 * Has `deno publish` upload the package to the sandbox's registry, and lays it out as JSR's static
 * files. So it serves just what would be published, with its imports rewritten.
 */
export async function publishLocally(sandbox: Sandbox) {
  if (!sandbox.env.JSR_URL?.startsWith("http://127.0.0.1:")) throw new Error("No registry");
  sandbox.copyCheckout();
  await sandbox.run("tactus", "deno", "publish", "--token=none", "--no-provenance", "--no-check");
  Deno.removeSync(sandbox.path("tactus"), { recursive: true });

  const home = "registry/@tactus/midi";
  const folder = sandbox.path(home, VERSION);
  await sandbox.run(`${home}/${VERSION}`, "tar", "-xzf", sandbox.path("upload.tgz"));
  const manifest = {};
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    const bytes = Deno.readFileSync(path);
    const checksum = `sha256-${createHash("sha256").update(bytes).digest("hex")}`;
    manifest[`/${relative(folder, path)}`] = { size: bytes.length, checksum };
  }
  const { exports } = JSON.parse(Deno.readTextFileSync(join(folder, "deno.json")));
  sandbox.write(`${home}/${VERSION}_meta.json`, JSON.stringify({ manifest, exports }));
  sandbox.write(`${home}/meta.json`, JSON.stringify({ versions: { [VERSION]: {} } }));
}
