import { assertEquals } from "@std/assert";
import { kindOf } from "../../tools/test/files.ts";
import { readResult, summarize } from "../../tools/test/results.ts";

/** What Deno really prints for a file of these tests. */
async function resultOf(source) {
  const cwd = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${cwd}/a_test.js`, source);
    const { stdout, success } = await new Deno.Command(Deno.execPath(), { args: ["test"], cwd })
      .output();
    return readResult(new TextDecoder().decode(stdout), success);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

const ending = (results, mustRunAll) => {
  const { lines, success } = summarize(results, mustRunAll);
  return [lines.at(-1), success];
};

Deno.test("the counts of all runs are added up, and a run that breaks has failed", async () => {
  const mixed = await resultOf(`Deno.test("a", () => {}); Deno.test("b", () => { throw 1; });`);
  assertEquals(mixed.failures.map((line) => line.split(" ")[0]), ["b"]);
  assertEquals(ending([mixed, mixed], false), ["2 passed, 2 failed", false]);
  assertEquals(ending([await resultOf("Deno.test(")], false), ["0 passed, 1 failed", false]);
});

Deno.test("a skipped test fails CI unless another rig ran it", async () => {
  const skipped = await resultOf(`Deno.test.ignore("a [skipped: needs jackd]", () => {});`);
  const ran = await resultOf(`Deno.test("a", () => console.log("output"));`);
  assertEquals(ending([skipped, skipped], false), ["0 passed, 0 failed, 1 skipped", true]);
  assertEquals(ending([skipped], true), ["0 passed, 1 failed", false]);
  assertEquals(ending([skipped, ran], true), ["1 passed, 0 failed", true]);
});

Deno.test("a file's name says what it needs", () => {
  const kinds = {
    "codec/decoder": "portable",
    "cli/send": "command",
    "cli/windows_doctor": "windows",
    "ffi/double": "native",
    "ffi/coremidi_double": "native",
    "transport/jack": "native",
    "ffi/alsa_burst": "alsa",
    "ffi/wine_alsa": "wineAlsa",
    "conformance/pipewire": "pipewire",
    "conformance/coremidi": "coremidi",
  };
  for (const [name, kind] of Object.entries(kinds)) {
    assertEquals(kindOf(`tests/${name}_test.ts`), kind, name);
  }
});
