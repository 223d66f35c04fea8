import { assertEquals, assertThrows } from "@std/assert";
import { MessageReader, noteOn, sysex, timingClock } from "@tactus/midi";
import { bytesOf, cases, hexOfMessages } from "./support.ts";

/** A read callback that empties `queue`. */
const takingFrom = (queue) => (into) => {
  const taken = queue.splice(0, into.length);
  into.set(taken);
  return taken.length;
};

Deno.test("a reader gives every shared case, from a buffer and from a callback", () => {
  for (const { name, bytes, messages } of cases) {
    for (const source of [bytesOf(bytes), takingFrom([...bytesOf(bytes)])]) {
      assertEquals(hexOfMessages([...new MessageReader(source)]), messages, name);
    }
  }
});

Deno.test("a reader takes no byte beyond the message that it gives", () => {
  const queue = [...bytesOf("90 f8 3c7f f001f7 c005")];
  const reader = new MessageReader(takingFrom(queue));
  assertEquals([reader.read(), queue.length, reader.missingBytes], [timingClock(), 7, 2]);
  assertEquals([reader.read(), queue.length, reader.missingBytes], [noteOn(1, 60, 127), 5, 0]);
  assertEquals([reader.read(), queue.length, reader.capacity], [sysex([1]), 2, Infinity]);
});

Deno.test("a reader stops at its capacity, and goes on when that is raised", () => {
  const queue = [...bytesOf("903c7f 3e7f")];
  const reader = new MessageReader(takingFrom(queue), { capacity: 2 });
  assertEquals([reader.read(), reader.read(), queue.length], [undefined, undefined, 3]);
  assertEquals([reader.capacity, reader.missingBytes], [0, 1]);
  reader.capacity = 10;
  assertEquals([...reader], [noteOn(1, 60, 127), noteOn(1, 62, 127)]);
  assertEquals(reader.capacity, 7);
});

Deno.test("a reader goes on where its source ran dry", () => {
  const queue = [0xf0, 1];
  const reader = new MessageReader(takingFrom(queue));
  assertEquals([reader.read(), reader.missingBytes], [undefined, 1]);
  queue.push(2, 0xf7);
  assertEquals(reader.read(), sysex([1, 2]));
  assertEquals(new MessageReader(() => null).read(), undefined);
  assertEquals([...new MessageReader([0xf8], { capacity: 9 })], [timingClock()]);
});

Deno.test("a reader reports problems as a decoder does", () => {
  const problems = [];
  const reader = new MessageReader(bytesOf("01 f00102f7 903c"), {
    maxSysexBytes: 1,
    onProblem: ({ kind, offset }) => problems.push(`${kind}@${offset}`),
  });
  assertEquals(reader.read(), undefined);
  reader.end();
  assertEquals(problems, ["strayData@0", "sysexTooLong@1", "incompleteMessage@5"]);
});

Deno.test("a reader refuses a bad source, capacity or count", () => {
  assertThrows(() => new MessageReader("90"), TypeError, "Cannot create a reader");
  assertThrows(() => new MessageReader([], { capacity: -1 }), RangeError, "capacity");
  assertThrows(() => new MessageReader(() => 0x90).read(), RangeError, "count from the callback");
  assertThrows(() => new MessageReader(() => Promise.resolve(1)).read(), TypeError, "a promise");
});
