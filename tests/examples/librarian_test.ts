import { assert, assertEquals, assertRejects } from "@std/assert";
import { join } from "node:path";
import { activeSensing, encode } from "@tactus/midi";
import { load, save } from "../../examples/librarian.ts";
import { sysexOf } from "../support/traffic.ts";
import { openStudio } from "./support.ts";

const BANK = [sysexOf(3125), sysexOf(625), sysexOf(10)];
const BYTES = BANK.flatMap((message) => [...encode(message)]);

function tempFile() {
  const folder = Deno.makeTempDirSync();
  const remove = () => Deno.removeSync(folder, { recursive: true });
  return { path: join(folder, "bank.syx"), [Symbol.dispose]: remove };
}

Deno.test("the librarian saves a dump of several messages, and nothing else", async () => {
  await using studio = await openStudio();
  using file = tempFile();
  const { midi, clock, keyboard } = studio;
  BANK.forEach((message, index) => keyboard.send(message, { at: 20_000 + index * 2500 }));
  keyboard.send(activeSensing(), { at: 21_000 });
  await clock.run(save(midi, "keyboard", file.path));
  assertEquals([...Deno.readFileSync(file.path)], BYTES);
});

Deno.test("the librarian writes no file without a dump, and replaces none", async () => {
  await using studio = await openStudio();
  using file = tempFile();
  const { midi, clock, keyboard } = studio;
  await assertRejects(() => clock.run(save(midi, "keyboard", file.path)), DOMException);
  Deno.writeTextFileSync(file.path, "old", { createNew: true });
  keyboard.send(BANK, { at: clock.now() + 10 });
  await assertRejects(
    () => clock.run(save(midi, "keyboard", file.path)),
    Deno.errors.AlreadyExists,
  );
  assertEquals(Deno.readTextFileSync(file.path), "old");
});

Deno.test("the librarian loads a dump at the pace of a cable, with gaps", async () => {
  await using studio = await openStudio();
  using file = tempFile();
  const { midi, clock, heard } = studio;
  Deno.writeFileSync(file.path, Uint8Array.from(BYTES));
  await clock.run(load(midi, "synth", file.path));
  assertEquals(heard.flatMap((each) => each.slice(1)), BYTES);
  // The cable takes 1,000 and 200 ms for the first two messages.
  assertEquals(Math.round(heard[2][0]), 1300);
});

Deno.test("the librarian sends nothing of a file that is cut off", async () => {
  await using studio = await openStudio();
  using file = tempFile();
  Deno.writeFileSync(file.path, Uint8Array.from(BYTES.slice(0, -1)));
  await assertRejects(() => load(studio.midi, "synth", file.path), RangeError, "no F7");
  assertEquals(studio.heard, []);
});

Deno.test("the librarian has at most 20 lines of code", () => {
  const source = Deno.readTextFileSync(new URL("../../examples/librarian.ts", import.meta.url));
  assert(source.split("\n").filter((line) => /^\s*[^\s/]/.test(line)).length <= 20);
});
