// `deno test --doc` passes over a sample that is fenced as `ts ignore`. This checks its types.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../support/process.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const urlOf = (path) => pathToFileURL(join(ROOT, path)).href;

/** Each sample is padded, so that an error gives its line in the page. */
function samplesOf(page, text) {
  const fences = /^( *)(`{3,})(?:ts|typescript) +ignore\b.*\n([^]*?)^ *\2/gm;
  return [...text.matchAll(fences)].map(({ index, 3: code }) => {
    const line = text.slice(0, index).split("\n").length;
    const name = `${page.replace(/[\\/]/g, "-")}-${line}.ts`;
    return { name, source: `${"\n".repeat(line)}${code}\nexport {};\n` };
  });
}

/** What `deno check` says of the samples, as a user's project would see them. */
async function typeErrors(samples) {
  const { name, exports, imports } = JSON.parse(read("deno.json"));
  if (Deno.env.get("TACTUS_OFFLINE")) imports["@std/assert"] = urlOf("tests/support/assert.ts");
  for (const [entry, path] of Object.entries(exports)) imports[name + entry.slice(1)] = urlOf(path);
  const cwd = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(join(cwd, "deno.json"), JSON.stringify({ imports, lock: false }));
    for (const { name, source } of samples) Deno.writeTextFileSync(join(cwd, name), source);
    const args = ["check", "--quiet", ...samples.map(({ name }) => name)];
    const env = { NO_COLOR: "1" };
    const { code, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd, env }).output();
    return code === 0 ? "" : `Status ${code}: ${new TextDecoder().decode(stderr)}`;
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

Deno.test("the samples that need hardware have the right types", async () => {
  const pages = readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);
  const samples = ["README.md", ...pages].flatMap((page) => samplesOf(page, read(page)));
  assert(samples.length > 0, "No sample was found");
  const errors = await typeErrors(samples);
  assert(errors === "", errors);
});

Deno.test("a wrong sample is found, with its page and line", async () => {
  const page = [
    "```ts",
    "const run: string = 1;",
    "```",
    "- In a list:",
    "  ```ts ignore",
    '  import { noteOn } from "@tactus/midi";',
    '  import "@tactus/midi/web";',
    '  import "@tactus/midi/ump";',
    "  noteOn(true, 60, 100);",
    "  ```",
  ].join("\n");
  const errors = await typeErrors(samplesOf("docs/page.md", page));
  assertMatch(errors, /docs-page\.md-5\.ts:9:/);
  assertEquals(errors.match(/TS\d+/g), ["TS2345"]);
});
