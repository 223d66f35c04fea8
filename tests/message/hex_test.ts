import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { holds } from "../support/property.ts";

Deno.test("any bytes survive formatHex and HexReader", () => {
  holds(
    fc.property(fc.uint8Array({ maxLength: 9000, size: "max" }), (bytes) => {
      assertEquals(new midi.HexReader().read(midi.formatHex(bytes)), bytes);
    }),
    20,
  );
});

Deno.test("formatHex refuses what is no bytes", () => {
  for (const bad of [256, -1, 1.5]) assertThrows(() => midi.formatHex([bad]), RangeError);
  assertThrows(() => midi.formatHex("90"), TypeError);
});

Deno.test("parseMessage takes short names, and refuses SysEx with two readings", () => {
  assertEquals(
    ["CC 1 7 64", "pc 2 5", "on 1 C4 9", "off 1 C4"].map((text) => midi.parseMessage(text)),
    [
      midi.controlChange(1, 7, 64),
      midi.programChange(2, 5),
      midi.noteOn(1, 60, 9),
      midi.noteOff(1, 60),
    ],
  );
  assertThrows(() => midi.parseMessage("sysex 0x43 16"), SyntaxError, "decimal or hex");
});

Deno.test("escapeControls leaves nothing that a terminal obeys", () => {
  assertEquals(midi.escapeControls("é\x1b[2J\u202e\n"), "é\\u001b[2J\\u202e\\u000a");
});
