import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { holds } from "../support/property.ts";

const { formatTimecode, machineControl, parseTimecode, readMachineControl } = midi;
const DAYS = [[24, 2_073_600], [25, 2_160_000], [29.97, 2_589_408], [30, 2_592_000]];
const hex = (messages) => Buffer.from(new midi.Encoder().encode(messages)).toString("hex");
const fromHex = (text) => new midi.Decoder().decode(Buffer.from(text.replaceAll(" ", ""), "hex"));

Deno.test("time codes are labelled, timed and encoded as other implementations do it", () => {
  const cases = Deno.readTextFileSync(new URL("../cases/timecode.jsonl", import.meta.url))
    .trim().split("\n").map((line) => JSON.parse(line));
  assertEquals(cases.length, 150);
  for (const { rate, frames, text, ms, quarterFrames, fullFrame } of cases) {
    const timecode = midi.timecodeFromFrames(frames, +rate);
    assertEquals(formatTimecode(timecode), text);
    assertEquals(parseTimecode(text, +rate), timecode);
    assertEquals(midi.timecodeToFrames(timecode), frames);
    assertAlmostEquals(midi.timecodeToMs(timecode), ms, 0.0005);
    assertEquals(midi.timecodeFromMs(ms, +rate), timecode);
    assertEquals(hex(midi.quarterFrames(timecode)), quarterFrames);
    assertEquals(hex([midi.fullFrame(timecode)]), fullFrame);
    assertEquals(midi.readQuarterFrames(fromHex(quarterFrames)), timecode);
    assertEquals(midi.readFullFrame(fromHex(fullFrame)[0]), timecode);
  }
});

Deno.test("every frame of a day survives the trip to a label and back, at each rate", () => {
  for (const [rate, day] of DAYS) {
    for (let count = 0; count < day; count++) {
      const back = midi.timecodeToFrames(midi.timecodeFromFrames(count, rate));
      if (back !== count) assertEquals(back, count);
    }
    assertEquals(formatTimecode(midi.timecodeFromFrames(day, rate)), "00:00:00:00");
  }
});

Deno.test("a frame survives the trip through text, milliseconds and each message", () => {
  const anyTimecode = fc.constantFrom(...DAYS).chain(([rate, day]) =>
    fc.nat(day - 1).map((count) => midi.timecodeFromFrames(count, rate))
  );
  holds(
    fc.property(anyTimecode, fc.nat(127), fc.nat(99), (timecode, device, subframes) => {
      const rate = timecode.framesPerSecond;
      assertEquals(parseTimecode(formatTimecode(timecode), rate), timecode);
      for (const late of [0, 33]) {
        assertEquals(midi.timecodeFromMs(midi.timecodeToMs(timecode) + late, rate), timecode);
      }
      assertEquals(midi.readQuarterFrames(midi.quarterFrames(timecode).reverse()), timecode);
      const target = { device, timecode, subframes };
      assertEquals(readMachineControl(machineControl("locate", target)), [
        { command: "locate", ...target },
      ]);
    }),
    1000,
  );
});

Deno.test("a label that drop-frame skips is read as frame 2", () => {
  assertEquals(parseTimecode("00:01:00:00", 29.97).frames, 2);
  assertEquals(parseTimecode("00:10:00:00", 29.97).frames, 0);
  const skipped = { hours: 0, minutes: 1, seconds: 0, frames: 1, framesPerSecond: 29.97 };
  assertEquals(midi.timecodeToFrames(skipped), 1800);
  assertEquals(midi.readFullFrame(fromHex("f07f7f0101 40010000 f7")[0]).frames, 2);
});

Deno.test("text is read as people type it", () => {
  const expected = { hours: 1, minutes: 2, seconds: 3, frames: 4, framesPerSecond: 29.97 };
  for (const text of ["01:02:03;04", "01;02;03;04", " 1:2:3;4\r\n", "０１：０２：０３；０４"]) {
    assertEquals(parseTimecode(text), expected);
  }
});

