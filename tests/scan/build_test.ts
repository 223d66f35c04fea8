import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import {
  controllerMessages,
  ControllerScanner,
  nrpnMessages,
  ParameterScanner,
  Rpn,
  rpnMessages,
  toControlChanges,
} from "@tactus/midi";
import { anyChannel, holds } from "../support/property.ts";

const pairs = (messages) =>
  messages.map(({ controller, value }) => `${controller}=${value}`).join();

const anyValue = fc.oneof(
  fc.record({ value: fc.nat(127), bits: fc.constant(7) }),
  fc.record({ value: fc.nat(16383), bits: fc.constant(14) }),
);

function scanBack(scanner, change, options) {
  const fed = toControlChanges(change, options).flatMap((message) => scanner.feed(message));
  return [...fed, scanner.poll(change.channel)].filter(Boolean);
}

Deno.test("the builders give the standard sequences", () => {
  assertEquals(pairs(nrpnMessages(1, 421, 15000)), "99=3,98=37,6=117,38=24");
  assertEquals(pairs(nrpnMessages(1, 421, 15000, { lsbFirst: true })), "99=3,98=37,38=24,6=117");
  assertEquals(pairs(nrpnMessages(1, 421, 1, { action: "decrement" })), "99=3,98=37,97=1");
  assertEquals(
    pairs(rpnMessages(1, Rpn.pitchBendRange, 12, { bits: 7, deselect: true })),
    "101=0,100=0,6=12,101=127,100=127",
  );
  assertEquals(pairs(controllerMessages(1, 7, 12805)), "7=100,39=5");
});

Deno.test("a parameter change scans back from its control changes", () =>
  holds(fc.property(
    fc.record({ channel: anyChannel, registered: fc.boolean(), number: fc.nat(16382) }),
    anyValue,
    fc.constantFrom("set", "increment", "decrement"),
    fc.record({ lsbFirst: fc.boolean(), deselect: fc.boolean() }),
    (target, value, action, options) => {
      const change = { type: "parameter", ...target, ...value, action };
      if (value.bits === 14) change.action = "set";
      assertEquals(scanBack(new ParameterScanner(), change, options), [change]);
    },
  )));

Deno.test("a controller change scans back from its control changes", () =>
  holds(fc.property(anyChannel, fc.nat(31), anyValue, fc.boolean(), (...values) => {
    const [channel, controller, value, lsbFirst] = values;
    const change = { type: "controller", channel, controller, ...value };
    const scanner = new ControllerScanner({ timeout: 0, lsbFirst });
    assertEquals(scanBack(scanner, change, { lsbFirst }), [change]);
  })));

Deno.test("the builders name the value that is wrong", () => {
  assertThrows(() => nrpnMessages(0, 1, 1), RangeError, "NRPN change as channel must be 1 to 16");
  assertThrows(() => rpnMessages(1, Rpn.null, 1), RangeError, "number must be 0 to 16382");
  assertThrows(() => rpnMessages(1, 0, 16384), RangeError, "value must be 0 to 16383");
  assertThrows(() => rpnMessages(1, 0, 128, { bits: 7 }), RangeError, "value must be 0 to 127");
  assertThrows(() => rpnMessages(1, 0, 1, { bits: 8 }), RangeError, "bits must be 7 or 14");
  assertThrows(() => rpnMessages(1, 0, 1, { action: "up" }), TypeError, 'received "up"');
  assertThrows(() => rpnMessages(1, 0, 1, { action: "increment", bits: 14 }), RangeError, "bits");
  assertThrows(() => controllerMessages(1, 32, 1), RangeError, "controller must be 0 to 31");
  assertThrows(() => toControlChanges({ type: "noteOn" }), TypeError, 'received "noteOn"');
});
