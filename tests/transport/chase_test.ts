import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { controlChange, noteOff, noteOn, Player } from "@tactus/midi";
import { anyDataByte, holds } from "../support/property.ts";
import { endAt, rig, song, stateOf } from "./support.ts";

const GM_ON = "sysex 7E 7F 09 01";

Deno.test("a seek sends bank before program, then controllers, parameters and bend", async () => {
  await using r = await rig();
  const settings = [
    "controlChange 1 0 3",
    "programChange 1 9",
    "controlChange 1 7 80",
    ...["controlChange 1 101 0", "controlChange 1 100 0", "controlChange 1 6 12"],
    "pitchBend 1 500",
  ];
  const file = song([
    "0 controlChange 1 7 10",
    "0 noteOn 1 60",
    ...settings.map((line) => `100 ${line}`),
    "300 noteOff 1 60",
    endAt(1000),
  ]);
  using player = new Player(file, r.output);
  player.seek(200);
  await r.expect(10);
  player.play();
  await r.expect(500, ...settings.map((line) => `10 ${line}`));
  player.seek(900);
  await r.expect(0);
});

Deno.test("playing on sends the song's settings again, as others may have changed them", async () => {
  await using r = await rig();
  using player = new Player(song(["0 programChange 1 9", endAt(1000)]), r.output);
  player.play();
  await r.expect(10, "0 programChange 1 9");
  player.pause();
  player.play();
  await r.expect(10, "10 programChange 1 9");
});

Deno.test("a seek that cuts the first chase short still sends all of the settings", async () => {
  await using r = await rig();
  using player = new Player(song(["0 programChange 1 9", endAt(1000)]), r.output);
  player.play();
  await r.expect(10, "0 programChange 1 9");
  player.pause();
  player.play();
  player.seek(500);
  await r.expect(10, "10 programChange 1 9");
});

Deno.test("a seek past a reset brings back nothing from before it", async () => {
  const systemReset = { tick: 500, message: { type: "sysexEscape", data: Uint8Array.of(0xff) } };
  for (const [reset, heard] of [[`500 ${GM_ON}`, GM_ON], [systemReset, "systemReset"]]) {
    await using r = await rig();
    const before = ["0 controlChange 1 126 1", "0 sysex 01", "0 programChange 1 9"];
    using player = new Player(song([...before, reset, endAt(5000)]), r.output);
    player.seek(1000);
    player.play();
    await r.expect(500, `0 ${heard}`);
  }
});

Deno.test("a seek sends the SysEx that it passes, and gives a reset its time", async () => {
  await using r = await rig();
  const file = song([
    "0 sysex 01",
    `10 ${GM_ON}`,
    "100 programChange 1 9",
    "200 sysex 02",
    "400 sysex 03",
    "300 noteOn 1 60",
    endAt(1000),
  ]);
  using player = new Player(file, r.output);
  player.seek(300);
  player.play();
  await r.expect(10, `0 ${GM_ON}`);
  player.mute({ channel: 2 });
  await r.expect(50, "50 sysex 02", "50 programChange 1 9", "50 noteOn 1 60");
  player.seek(500);
  await r.expect(40, "60 noteOff 1 60", "60 sysex 03", "60 programChange 1 9");
  player.seek(150);
  await r.expect(60, `100 ${GM_ON}`, "150 programChange 1 9");
});

Deno.test("mono mode is chased, and undone on going back", async () => {
  await using r = await rig();
  using player = new Player(song(["100 controlChange 2 126 1", endAt(1000)]), r.output);
  player.play();
  player.seek(200);
  await r.expect(10, "0 controlChange 2 126 1");
  player.seek(0);
  await r.expect(10, "10 controlChange 2 127 0");
});

Deno.test("an instrument that comes back is brought to the state of the song", async () => {
  await using r = await rig({ reconnect: true });
  r.output.on("reconnect", () => {});
  using player = new Player(song(["0 sysex 01", "200 programChange 1 9", endAt(9000)]), r.output);
  player.play();
  await r.expect(100, "0 sysex 01");
  r.midi.unplug("synth");
  await r.expect(900);
  r.midi.plug("synth");
  await r.expect(100, "1000 sysex 01", "1000 programChange 1 9");
  assertEquals(player.position, 1100);
});

const LENGTH = 2000;
const CONTROLLERS = [0, 1, 7, 10, 11, 32, 33, 64, 66, 69, 74, 91];
const channel = fc.constantFrom(1, 2);
const key = fc.constantFrom(60, 61, 62);
const made = (create, ...fields) => fc.tuple(channel, ...fields).map((values) => create(...values));
const parameter = (msb) =>
  made(
    (on, number, value) =>
      [[msb, 0], [msb - 1, number], [6, value]].map((pair) => controlChange(on, ...pair)),
    fc.nat(2),
    anyDataByte,
  );

const anyMessages = fc.oneof(
  { arbitrary: made(noteOn, key, fc.constantFrom(0, 90, 100)), weight: 6 },
  { arbitrary: made(noteOff, key), weight: 4 },
  { arbitrary: made(controlChange, fc.constantFrom(...CONTROLLERS), anyDataByte), weight: 6 },
  { arbitrary: made(controlChange, fc.constantFrom(64, 66), fc.constantFrom(0, 127)), weight: 2 },
  made(controlChange, fc.constantFrom(6, 38, 121, 123), anyDataByte),
  made(midi.programChange, anyDataByte),
  made(midi.pitchBend, fc.integer({ min: -8192, max: 8191 })),
  made(midi.channelPressure, anyDataByte),
  parameter(101),
  parameter(99),
  fc.constantFrom(midi.parseMessage(GM_ON), midi.sysex([1]), midi.sysex([2])),
);
const anyTime = fc.oneof(fc.noBias(fc.nat(LENGTH)), fc.nat(LENGTH / 100).map((step) => step * 100));
const anyTrack = fc.array(fc.tuple(anyTime, anyMessages), {
  minLength: 5,
  maxLength: 60,
  size: "max",
})
  .map((steps) =>
    steps.flatMap(([tick, all]) => [all].flat().map((message) => ({ tick, message })))
  );
