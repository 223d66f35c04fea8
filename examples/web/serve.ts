// Serves the page in this folder, with the library's TypeScript turned into JavaScript on the way.
//   deno task web [port]
import * as nodeModule from "node:module";

const ROOT = new URL("../../", import.meta.url);
/** The page, its song and the portable part of the library. Nothing else is served. */
const SERVED = /^\/(mod\.ts|(src|examples\/(web|demo))(\/\w+)+\.(ts|js|css|html))$/;
const TYPES: Record<string, string> = { html: "text/html", css: "text/css" };

/** The JavaScript for each source text. An edit gives a new text, and so shows on reloading. */
const stripped = new Map<string, string>();

function toJavaScript(text: string): string {
  const code = stripped.get(text) ?? nodeModule.stripTypeScriptTypes(text);
  stripped.set(text, code);
  return code;
}

async function respond(request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  const path = pathname === "/" ? "/examples/web/index.html" : pathname;
  const text = SERVED.test(path)
    ? await Deno.readTextFile(new URL(`.${path}`, ROOT)).catch(() => undefined)
    : undefined;
  if (text === undefined) return new Response("Not found", { status: 404 });
  const extension = path.slice(path.lastIndexOf(".") + 1);
  const headers = { "content-type": `${TYPES[extension] ?? "text/javascript"}; charset=utf-8` };
  return new Response(extension === "ts" ? toJavaScript(text) : text, { headers });
}

if (typeof nodeModule.stripTypeScriptTypes !== "function") {
  console.error(`Cannot serve the page with Deno ${Deno.version.deno}: run "deno upgrade"`);
  Deno.exit(1);
}

const [port = "8000"] = Deno.args;
try {
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error("a port is 0 to 65535");
  Deno.serve({
    hostname: "127.0.0.1",
    port: Number(port),
    onListen: (address) => console.log(`Open http://127.0.0.1:${address.port}/ in a browser.`),
  }, respond);
} catch (error) {
  const cause = (error as Error).message;
  console.error(`Cannot serve on port ${JSON.stringify(port)}: ${cause}. Try: deno task web 8001`);
  Deno.exit(1);
}
