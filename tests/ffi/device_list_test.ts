import { assert, assertEquals } from "@std/assert";
import { DeviceList } from "../../ffi/os/win32/device_list.ts";

/** The names that are listed after each of the lists, when the first list's `opened` was opened. */
function lastNames(opened, ...lists) {
  const devices = new DeviceList();
  devices.keepName(opened);
  return lists.map((names) => devices.update(() => names)).at(-1).map(({ name }) => name);
}

Deno.test("an opened WinMM port keeps its name when Windows numbers it anew", () => {
  for (
    const [before, after] of [
      ["UM-ONE", "2- UM-ONE"],
      ["2- UM-ONE", "UM-ONE"],
      ["9- UM-ONE", "10- UM-ONE"],
      ["MIDIIN2 (Launchkey)", "MIDIIN2 (2- Launchkey)"],
      ["Focusrite Scarlett 18i20 USB MI", "2- Focusrite Scarlett 18i20 USB"],
      ["Komplete Kontrol S88 MK2 MIDI", "2- Komplete Kontrol S88 MK2 MID"],
    ]
  ) {
    assertEquals(lastNames(before, [before], [], [after]), [before]);
    assertEquals(lastNames(before, [before], [after], [], [after]), [before]);
    assertEquals(lastNames("unopened", [before], [], [after]), [after]);
  }
});

Deno.test("a WinMM port is never taken for another device", () => {
  assertEquals(lastNames("Pad", ["Pad", "2- Pad"], ["2- Pad"]), ["2- Pad"]);
  assertEquals(lastNames("Pad", ["Pad", "2- Pad"], [], ["3- Pad"]), ["3- Pad"]);
  assertEquals(lastNames("Pad", ["Pad", "2- Pad"], [], ["2- Pad"]), ["2- Pad"]);
  assertEquals(lastNames("Pad", ["Pad", "2- Pad"], [], ["3- Pad", "2- Pad"]), ["Pad", "2- Pad"]);
  assertEquals(lastNames("Pad Pro", ["Pad Pro"], [], ["2- Pad"]), ["2- Pad"]);
  assertEquals(lastNames("Pad", ["Pad"], [], ["2- Pad Pro"]), ["2- Pad Pro"]);
});

Deno.test("a WinMM port keeps its id while indexes shift, unless its twin goes", () => {
  const devices = new DeviceList();
  const [, keys, first, second] = devices.update(() => ["Gone", "Keys", "Pad", "Pad"]);
  const [sameKeys, pad] = devices.update(() => ["Keys", "", "Pad"]);
  assertEquals([sameKeys, pad.index], [{ ...keys, index: 0 }, 2]);
  assert(pad.id !== first.id && pad.id !== second.id);
});
