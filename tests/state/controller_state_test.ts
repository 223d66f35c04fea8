import { assertEquals, assertThrows } from "@std/assert";
import { ControllerState, noteOn, rpnMessages } from "@tactus/midi";
import { controls, feed } from "./support.ts";

const ANY = { acceptAnyController: true, acceptAnyNrpn: true };
const after = (text, options = ANY) => feed(new ControllerState(options), controls(text));

function listening(options = {}) {
  const changes = [];
  const state = new ControllerState({ ...options, onChange: (change) => changes.push(change) });
  return { state, changes };
}

Deno.test("controllers read with 14, 7 or 1 bits, each channel by itself", () => {
  const state = after("31=1 63=2 70=99 119=3 64=63 69=64");
  assertEquals([31, 70, 119, 64, 69].map((each) => state.read(1, each, 77)), [130, 99, 3, 0, 127]);
  assertEquals([31, 70, 64].map((each) => state.read(2, each, 77)), [77, 77, 127]);
});

Deno.test("the first read gives its fallback to what is unknown, for good", () => {
  const state = after("1=5 34=6 99=0 98=9 6=5 98=10 38=6");
  const fallback = 100 << 7 | 101;
  assertEquals([state.read(1, 1, fallback), state.read(1, 1, 0)], [5 << 7 | 101, 5 << 7 | 101]);
  assertEquals(state.read(1, 2, fallback), 100 << 7 | 6);
  assertEquals(state.readNrpn(1, 9, fallback), 5 << 7 | 101);
  assertEquals(state.readNrpn(1, 10, fallback), 100 << 7 | 6);
  assertEquals([state.readRpn(1, 9, 42), state.readRpn(1, 9, 0)], [42, 42]);
});

Deno.test("only what was read is tracked, unless its accept flag is set", () => {
  const text = "7=1 74=2 101=0 100=0 6=3 99=0 98=0 6=4";
  const read = (state) => [
    state.read(1, 7, 0) >> 7,
    state.read(1, 74, 0),
    state.readRpn(1, 0, 0) >> 7,
    state.readNrpn(1, 0, 0) >> 7,
  ];
  assertEquals(read(after(text, { acceptAnyController: true })), [1, 2, 3, 0]);
  assertEquals(read(after(text, { acceptAnyNrpn: true })), [0, 0, 0, 4]);
  const state = after(text, {});
  assertEquals(read(state), [0, 0, 0, 0]);
  assertEquals(read(feed(state, controls(text))), [1, 2, 3, 4]);
});

Deno.test("an MSB keeps the old LSB, unless msbClearsLsb is set", () => {
  const text = "7=1 39=2 7=3 1=3 101=0 100=1 6=1 38=2 6=3";
  const read = (state) => [state.read(1, 7, 9), state.read(1, 1, 9), state.readRpn(1, 1, 9)];
  assertEquals(read(after(text)), [386, 393, 386]);
  assertEquals(read(after(text, { ...ANY, msbClearsLsb: true })), [384, 384, 384]);
});

Deno.test("each channel has its own selection, and the null parameter locks out data", () => {
  const { state, changes } = listening(ANY);
  feed(state, controls("6=9 101=0 100=0"), controls("99=0 98=5", 2));
  feed(state, controls("6=1"), controls("6=2", 2), controls("6=3", 3));
  feed(state, controls("101=127 100=127 6=9 38=9 96=0"), controls("99=127 98=127 6=9", 2));
  assertEquals([state.readRpn(1, 0, 0), state.readNrpn(2, 5, 0)], [128, 256]);
  assertEquals(changes.length, 2);
});

Deno.test("a step moves the MSB of RPN 2, 3 and 4 and the LSB of the others, by one", () => {
  const stepped = (number, value, text) =>
    feed(new ControllerState(ANY), rpnMessages(1, number, value), controls(text))
      .readRpn(1, number, 0);
  assertEquals(
    [0, 1, 2, 3, 4, 5].map((number) => stepped(number, 900, "96=9 96=0 97=127")),
    [901, 901, 1028, 1028, 1028, 901],
  );
  assertEquals([stepped(1, 127, "96=0"), stepped(1, 128, "97=0")], [128, 127]);
  assertEquals([stepped(1, 16383, "96=0"), stepped(1, 0, "97=0 96=0")], [16383, 1]);
  assertEquals([stepped(2, 16261, "96=0"), stepped(2, 5, "97=0")], [16261, 5]);
  assertEquals(after("99=0 98=2 6=1 38=0 96=0").readNrpn(1, 2, 0), 129);
});

Deno.test("the cents of the bend range carry into its semitones at 100", () => {
  const range = (text, fallback = 0) => {
    const value = after(`101=0 100=0 ${text}`).readRpn(1, 0, fallback);
    return [value >> 7, value & 127];
  };
  assertEquals(range("6=2 38=99 96=0"), [3, 0]);
  assertEquals(range("6=2 38=0 97=0"), [1, 99]);
  assertEquals(range("97=0 97=0", 2 << 7), [1, 98]);
  assertEquals([range("6=0 38=0 97=0"), range("6=127 38=99 96=0")], [[0, 0], [127, 99]]);
  assertEquals([range("6=2 38=120"), range("6=2 38=120 96=0")], [[2, 120], [3, 21]]);
  assertEquals(range("6=127 38=120 96=0"), [127, 120]);
  assertEquals(after("99=0 98=0 6=2 38=99 96=0").readNrpn(1, 0, 0), 2 << 7 | 100);
});

