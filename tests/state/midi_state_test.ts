import { assertEquals, assertThrows } from "@std/assert";
import {
  channelPressure,
  MidiState,
  noteOff,
  noteOn,
  parseMessage,
  pitchBend,
  polyPressure,
  programChange,
  systemReset,
} from "@tactus/midi";
import { controls, feed, stateOf } from "./support.ts";

const sounding = (state) => state.channel(1).notes.map(({ note }) => note);

Deno.test("a new state has the standard defaults, and reading leaves it unused", () => {
  const state = new MidiState();
  assertEquals([1, 7, 10, 11].map((each) => state.read(1, each) / 128), [0, 100, 64, 127]);
  assertEquals([64, 74, 91, 93].map((each) => state.read(1, each)), [0, 64, 40, 0]);
  assertEquals([0, 1, 2, 5, 99].map((n) => state.readRpn(1, n)), [256, 8192, 8192, 64, undefined]);
  assertEquals(state.readNrpn(1, 0), undefined);
  const { used, program, bendRange, controllers } = state.channel(1);
  assertEquals([used, program, bendRange, controllers.size], [false, 0, 2, 0]);
});

Deno.test("a snapshot shows all that a channel was told, and later messages leave it alone", () => {
  const state = stateOf(
    controls("0=1 32=2"),
    programChange(1, 19),
    controls("0=5 64=100 101=0 100=0 6=12 38=50 99=3 98=37 6=9"),
    [noteOn(1, 64, 90), noteOn(1, 60, 80), noteOn(1, 64, 0), { type: "marker", text: "A" }],
    [pitchBend(1, -100), channelPressure(1, 7), polyPressure(1, 60, 8)],
  );
  const snapshot = state.channel(1);
  feed(state, controls("120=0 121=0"));
  assertEquals(snapshot, {
    channel: 1,
    used: true,
    notes: [{ note: 60, velocity: 80, held: true }, { note: 64, velocity: 90, held: false }],
    program: 19,
    bank: 130,
    bend: -100,
    bendRange: 12.5,
    pressure: 7,
    polyPressures: new Map([[60, 8]]),
    controllers: new Map([[0, 5], [32, 2], [64, 100]]),
    rpns: new Map([[0, 12 << 7 | 50]]),
    nrpns: new Map([[421, 9 << 7]]),
  });
  assertEquals(state.channel(2).used, false);
});

Deno.test("sustain holds notes through their ends and All Notes Off, until it lifts", () => {
  const state = stateOf(noteOn(1, 1), controls("64=64"), noteOn(1, 2), noteOff(1, 1));
  feed(state, controls("123=0"), noteOn(1, 3), noteOff(1, 4));
  assertEquals(sounding(state), [1, 2, 3]);
  assertEquals(sounding(feed(state, controls("64=63"))), [3]);
});

Deno.test("sostenuto holds only the keys that were down when it went down", () => {
  const state = stateOf(noteOn(1, 1), controls("66=64"), noteOn(1, 2), controls("66=127 123=0"));
  assertEquals(sounding(state), [1]);
  assertEquals(sounding(feed(state, noteOn(1, 1), noteOff(1, 1), controls("64=127 64=0"))), [1]);
  assertEquals(sounding(feed(state, controls("64=127 66=0"))), [1]);
  assertEquals(sounding(feed(state, controls("64=0"))), []);
});

Deno.test("All Sound Off does not wait for the pedals, and leaves them down", () => {
  const state = stateOf(noteOn(1, 1), noteOn(2, 1), controls("64=127 66=127 120=0"));
  assertEquals([sounding(state), state.read(1, 64), state.channel(2).notes.length], [[], 127, 1]);
});

Deno.test("the four mode messages end the notes of their own channel", () => {
  for (const mode of [124, 125, 126, 127]) {
    const state = stateOf(noteOn(1, 1), noteOn(5, 1), controls(`${mode}=0`, 5));
    assertEquals([sounding(state), state.channel(5).notes], [[1], []]);
  }
});

Deno.test("Reset All Controllers lifts pedals and centres bend, but keeps keys and program", () => {
  const state = stateOf(
    [programChange(1, 5), pitchBend(1, 9), channelPressure(1, 9), polyPressure(1, 2, 9)],
    [noteOn(1, 1), ...controls("7=9 11=9 64=127 66=127"), noteOff(1, 1), noteOn(1, 2)],
    controls("121=0"),
  );
  const { program, bend, pressure, polyPressures, controllers } = state.channel(1);
  assertEquals([sounding(state), program, bend, pressure, polyPressures.size], [[2], 5, 0, 0, 0]);
  assertEquals([controllers, state.read(1, 11)], [new Map([[7, 9]]), 127 << 7]);
});

Deno.test("a step starts from the default, and leaves an unknown parameter unknown", () => {
  const state = stateOf(controls("101=0 100=2 96=0 99=0 98=1 96=0 98=2 6=1 97=0"));
  assertEquals(state.readRpn(1, 2), 65 << 7);
  assertEquals([state.readNrpn(1, 1), state.readNrpn(1, 2)], [undefined, 127]);
});

Deno.test("System Reset and the GM, GS and XG resets return to power-on; other SysEx does not", () => {
  const isUsedAfter = (message) => stateOf(noteOn(1, 60), message).channel(1).used;
  const hex = (text) => parseMessage(`sysex ${text}`);
  assertEquals(isUsedAfter(systemReset()), false);
  for (const text of ["7E7F0901", "7E100903", "4110421240007F0041", "43104C00007E00"]) {
    assertEquals(isUsedAfter(hex(text)), false, text);
  }
  for (const text of ["", "7E7F0601", "7E7F090100", "411042124011150218", "43104C00000400"]) {
    assertEquals(isUsedAfter(hex(text)), true, text);
  }
});

Deno.test("a clone shares nothing with its original", () => {
  const messages = [noteOn(1, 1), polyPressure(1, 1, 1), ...controls("7=1 64=127 99=0 98=0 6=1")];
  const state = stateOf(messages);
  const copy = state.clone();
  feed(state, noteOn(1, 2), polyPressure(1, 1, 2), controls("7=2 6=2 98=1 64=0"));
  const more = [noteOff(1, 1), ...controls("38=5")];
  assertEquals(feed(copy, more).channel(1), stateOf(messages, more).channel(1));
});

Deno.test("the state refuses malformed messages and arguments", () => {
  const state = new MidiState();
  assertThrows(() => state.feed({ ...noteOn(1, 1), note: 128 }), RangeError, "Cannot track noteOn");
  assertThrows(() => state.feed({ ...pitchBend(1, 1), channel: 0 }), RangeError, "channel");
  assertThrows(() => state.feed({ message: noteOn(1, 1) }), TypeError, "no MIDI message");
  assertThrows(() => state.channel(17), RangeError, "channel");
  assertThrows(() => state.messagesFrom({ notes: false }), TypeError, "must be a MidiState");
  assertEquals(state.channel(1).used, false);
});
