import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import { controlChange, noteOn, ParameterScanner, timingClock } from "@tactus/midi";

const feed = (scanner, pairs, time, channel = 1) =>
  pairs.flatMap(([controller, value]) =>
    scanner.feed(controlChange(channel, controller, value), time)
  );
const values = (changes) => changes.map(({ value }) => value);
const SELECT = [[99, 3], [98, 37]];

Deno.test("the scanner agrees with helgoboss-midi on every shared case", () => {
  const url = new URL("../cases/parameter_scanner.jsonl", import.meta.url);
  const cases = Deno.readTextFileSync(url).trim().split("\n").map((line) => JSON.parse(line));
  assertEquals(cases.length, 128);
  for (const { name, steps } of cases) {
    const scanner = new ParameterScanner({ timeout: 0 });
    for (const { cc, poll, emits = [] } of steps) {
      const changes = cc
        ? scanner.feed(controlChange(...cc))
        : [scanner.poll(poll)].filter(Boolean);
      assertEquals(changes, emits.map((change) => ({ type: "parameter", ...change })), name);
    }
  }
});

Deno.test("a lone MSB comes out once, exactly at arrival + timeout", () => {
  const scanner = new ParameterScanner({ timeout: 0.1 });
  feed(scanner, [...SELECT, [6, 9]], 0.7);
  assertEquals(scanner.poll(1, 0.79), undefined);
  // In floating point, this sum less 0.7 is below 0.1.
  assertEquals(scanner.poll(1, 0.7 + 0.1).value, 9);
  assertEquals(scanner.poll(1, 99), undefined);
});

Deno.test("the clock gives the time where a call does not, and each MSB waits anew", () => {
  let now = 100;
  const scanner = new ParameterScanner({ timeout: 10, clock: { now: () => now } });
  feed(scanner, [...SELECT, [6, 1]]);
  now = 105;
  assertEquals(values(feed(scanner, [[6, 2]])), [1]);
  now = 114;
  assertEquals(scanner.poll(1), undefined);
  now = 115;
  assertEquals(scanner.poll(1).value, 2);
});

Deno.test("a late LSB pairs up unless a poll came first, and a lone LSB times out", () => {
  const scanner = new ParameterScanner({ timeout: 10 });
  feed(scanner, [...SELECT, [6, 1]], 0);
  assertEquals(values(feed(scanner, [[38, 2]], 50)), [130]);
  feed(scanner, [...SELECT, [38, 2]], 60);
  assertEquals(scanner.poll(1, 70), undefined);
  assertEquals(feed(scanner, [[6, 1]], 71), []);
  assertEquals(scanner.poll(1, 81).value, 1);
});

Deno.test("data after the null parameter gives nothing, until another is selected", () => {
  for (const [msb, lsb] of [[101, 100], [99, 98]]) {
    const scanner = new ParameterScanner();
    assertEquals(values(feed(scanner, [...SELECT, [6, 9], [msb, 127], [lsb, 127]])), [9]);
    assertEquals(feed(scanner, [[6, 1], [38, 2], [96, 0], [97, 0], [6, 3]]), []);
    assertEquals(scanner.poll(1), undefined);
    assertEquals(feed(scanner, [[lsb, 0], [6, 1], [38, 2]])[0].number, 127 << 7);
  }
});

Deno.test("16 channels scan at once, among other messages and meta events", () => {
  const scanner = new ParameterScanner();
  const channels = Array.from({ length: 16 }, (_, index) => index + 1);
  const changes = [99, 98, 6, 38].flatMap((controller) =>
    channels.flatMap((channel) =>
      [noteOn(channel, 6), timingClock(), { type: "marker", text: "A" }]
        .concat(controlChange(channel, controller, channel))
        .flatMap((message) => scanner.feed(message))
    )
  );
  assertEquals(
    changes.map(({ channel, number, value }) => [channel, number, value]),
    channels.map((channel) => [channel, channel * 129, channel * 129]),
  );
});

Deno.test("reset forgets the selection and the waiting half", () => {
  const scanner = new ParameterScanner();
  feed(scanner, [...SELECT, [6, 9]]);
  scanner.reset();
  assertEquals(scanner.poll(1), undefined);
  assertEquals(feed(scanner, [[6, 1], [38, 2]]), []);
  assert(scanner.equals(new ParameterScanner()));
});

Deno.test("a clone is equal, and goes on by itself", () => {
  const scanner = new ParameterScanner({ timeout: 10 });
  feed(scanner, [...SELECT, [6, 1]], 5);
  const copy = scanner.clone();
  assert(copy.equals(scanner));
  assertEquals(values(feed(scanner, [[38, 2]], 6)), [130]);
  assertFalse(copy.equals(scanner));
  assertEquals([copy.poll(1, 14), copy.poll(1, 15).number], [undefined, 421]);
  assertFalse(new ParameterScanner({ timeout: 1 }).equals(new ParameterScanner()));
});

Deno.test("the scanner refuses bad options, channels, times and messages", () => {
  const scanner = new ParameterScanner();
  const message = controlChange(1, 6, 0);
  assertThrows(() => new ParameterScanner({ timeout: -1 }), RangeError, "timeout");
  assertThrows(() => new ParameterScanner(10), TypeError, "timeout");
  assertThrows(() => new ParameterScanner({ timeout: 1, clock: {} }), TypeError, "clock.now");
  assertThrows(() => scanner.poll(0), RangeError, "channel must be 1 to 16");
  assertThrows(() => scanner.poll(1, NaN), RangeError, "time");
  assertThrows(() => scanner.feed(message, NaN), RangeError, "time");
  assertThrows(() => scanner.feed({ ...message, channel: 0 }), RangeError, "channel");
  assertThrows(() => scanner.feed({ ...message, value: 1.5 }), RangeError, "value");
  assertThrows(() => scanner.feed({ message, time: 0 }), TypeError, "no MIDI message");
});
