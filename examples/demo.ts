// A tour on the loopback: bytes in, meaning out, and messages out on time.
//   deno task demo
import {
  formatHex,
  MidiState,
  noteName,
  noteOn,
  openLoopback,
  parseMidiFile,
  Player,
  systemClock,
  VirtualClock,
  writeMidiFile,
} from "@tactus/midi";
import { Board } from "../cli/screen/board.ts";
import { drawChannels } from "../cli/screen/frame.ts";
import { LiveScreen } from "../cli/screen/live_screen.ts";
import { BOLD, isInteractive, painter, print, terminalSize } from "../cli/shell/terminal.ts";
import { describe } from "../cli/show/describe.ts";
import { song } from "./demo/song.ts";

// Nobody watches a pipe, so there the same code runs on the virtual clock, without waiting.
const isWatched = isInteractive(Deno.stdout);
const clock = isWatched ? systemClock : new VirtualClock();
await using midi = await openLoopback({ clock });

const paint = painter();
const heading = (text: string): void => print(`\n${paint(BOLD, text)}`);
const pass = (time: number): Promise<void> =>
  clock instanceof VirtualClock ? clock.advance(time) : midi.scheduler.sleep(time);

heading("1. Raw bytes come in: running status, a clock pulse inside a note, an NRPN");
const keys = await midi.createInput("keys");
const state = new MidiState();
let received = "";
const show = (line: string): void => {
  print(`   ${received.padEnd(13)}${line}`);
  received = "";
};
keys.on("message", ({ message }) => {
  state.feed(message);
  show(describe(message, paint));
});
keys.on("parameter", ({ message }) => show(describe(message, paint)));
const chunks = [
  [0x90, 0x3c, 0x64],
  [0x40, 0xf8, 0x5a],
  [0xb0, 0x07, 0x6e],
  [0x63, 0x09],
  [0x62, 0x52],
  [0x06, 0x3e, 0x26, 0x40],
];
for (const chunk of chunks) {
  received = formatHex(chunk);
  midi.inject("keys", chunk);
  await pass(80);
}

heading("2. The instrument's state follows");
const { notes, controllers, nrpns } = state.channel(1);
const held = notes.map(({ note }) => noteName(note)).join(" and ");
print(
  `   Channel 1 holds ${held}; volume is ${controllers.get(7)}; NRPN 1234 is ${nrpns.get(1234)}`,
);

heading("3. A phrase is scheduled on an output, and comes round to an input");
const synth = await midi.createInput("synth");
const output = await midi.openOutput("synth");
const start = clock.now() + 50;
const stopListening = synth.on("message", ({ message, time }) => {
  print(`   ${(time - start).toFixed(0).padStart(3)} ms    ${describe(message, paint)}`);
});
["D4", "F4", "A4"].forEach((note, step) => {
  output.playNote(noteOn(1, note, 100), { at: start + step * 200, duration: 150 });
});
await pass(1400);
stopListening();

heading("4. A song is written as a MIDI file, read back and played into the live screen");
using player = new Player(parseMidiFile(writeMidiFile(song)), output);
const board = new Board();
board.watch(synth);
{
  using screen = isWatched ? new LiveScreen(board) : undefined;
  player.play();
  // The picture that stays behind is that of the last chord.
  await Promise.race([pass(player.duration - 300), ...screen ? [screen.quit] : []]);
}
print(drawChannels(board, { columns: terminalSize().columns, rows: 20 }, paint).join("\n"));
player.stop();
print(`\nFor your own keyboard: deno run -A cli/mod.ts monitor --state`);
// The screen may still be waiting for a key.
if (isWatched) Deno.exit();