Deno.test("steps before the first read apply to the fallback, unless data entry follows", () => {
  assertEquals(after("101=0 100=2 97=0 97=0").readRpn(1, 2, 8192), 8192 - 256);
  assertEquals(after("99=0 98=2 6=1 96=0").readNrpn(1, 2, 5), 134);
  assertEquals(after("101=0 100=2 96=0 6=9").readRpn(1, 2, 0), 9 << 7);
  assertEquals(after("101=0 100=2 96=0", {}).readRpn(1, 2, 0), 0);
});

Deno.test("the listener hears of tracked values, by their MSB, and of mode messages", () => {
  const { state, changes } = listening();
  state.read(2, 7, 0);
  state.readRpn(2, 1, 0);
  state.readNrpn(2, 421, 0);
  feed(state, noteOn(2, 7), controls("1=1 39=1 101=0 100=1 38=1 99=3 98=37 96=0 98=0 6=1", 2));
  feed(state, controls("120=0 121=0 122=0 122=127 123=0", 2));
  assertEquals(
    changes,
    [
      { type: "controller", controller: 7 },
      { type: "rpn", number: 1 },
      { type: "nrpn", number: 421 },
      { type: "allSoundOff" },
      { type: "resetAllControllers" },
      { type: "localControl", on: false },
      { type: "localControl", on: true },
      { type: "allNotesOff" },
    ].map((change) => ({ ...change, channel: 2 })),
  );
});

Deno.test("Reset All Controllers forgets all but what RP-015 keeps, on its channel", () => {
  const state = new ControllerState(ANY);
  const numbers = Array.from({ length: 120 }, (_, number) => number);
  feed(state, rpnMessages(1, 0, 300), controls("1=1", 2));
  const plain = numbers.filter((each) => each % 32 !== 6 && (each < 96 || each > 101));
  feed(state, controls([...plain, 70, 102].map((each) => `${each}=127`).join(" ")));
  feed(state, controls("121=0 6=9"));
  assertEquals(
    numbers.filter((each) => each >> 5 !== 1 && state.read(1, each, 0) !== 0),
    [0, 7, 10, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79, 91, 92, 93, 94, 95],
  );
  assertEquals([state.read(1, 7, 0), state.readRpn(1, 0, 0), state.read(2, 1, 0)], [
    16383,
    300,
    128,
  ]);
});

Deno.test("a listener can read, and so goes on tracking a controller after a reset", () => {
  const seen = [];
  const state = new ControllerState({ onChange: () => seen.push(state.read(1, 1, 5)) });
  state.read(1, 1, 5);
  state.read(1, 2, 0);
  feed(state, controls("1=1 121=0 2=9 1=2"));
  assertEquals(seen, [133, 5, 261]);
  assertEquals(state.read(1, 2, 0), 0);
});

Deno.test("mode messages count on the base channel only, and imply All Notes Off", () => {
  const { state, changes } = listening({ baseChannel: 3 });
  feed(state, controls("124=0 126=1"));
  assertEquals([state.mode, changes], [1, []]);
  feed(state, controls("126=4 124=0 127=0 125=0", 3));
  assertEquals(
    changes,
    [2, 4, 3, 1].flatMap((mode) => [
      { type: "allNotesOff", channel: 3 },
      { type: "mode", channel: 3, mode, monoChannels: 4 },
    ]),
  );
  assertEquals([after("124=0", {}).mode, after("124=0", { baseChannel: null }).mode], [3, 1]);
});

Deno.test("reset forgets values, selection and mode", () => {
  const state = after("7=1 101=0 100=0 124=0");
  state.reset();
  feed(state, controls("6=1"));
  assertEquals([state.read(1, 7, 9), state.readRpn(1, 0, 9), state.mode], [9, 9, 1]);
});

Deno.test("the controller state names the value that is wrong", () => {
  const state = new ControllerState();
  assertThrows(() => state.read(0, 7, 0), RangeError, "channel must be 1 to 16");
  assertThrows(() => state.read(1, 39, 0), RangeError, "the MSB of its pair, 7: received 39");
  assertThrows(() => state.read(1, 74, 128), RangeError, "fallback must be 0 to 127");
  assertThrows(() => state.read(1, 7), TypeError, "fallback must be 0 to 16383");
  assertThrows(() => state.readNrpn(1, 16384, 0), RangeError, "number must be 0 to 16383");
  assertThrows(() => state.feed([0xb0, 7, 1]), TypeError, "no MIDI message");
  assertThrows(() => new ControllerState({ baseChannel: 0 }), RangeError, "baseChannel");
  assertThrows(() => new ControllerState({ acceptAnyNrpn: 1 }), TypeError, "acceptAnyNrpn");
});
