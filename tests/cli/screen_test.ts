import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { Board } from "../../cli/screen/board.ts";
import { drawChannels, drawScreen } from "../../cli/screen/frame.ts";
import { programName } from "../../cli/screen/programs.ts";
import { plain } from "../../cli/shell/terminal.ts";
import { anyMessage, holds } from "../support/property.ts";

const SIZE = { columns: 80, rows: 24 };
const coloured = (style, text) => `\x1b[${style}m${text}\x1b[0m`;

async function boardAfter(messages, { port = "keys", unplug = false } = {}) {
  const clock = new midi.VirtualClock();
  await using system = await midi.openLoopback({ clock });
  system.plug(port);
  const board = new Board();
  board.watch(await system.openInput(port));
  for (const message of messages) system.inject(port, midi.encode(message));
  await clock.advance(100);
  if (unplug) system.unplug(port);
  await clock.advance(100);
  return board;
}

Deno.test("a channel shows its program, its keys, the bend and its controls", async () => {
  const board = await boardAfter([
    ...midi.controllerMessages(1, 0, 129),
    midi.programChange(1, 19),
    midi.controlChange(1, 64, 127),
    ...["C0", "C#0", "E0"].map((note) => midi.noteOn(1, note)),
    midi.noteOff(1, "E0"),
    midi.pitchBend(1, -8192),
    ...midi.controllerMessages(1, 1, 8192),
    ...midi.nrpnMessages(1, 1234, 127, { bits: 7 }),
  ]);
  const [title, blacks, whites, ...bars] = drawChannels(board, SIZE, plain);
  assertEquals(title, " 1  program 19 (Church Organ), bank 1:1  C0 C#0 E0");
  assertEquals([blacks.slice(4, 18), whites.slice(4, 18)], ["╻╻ ╻╻╻ █╻ ╻╻╻ ", "▁▁▁▁▁▁▁█▁▒▁▁▁▁"]);
  assertEquals(bars.map((row) => row.trim().replace(/ +/g, " ")), [
    "bend ━━━┼┄┄┄ -8192 modulation ━━━╸┄┄┄ 8192 sustain ━━━━━━━ 127",
    "nrpn 1234 ━━━━━━━ 127",
  ]);
});

Deno.test("all 16 channels fit 80 by 24, each with the control that moved last", async () => {
  const channels = Array.from({ length: 16 }, (_, index) => index + 1);
  const board = await boardAfter(channels.flatMap((channel) => [
    midi.noteOn(channel, 0),
    midi.noteOn(channel, 61),
    ...midi.nrpnMessages(channel, 1, 1),
    midi.controlChange(channel, 7, channel),
  ]));
  const rows = drawScreen(board, SIZE, plain, "").slice(2, 18);
  channels.forEach((channel) => {
    assertMatch(rows[channel - 1], RegExp(`^ ?${channel} .*<.*▐.*┼.* volume \\S+ ${channel} `));
  });
  assertEquals(drawScreen(board, { columns: 80, rows: 10 }, plain, "")[8], "and 9 more channels");
});

Deno.test("a screen of any size is filled, and never overrun", async () => {
  const size = fc.record({
    columns: fc.integer({ min: 1, max: 220 }),
    rows: fc.integer({ min: 1, max: 70 }),
  });
  await holds(
    fc.asyncProperty(fc.array(anyMessage, { size: "medium" }), size, async (messages, size) => {
      const board = await boardAfter(messages);
      for (const paint of [plain, coloured]) {
        const rows = drawScreen(board, size, paint, "Ctrl-C quits").map(stripVTControlCharacters);
        assertEquals(rows.length, size.rows);
        assertEquals(rows.filter((row) => row.length > size.columns), []);
      }
    }),
  );
});

const zone = (channel, members) => midi.rpnMessages(channel, 6, members, { bits: 7 });

Deno.test("MPE zones stand above the channels, which show only once they are used", async () => {
  const board = await boardAfter([...zone(1, 10), ...zone(16, 1), midi.noteOn(2, 60)]);
  assertEquals(drawChannels(board, SIZE, plain).slice(0, 2), [
    "MPE lower zone: master 1, members 2-11, bend range 48",
    "MPE upper zone: master 16, member 15, bend range 48",
  ]);
  assertEquals(board.channels().map(({ channel }) => channel), [1, 2, 16]);
  for (const rows of [1, 2, 3, 4, 5, 6, 9]) {
    const screen = drawScreen(board, { columns: 30, rows }, plain, "");
    assertEquals([screen.length, screen.filter((row) => row.length > 30)], [rows, []]);
  }
});

Deno.test("time code shows as it runs and when it stops, unless it is hidden", async () => {
  const clock = new midi.VirtualClock();
  await using system = await midi.openLoopback({ clock });
  const input = await system.createInput("sync");
  const board = new Board();
  const filtered = new Board({ passes: ({ type }) => type !== "quarterFrame" });
  board.watch(input);
  filtered.watch(input);
  using leader = new midi.TimecodeClock(await system.openOutput("sync"));
  leader.seek("01:00:00:00");
  leader.continue();
  await clock.advance(1205);
  assertEquals(drawChannels(board, SIZE, plain), ["time code 01:00:01:05 at 25 fps, running"]);
  assertEquals(drawChannels(filtered, SIZE, plain), ["Play a note or turn a knob"]);
  leader.stop();
  const { revision } = board;
  await clock.advance(1000);
  assert(board.revision > revision);
  assertEquals(drawChannels(board, SIZE, plain), ["time code 01:00:01:05 at 25 fps, stopped"]);
});

Deno.test("the keys of a device that goes are let go", async () => {
  const board = await boardAfter([midi.noteOn(1, 60)], { unplug: true });
  assertEquals(board.channels().map(({ notes }) => notes), [[]]);
});

Deno.test("a port's name puts no control character on the screen", async () => {
  const board = await boardAfter([], { port: "a\x1b[2J" });
  board.say("\u009b");
  const text = drawScreen(board, SIZE, plain, "").join("");
  assertStringIncludes(text, "a\\u001b[2J");
  assert(!/\p{Cc}/u.test(text));
});

Deno.test("programs have their General MIDI names", () => {
  assertEquals(
    [0, 24, 40, 56, 73, 88, 104, 127].map((program) => programName(1, program)),
    [
      "Grand Piano",
      "Nylon Guitar",
      "Violin",
      "Trumpet",
      "Flute",
      "New Age Pad",
      "Sitar",
      "Gunshot",
    ],
  );
});
