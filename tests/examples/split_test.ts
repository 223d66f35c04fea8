import { assert, assertEquals, assertRejects } from "@std/assert";
import { controlChange, noteOff, noteOn } from "@tactus/midi";
import { split } from "../../examples/split.ts";
import { openStudio } from "./support.ts";

Deno.test("the split transposes live, and a key that is down ends where it began", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  const running = split(midi, "keyboard", "synth");
  await clock.advance(0);
  const played = [noteOn(1, 60, 9), controlChange(1, 16, 127), noteOn(1, 62, 9), noteOff(1, 60, 0)];
  played.forEach((message, at) => keyboard.send(message, { at }));
  await clock.advance(10);
  midi.unplug("keyboard");
  await assertRejects(() => running);
  assertEquals(heard.filter(([, status]) => status < 0xa0), [
    [0, 0x90, 67, 9],
    [2, 0x90, 74, 9],
    [3, 0x80, 67, 0],
    [10, 0x90, 74, 0],
  ]);
});

Deno.test("the split has at most 20 lines of code", () => {
  const source = Deno.readTextFileSync(new URL("../../examples/split.ts", import.meta.url));
  assert(source.split("\n").filter((line) => /^\s*[^\s/]/.test(line)).length <= 20);
});
