import { assertEquals } from "@std/assert";
import { globSync } from "node:fs";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "../support/process.ts";
import { startRegistry } from "./registry.ts";
import { openSandbox, run } from "./support.ts";

const ENTRY_POINTS: string[] = Object.values(
  JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`)).exports,
);

const inCheckout = (url: string) => relative(ROOT, fileURLToPath(url)).replaceAll("\\", "/");

/** The modules that an entry point loads, as `deno info` lists them. */
async function moduleGraph(entryPoint: string) {
  return JSON.parse(await run("deno", ["info", "--quiet", "--json", entryPoint])).modules;
}

Deno.test("deno publish takes the package: its modules, a README and a licence", async () => {
  using sandbox = openSandbox();
  await using registry = startRegistry(sandbox);
  const env = { JSR_URL: registry.url };
  const said = await run("deno", ["publish", "--dry-run", "--allow-dirty"], { env });
  assertEquals(said.match(/^warning.*/gim), null);

  const published = [...said.matchAll(/^ +(file:\S+) \(/gm)].map(([, url]) => inCheckout(url));
  const modules = (await Promise.all(ENTRY_POINTS.map(moduleGraph))).flat()
    .filter(({ specifier }) => specifier.startsWith("file:"))
    .map(({ specifier }) => inCheckout(specifier));
  const papers = ["deno.json", "LICENSE", ...globSync("README.md", { cwd: ROOT })];
  assertEquals(published.sort(), [...new Set(modules), ...papers].sort());
});

Deno.test("every export is documented, and every entry point has a module doc", async () => {
  await run("deno", ["doc", "--lint", ...ENTRY_POINTS]);
  const hasDoc = (path: string) => /^ \* @module$/m.test(Deno.readTextFileSync(`${ROOT}/${path}`));
  assertEquals(ENTRY_POINTS.filter((path) => !hasDoc(path)), []);
});

Deno.test("the package depends on no other, and the portable parts not even on Node's modules", async () => {
  for (const entryPoint of ENTRY_POINTS) {
    const allowed = ["./mod.ts", "./src/web/mod.ts"].includes(entryPoint)
      ? /^file:/
      : /^(file|node):/;
    const specifiers = (await moduleGraph(entryPoint)).map(({ specifier }) => specifier);
    assertEquals(specifiers.filter((specifier) => !allowed.test(specifier)), [], entryPoint);
  }
});

Deno.test("the real-time thread's module is imported statically, so deno compile embeds it", async () => {
  const imports = (await moduleGraph("./ffi/mod.ts")).flatMap((each) => each.dependencies ?? []);
  for (const api of ["alsa", "coremidi", "jack", "winmm"]) {
    const { THREAD_URL } = await import(`../../ffi/rtmidi/${api}/thread.ts`);
    const ofWorker = imports.filter(({ code }) => code?.specifier === THREAD_URL);
    assertEquals(ofWorker.some(({ isDynamic }) => !isDynamic), true);
  }
});