Deno.test("bad values throw, and name the cause", () => {
  const zero = midi.timecodeFromFrames(0, 25);
  const calls = [
    [() => parseTimecode("01:00:00:00"), TypeError, "framesPerSecond must be 24, 25, 29.97 or 30"],
    [() => parseTimecode("01:00:00;00", 25), RangeError, "a semicolon marks drop-frame"],
    [() => parseTimecode("01:00:00", 25), SyntaxError, "hours:minutes:seconds:frames"],
    [() => parseTimecode("01:00:00.50", 25), SyntaxError, "hours:minutes:seconds:frames"],
    [() => parseTimecode("00:00:00:25", 25), RangeError, "frames must be 0 to 24"],
    [() => parseTimecode("24:00:00:00", 25), RangeError, "hours must be 0 to 23"],
    [() => parseTimecode(5, 25), TypeError, "must be a string"],
    [() => midi.timecodeFromFrames(-1, 25), RangeError, "count"],
    [() => midi.timecodeFromFrames(0.5, 25), RangeError, "a whole number"],
    [() => midi.timecodeFromFrames(0, 60), RangeError, "framesPerSecond"],
    [() => midi.timecodeFromMs(NaN, 25), RangeError, "ms"],
    [() => midi.fullFrame("01:00:00:00"), TypeError, "parseTimecode"],
    [() => midi.quarterFrames({ ...zero, minutes: 60 }), RangeError, "minutes"],
    [() => midi.readFullFrame({ message: midi.fullFrame(zero) }), TypeError, "no MIDI message"],
    [() => machineControl("toString"), TypeError, "known: stop, play"],
    [() => machineControl("play", { timecode: zero }), TypeError, 'no option "timecode"'],
    [() => machineControl("play", { device: 128 }), RangeError, "device"],
    [() => machineControl("locate"), TypeError, "needs a Timecode"],
  ];
  for (const [call, kind, text] of calls) assertThrows(call, kind, text);
});

Deno.test("machine commands have the bytes of the specification", () => {
  const names = "stop play deferredPlay fastForward rewind recordStrobe recordExit recordPause " +
    "pause eject chase";
  for (const [index, command] of [...names.split(" ").entries(), [12, "reset"]]) {
    assertEquals(machineControl(command), midi.sysex([0x7f, 0x7f, 6, index + 1]));
    assertEquals(readMachineControl(machineControl(command)), [{ command, device: 127 }]);
  }
  const timecode = parseTimecode("01:02:03:04", 25);
  assertEquals(hex([machineControl("locate", { timecode })]), "f07f7f064406012102030400f7");
});

Deno.test("machine control is read in chains, in JUCE's short form, and with its flags", () => {
  const read = (text) => readMachineControl(fromHex(text)[0]);
  const timecode = parseTimecode("01:02:03:04", 25);
  const locate = { command: "locate", device: 5, timecode, subframes: 0 };
  assertEquals(read("f07f0506 01 47 03 010203 44 06 01 21020304 00 03 f7"), [
    { command: "stop", device: 5 },
    { command: "unknown", device: 5, code: 0x47 },
    locate,
    { command: "deferredPlay", device: 5 },
  ]);
  assertEquals(read("f07f0506 44 06 01 21020304 f7"), [locate]);
  assertEquals(read("f07f0506 44 06 01 21420364 70 f7"), [locate]);
  for (const broken of ["44", "44 06 01 2102", "44 02 00 08", "44 06 01 1f020304 00"]) {
    assertEquals(read(`f07f0506 ${broken} f7`), [{ command: "unknown", device: 5, code: 0x44 }]);
  }
  for (const other of ["f07f050701f7", "f07e050601f7", "f0f7", "903c40"]) {
    assertEquals(read(other), []);
  }
});

Deno.test("no bytes make a reader throw, or give a time that does not exist", () => {
  const head = fc.constantFrom([0x7f, 0, 1, 1], [0x7f, 0, 6], [0x7f, 0, 6, 0x44, 6, 1]);
  const nibbles = fc.array(fc.nat(15), { minLength: 8, maxLength: 8 });
  let found = 0;
  holds(
    fc.property(head, fc.array(fc.nat(127), { maxLength: 6 }), nibbles, (head, rest, nibbles) => {
      const message = midi.sysex([...head, ...rest]);
      const times = [
        midi.readFullFrame(message),
        midi.readQuarterFrames(nibbles.map((value, piece) => midi.quarterFrame(piece, value))),
        ...readMachineControl(message).map(({ timecode }) => timecode),
      ];
      for (const time of times.filter(Boolean)) {
        assertEquals(parseTimecode(formatTimecode(time), time.framesPerSecond), time);
        found++;
      }
    }),
    1000,
  );
  assert(found > 100);
});
