import { assertEquals, assertThrows } from "@std/assert";
import { decodeRelative, encodeRelative } from "@tactus/midi";

const VALUES = [0, 1, 63, 64, 65, 127];
const STEPS = {
  twosComplement: [0, 1, 63, -64, -63, -1],
  binaryOffset: [-64, -63, -1, 0, 1, 63],
  signMagnitude: [0, 1, 63, 0, -1, -63],
};

for (const [coding, steps] of Object.entries(STEPS)) {
  Deno.test(`${coding} decodes at its edges, and every turn comes back`, () => {
    assertEquals(VALUES.map((value) => decodeRelative(value, coding)), steps);
    const least = Math.min(...steps);
    for (let turn = least; turn <= 63; turn++) {
      assertEquals(decodeRelative(encodeRelative(turn, coding), coding), turn);
    }
    for (const turn of [least - 1, 64, 0.5]) {
      assertThrows(() => encodeRelative(turn, coding), RangeError, "steps");
    }
  });
}

Deno.test("a wrong value or coding of an encoder throws", () => {
  assertThrows(() => decodeRelative(128, "binaryOffset"), RangeError, "value");
  assertThrows(() => decodeRelative(1), TypeError, '"twosComplement"');
  assertThrows(() => encodeRelative(1, "offset"), TypeError, '"binaryOffset"');
});
