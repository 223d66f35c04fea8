import { assertEquals } from "@std/assert";
import { ROOT } from "./support/process.ts";

const ENTRIES = ["mod.ts", "ffi/mod.ts", "cli/mod.ts", "src/web/mod.ts", "src/ump/mod.ts"];

/** Each export of an entry point, types too, and each member of a class or an interface. */
async function publicNames(entry: string) {
  const { stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["doc", "--json", entry],
    cwd: ROOT,
  }).output();
  const [{ symbols }] = Object.values(JSON.parse(new TextDecoder().decode(stdout)).nodes);
  return symbols.map(({ name, declarations: [{ def }] }) => {
    const members = [...def?.methods ?? [], ...def?.properties ?? []].map((each) => each.name);
    return [entry, name, ...[...new Set(members)].sort()].join(" ");
  }).sort();
}

// A name that leaves this list breaks programs; one that joins it can never leave.
Deno.test("the public names are exactly those in exports.txt", async () => {
  const names = await Promise.all(ENTRIES.map(publicNames));
  const listed = await Deno.readTextFile(new URL("exports.txt", import.meta.url));
  assertEquals(names.flat(), listed.trimEnd().split("\n"));
});
