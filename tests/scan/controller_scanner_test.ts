import { assertEquals, assertThrows } from "@std/assert";
import { controlChange, ControllerScanner } from "@tactus/midi";

const brief = ({ controller, value, bits }) => [controller, value, bits];
const feed = (scanner, pairs, time = 0, channel = 1) =>
  pairs.flatMap((pair) => scanner.feed(controlChange(channel, ...pair), time)).map(brief);

function pollAll(scanner, time, channel = 1) {
  const change = scanner.poll(channel, time);
  return change === undefined ? [] : [brief(change), ...pollAll(scanner, time, channel)];
}

Deno.test("MSB then LSB is one 14-bit change, and later LSBs keep the MSB", () => {
  const scanner = new ControllerScanner({ timeout: 10 });
  assertEquals(feed(scanner, [[7, 1], [39, 2], [39, 3]]), [[7, 130, 14], [7, 131, 14]]);
  assertEquals(pollAll(scanner, 99), []);
});

Deno.test("a lone MSB comes out at the next one or at the timeout, and serves later LSBs", () => {
  const scanner = new ControllerScanner({ timeout: 10 });
  assertEquals(feed(scanner, [[1, 5], [1, 6]]), [[1, 5, 7]]);
  assertEquals(pollAll(scanner, 9.9), []);
  assertEquals(pollAll(scanner, 10), [[1, 6, 7]]);
  assertEquals(feed(scanner, [[33, 1]], 500), [[1, 769, 14]]);
});

Deno.test("an LSB before any MSB, and controllers from 64, give nothing", () => {
  const scanner = new ControllerScanner();
  assertEquals(feed(scanner, [[33, 1], [64, 127], [65, 1], [127, 0]]), []);
  assertEquals(pollAll(scanner, 99), []);
});

Deno.test("several controllers wait at once, and come out oldest first", () => {
  const scanner = new ControllerScanner({ timeout: 10 });
  feed(scanner, [[31, 1], [7, 2], [0, 3]], 0);
  feed(scanner, [[7, 9]], 0, 16);
  feed(scanner, [[2, 4]], 5);
  assertEquals(feed(scanner, [[39, 0]], 6), [[7, 256, 14]]);
  assertEquals(pollAll(scanner, 10), [[31, 1, 7], [0, 3, 7]]);
  assertEquals(pollAll(scanner, 15), [[2, 4, 7]]);
  assertEquals(pollAll(scanner, 15, 16), [[7, 9, 7]]);
});

Deno.test("with lsbFirst the LSB waits, and never pairs with the MSB before it too soon", () => {
  const scanner = new ControllerScanner({ timeout: 10, lsbFirst: true });
  assertEquals(feed(scanner, [[39, 127], [7, 1], [39, 0], [7, 2]]), [[7, 255, 14], [7, 256, 14]]);
  assertEquals(feed(scanner, [[7, 3]]), [[7, 3, 7]]);
  assertEquals(feed(scanner, [[33, 9], [39, 1], [39, 2]]), [[7, 385, 14]]);
  assertEquals(pollAll(scanner, 10), [[7, 386, 14]]);
});

Deno.test("data entry counts as a controller only while no parameter is selected", () => {
  const scanner = new ControllerScanner();
  const data = [[6, 1], [38, 2]];
  assertEquals(feed(scanner, data), [[6, 130, 14]]);
  assertEquals(feed(scanner, [[99, 3], [98, 37], ...data]), []);
  assertEquals(feed(scanner, [[101, 127], [100, 127], ...data]), [[6, 130, 14]]);
});

Deno.test("the controller scanner reads its clock, and reset forgets every half", () => {
  let now = 50;
  const scanner = new ControllerScanner({ timeout: 10, clock: { now: () => now } });
  scanner.feed(controlChange(2, 7, 1));
  scanner.feed(controlChange(2, 8, 1));
  assertEquals(scanner.poll(2), undefined);
  now = 60;
  assertEquals(scanner.poll(2), {
    type: "controller",
    channel: 2,
    controller: 7,
    value: 1,
    bits: 7,
  });
  scanner.reset();
  assertEquals([scanner.poll(2), scanner.feed(controlChange(2, 39, 1))], [undefined, []]);
  assertThrows(() => scanner.poll(17), RangeError, "channel");
});
