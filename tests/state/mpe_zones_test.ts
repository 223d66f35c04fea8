import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { controlChange, MidiState, noteOff, noteOn, pitchBend, systemReset } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { controls, feed, stateOf } from "./support.ts";

const CHANNELS = Array.from({ length: 16 }, (_, index) => index + 1);
// As in the specification's examples: the number's LSB first, and no data entry LSB.
const configure = (channel, members) => controls(`100=6 101=0 6=${members}`, channel);
const range = (channel, semitones) => controls(`101=0 100=0 6=${semitones}`, channel);
const ranges = (state) => CHANNELS.map((channel) => state.channel(channel).bendRange).join(" ");
const sizes = (state) => state.zones.map(({ zone, members }) => `${zone} ${members}`).join(", ");

Deno.test("an MPE configuration gives members a bend range of 48, and the master 2", () => {
  const state = stateOf(range(1, 12), range(2, 12), range(9, 7), configure(1, 3), configure(16, 2));
  assertEquals(ranges(state), "2 48 48 48 2 2 2 2 7 2 2 2 2 48 48 2");
  assertEquals([state.readRpn(4, 0), state.channel(4).used], [48 << 7, false]);
  assertEquals(state.zones[1], {
    ...{ zone: "upper", members: 2, masterChannel: 16, memberChannels: [15, 14] },
    ...{ bendRange: 48, masterBendRange: 2 },
  });
  assertEquals(ranges(state.clone()), ranges(state));
  assertEquals(ranges(feed(state, systemReset())), ranges(new MidiState()));
  assertEquals(state.zones, []);
});

Deno.test("a bend range on one member holds for its zone, until the next configuration", () => {
  const state = stateOf(configure(1, 3), configure(16, 2), range(3, 24), range(1, 12));
  feed(state, controls("38=50", 3));
  assertEquals(ranges(state), "12 24.5 24.5 24.5 2 2 2 2 2 2 2 2 2 48 48 2");
  assertEquals(ranges(feed(state, configure(1, 2))), "2 48 48 2 2 2 2 2 2 2 2 2 2 48 48 2");
  assertEquals(ranges(feed(state, configure(16, 0))), "2 48 48 2 2 2 2 2 2 2 2 2 2 2 2 2");
});

Deno.test("the newer zone wins an overlap", () => {
  const after = (...steps) => sizes(stateOf(...steps.map((step) => configure(...step))));
  assertEquals(after([1, 7], [16, 7]), "lower 7, upper 7");
  assertEquals(after([16, 7], [1, 10]), "lower 10, upper 4");
  assertEquals(after([16, 7], [1, 14]), "lower 14");
  assertEquals(after([1, 15], [16, 0]), "lower 15");
  assertEquals(after([1, 15], [16, 1]), "lower 13, upper 1");
  assertEquals(after([1, 3], [1, 16], [5, 4]), "lower 3");
  assertEquals(stateOf(configure(16, 7), configure(1, 10)).readRpn(16, 6), 4 << 7);
});

Deno.test("with 15 members the far master channel is a member", () => {
  const [zone] = stateOf(configure(1, 15), range(16, 24)).zones;
  assertEquals([zone.bendRange, zone.masterBendRange], [24, 2]);
});

Deno.test("a channel that joins or leaves a zone falls silent and resets its controls", () => {
  const playing = [2, 3, 9].flatMap((channel) => [noteOn(channel, 60), pitchBend(channel, 5)]);
  const state = stateOf(configure(1, 2), playing, configure(1, 1));
  const left = [2, 3, 9].map((each) => state.channel(each)).map((each) =>
    each.notes.length + each.bend
  );
  assertEquals(left, [6, 0, 6]);
});

Deno.test("a restore ends notes, then configures, then gives each member its range", () => {
  const goal = stateOf(configure(16, 2), range(15, 24));
  assertEquals(goal.messagesFrom(stateOf(noteOn(14, 60))), [
    noteOff(14, 60),
    ...controls("101=0 100=6 6=2", 16),
    ...controls("101=0 100=0 6=24 38=0 101=127 100=127", 14),
    ...controls("101=0 100=0 6=24 38=0", 15),
  ]);
  assertEquals(stateOf(configure(1, 15)).messagesFrom(), controls("101=0 100=6 6=15"));
});

Deno.test("the messages from one layout of zones to another make the device equal", () => {
  const of = (...values) => fc.constantFrom(...values);
  const channel = of(1, 2, 3, 8, 15, 16);
  const step = fc.oneof(
    fc.tuple(of(1, 16, 2), of(0, 1, 7, 14, 15, 16)).map((values) => configure(...values)),
    fc.tuple(channel, of(2, 24, 48)).map((values) => range(...values)),
    fc.tuple(channel, of(1, 6, 38, 64, 74, 96, 97, 121), of(0, 3, 127))
      .map((values) => controlChange(...values)),
    channel.chain((each) => of(noteOn(each, 60), noteOff(each, 60), pitchBend(each, 9))),
  );
  const history = fc.array(step, { maxLength: 14, size: "max" });
  const audible = (state) => [
    state.zones,
    CHANNELS.map((each) => {
      const { notes, bend, bendRange } = state.channel(each);
      return [notes, bend, bendRange, [1, 64, 74].map((number) => state.read(each, number))];
    }),
  ];
  holds(
    fc.property(history, history, history, (old, wanted, more) => {
      const [device, goal] = [stateOf(...old), stateOf(...wanted)];
      feed(device, goal.messagesFrom(device));
      assertEquals(audible(device), audible(goal));
      assertEquals(goal.messagesFrom(device), []);
      assertEquals(audible(feed(device, ...more)), audible(feed(goal, ...more)));
    }),
    600,
  );
});