const anySong = fc.tuple(anyTrack, anyTrack).map((tracks) =>
  song(...tracks, [endAt(LENGTH + 500)])
);

function assertSameSettings(actual, expected) {
  for (const number of [1, 2]) {
    const settings = (state) => {
      const { program, bank, bend, pressure } = state.channel(number);
      const controllers = CONTROLLERS.filter((controller) => controller < 32 || controller > 63)
        .map((controller) => state.read(number, controller));
      const rpns = [0, 1, 2].map((rpn) => state.readRpn(number, rpn));
      // An NRPN has no default to go back to, so only those that were set can be compared.
      const nrpns = [...expected.channel(number).nrpns.keys()]
        .map((nrpn) => state.readNrpn(number, nrpn) >> 7);
      return { program, bank, bend, pressure, controllers, rpns, nrpns };
    };
    assertEquals(settings(actual), settings(expected));
  }
}

Deno.test("after any seek or lap, the state is that of playing up to that point", async () => {
  const anySeek = fc.tuple(anyTime, fc.nat(400), fc.boolean());
  await holds(
    fc.asyncProperty(
      anySong,
      fc.array(anySeek, { minLength: 1, maxLength: 6 }),
      async (file, seeks) => {
        await using r = await rig();
        using player = new Player(file, r.output);
        const events = midi.timeline(file);
        for (const [position, wait, isLooped] of seeks) {
          player.loop = isLooped && { start: position, end: position + 200 };
          player.seek(position);
          player.play();
          // A chase may pause 50 ms after a reset: once at the seek, and once in a lap.
          await r.clock.advance(50.5 + wait);
          if (isLooped && player.position - position < 50) await r.clock.advance(50);
          const upTo = player.position;
          assertSameSettings(stateOf(r.heard), stateOf(events.filter(({ time }) => time <= upTo)));
        }
      },
    ),
    150,
  );
});

const anyTarget = fc.constantFrom({ track: 0 }, { track: 1 }, { channel: 1 }, { channel: 2 });
const anyAction = fc.oneof(
  fc.constantFrom(["play"], ["play"], ["pause"], ["stop"], ["clear"]),
  fc.tuple(fc.constant("seek"), anyTime),
  fc.tuple(fc.constantFrom("mute", "unmute"), anyTarget),
  fc.tuple(fc.constant("speed"), fc.constantFrom(0.3, 1, 7)),
  fc.tuple(anyTime, fc.integer({ min: 10, max: 900 }))
    .map(([start, length]) => ["loop", length % 4 > 0 && { start, end: start + length }]),
);
const anyPace = fc.constantFrom({}, { bytesPerSecond: 100 });

Deno.test("no sequence of actions leaves a note or a pedal on, however slow the output", async () => {
  const anySteps = fc.array(
    fc.tuple(anyAction, fc.oneof(fc.constant(-1), fc.nat(20), fc.noBias(fc.nat(2000)))),
    {
      maxLength: 16,
      size: "max",
    },
  );
  let notes = 0;
  await holds(
    fc.asyncProperty(anySong, anySteps, anyPace, async (file, steps, pace) => {
      await using r = await rig(pace);
      using player = new Player(file, r.output);
      const assertSilent = async () => {
        await r.output.drain();
        await r.clock.advance(0);
        assertEquals(stateOf(r.heard).releaseMessages(), []);
      };
      player.play();
      for (const [[action, value], wait] of steps) {
        if (action === "clear") r.output.clear();
        else if (action === "speed" || action === "loop") player[action] = value;
        else player[action](value);
        if (wait < 0) continue;
        await r.clock.advance(wait);
        if (player.state === "playing") continue;
        await assertSilent();
        if (wait % 4 > 0) player.play();
      }
      player.close();
      await assertSilent();
      notes += r.heard.filter(({ message }) => midi.isNoteStart(message)).length;
    }),
  );
  assert(notes > 1000);
});

Deno.test("changes of speed repeat and lose no message, however slow the output", async () => {
  const anyChange = fc.tuple(fc.constantFrom(0.5, 1, 3), fc.nat(300));
  await holds(
    fc.asyncProperty(anySong, fc.array(anyChange), anyPace, async (file, changes, pace) => {
      const play = async (steps) => {
        await using r = await rig(pace);
        using player = new Player(file, r.output);
        player.play();
        for (const [speed, wait] of steps) {
          player.speed = speed;
          await r.clock.advance(wait);
        }
        await r.clock.advance(20_000);
        assertEquals(player.state, "stopped");
        // An output may move a note's end before a start of the same instant.
        const texts = r.heard.map(({ message }) => midi.formatMessage(message));
        const isEnd = (_, index) => midi.isNoteEnd(r.heard[index].message);
        return [texts.filter((text, index) => !isEnd(text, index)), texts.filter(isEnd).sort()];
      };
      assertEquals(await play(changes), await play([]));
    }),
    100,
  );
});
