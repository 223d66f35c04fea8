import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  channelPressure,
  controlChange,
  MidiState,
  noteOff,
  noteOn,
  pitchBend,
  polyPressure,
  programChange,
  systemReset,
} from "@tactus/midi";
import { holds } from "../support/property.ts";
import { controls, feed, stateOf } from "./support.ts";

// Few keys and values, so that two histories often meet.
const KEYS = [0, 60, 127];
const NUMBERS = [0, 2, 5, 127].flatMap((msb) => [0, 2, 5, 127].map((lsb) => msb << 7 | lsb));
const of = (...values) => fc.constantFrom(...values);
const made = (create, ...fields) => fc.tuple(...fields).map((values) => create(1, ...values));
const anyValue = of(0, 1, 64, 100);

const playing = fc.oneof(
  made(noteOn, of(...KEYS), of(1, 100)),
  made(noteOff, of(...KEYS)),
  made(controlChange, of(64, 66), of(0, 30, 100, 127)),
);
const parameters = fc.oneof(
  made(controlChange, of(98, 99, 100, 101), of(0, 0, 0, 2, 5, 127)),
  made(controlChange, of(6, 6, 38, 38, 96, 97), anyValue),
);
const programs = fc.oneof(made(controlChange, of(0, 32), of(0, 1)), made(programChange, of(0, 1)));
const everything = fc.oneof(
  { arbitrary: fc.oneof(playing, parameters, programs), weight: 12 },
  { arbitrary: made(controlChange, of(1, 33, 7, 39, 11, 65, 69, 74, 91), anyValue), weight: 4 },
  made(controlChange, of(84, 88, 120, 121, 122, 123, 124, 126), anyValue),
  fc.oneof(made(pitchBend, anyValue), made(channelPressure, anyValue)),
  made(polyPressure, of(...KEYS), anyValue),
);
const twoHistoriesAndMore = of(playing, parameters, programs, everything).chain((message) => {
  const history = fc.array(message, { maxLength: 40, size: "max" });
  return fc.tuple(history, history, history);
});

/** What can be heard of channel 1. Of parameters, only those that `goal` has a value for. */
function audible(state, goal) {
  const { notes, program, bank, bend, pressure, polyPressures, controllers } = state.channel(1);
  const known = (read) => NUMBERS.filter((number) => goal[read](1, number) !== undefined);
  return {
    ...{ notes, program, bank, bend, pressure, polyPressures },
    controllers: [0, 1, 7, 11, 65, 69, 74, 91].map((each) => state.read(1, each)),
    pedals: [64, 66].map((each) => controllers.get(each) ?? 0),
    rpns: known("readRpn").map((number) => state.readRpn(1, number)),
    nrpns: known("readNrpn").map((number) => state.readNrpn(1, number)),
  };
}

Deno.test("the messages from one state to another make it equal, also in what follows", () =>
  holds(
    fc.property(twoHistoriesAndMore, fc.boolean(), ([old, goalHistory, more], msbClearsLsb) => {
      const device = feed(new MidiState({ msbClearsLsb }), old);
      const goal = feed(new MidiState({ msbClearsLsb }), goalHistory);
      const known = goal.clone();
      for (const message of goal.messagesFrom(device)) {
        const { type, controller, note } = message;
        assert(!(controller >= 120 || [84, 88, 96, 97].includes(controller)));
        const isHeld = device.channel(1).notes.some((each) => each.held && each.note === note);
        if (type === "noteOn" || type === "noteOff") assertEquals(isHeld, type === "noteOff");
        device.feed(message);
      }
      assertEquals(audible(device, known), audible(goal, known));
      assertEquals(goal.messagesFrom(device), []);
      // This brings out what no snapshot shows: the selection, and what sostenuto has caught.
      assertEquals(audible(feed(device, more), known), audible(feed(goal, more), known));
    }),
    1000,
  ));

Deno.test("a device that clears the LSB on an MSB reaches the state too", () =>
  holds(fc.property(twoHistoriesAndMore, ([history]) => {
    const goal = stateOf(history);
    const device = feed(new MidiState({ msbClearsLsb: true }), goal.messagesFrom());
    assertEquals(audible(device, goal), audible(goal, goal));
  })));

Deno.test("without notes, all else is restored and no note is started or ended", () =>
  holds(fc.property(twoHistoriesAndMore, ([old, history]) => {
    const [device, goal] = [stateOf(old), stateOf(history)];
    const messages = goal.messagesFrom(device, { notes: false });
    assert(messages.every(({ type }) => type !== "noteOn" && type !== "noteOff"));
    const withoutNotes = (state) => ({ ...audible(state, goal), notes: [] });
    assertEquals(withoutNotes(feed(device, messages)), withoutNotes(goal));
  })));

Deno.test("the release messages leave nothing sounding and no pedal down", () =>
  holds(fc.property(twoHistoriesAndMore, ([history]) => {
    const state = stateOf(history);
    const { notes, controllers } = feed(state, state.releaseMessages()).channel(1);
    assertEquals([notes, [64, 66, 69].filter((pedal) => controllers.get(pedal) > 0)], [[], []]);
    assertEquals(state.releaseMessages(), []);
  })));

Deno.test("the order is bank, program, controllers, parameters, selection, bend, notes", () => {
  const state = stateOf(
    [channelPressure(1, 3), noteOn(1, 60, 9), pitchBend(1, 4), noteOn(16, 1, 1)],
    controls("99=3 98=37 6=9 101=0 100=0 6=12 101=127 100=127 7=100 32=2 0=1"),
    programChange(1, 19),
  );
  assertEquals(state.messagesFrom(), [
    ...controls("0=1 32=2"),
    programChange(1, 19),
    ...controls("7=100 101=0 100=0 6=12 99=3 98=37 6=9 101=127 100=127"),
    ...[pitchBend(1, 4), noteOn(1, 60, 9), channelPressure(1, 3), noteOn(16, 1, 1)],
  ]);
});

Deno.test("a bank that was selected after the program is sent after it", () => {
  const messages = [...controls("0=1"), programChange(1, 5), ...controls("0=2")];
  assertEquals(stateOf(messages).messagesFrom(), messages);
});

Deno.test("a half that was never written is not sent", () => {
  for (const text of ["7=1", "39=1", "99=0 98=1 6=1", "99=0 98=1 38=1"]) {
    assertEquals(stateOf(controls(text)).messagesFrom(), controls(text));
  }
});

Deno.test("going back returns to the defaults, but leaves an NRPN, which has none", () => {
  const late = stateOf(
    controls("0=1 7=9 39=9 64=127 99=0 98=0 6=1 101=0 100=0 6=12"),
    [programChange(1, 5), pitchBend(1, 9), noteOn(1, 60)],
  );
  const expected = [
    ...[noteOff(1, 60), ...controls("64=0 0=0"), programChange(1, 0)],
    ...controls("7=100 39=0 101=0 100=0 6=2 99=127 98=127 101=127 100=127"),
    pitchBend(1, 0),
  ];
  assertEquals(new MidiState().messagesFrom(late), expected);
  assertEquals(feed(late.clone(), systemReset()).messagesFrom(late), expected);
});

Deno.test("a note that sounds in both states is not struck again", () => {
  const both = [noteOn(1, 60), ...controls("64=127"), noteOn(1, 62), noteOff(1, 62)];
  assertEquals(stateOf(both, noteOn(1, 64)).messagesFrom(stateOf(both)), [noteOn(1, 64)]);
});
