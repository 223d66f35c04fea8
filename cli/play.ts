import { type MidiFile, type MidiSystem, type Output, Player } from "../mod.ts";
import { readSong, STRICT_OPTION } from "./input/song.ts";
import { openSource } from "./input/source.ts";
import type { Command } from "./shell/arguments.ts";
import {
  JSON_OPTION,
  OUTPUT_OPTIONS,
  outputOpener,
  SYSTEM_OPTIONS,
  waitForListener,
  withMidi,
} from "./shell/midi.ts";
import { printJson, quote, showStatus, tell, terminalSize, warn } from "./shell/terminal.ts";
import { clockTime, count, rounded } from "./show/words.ts";

const BAR_INTERVAL_MS = 100;
const JSON_INTERVAL_MS = 500;
const WIDEST_BAR = 60;

export const play: Command = {
  name: "play",
  summary: "Play a MIDI file",
  operands: "FILE",
  details: `From a later start, the instrument first gets the programs and controllers that the
    song has there. With several ports, the first gets the tracks of midiPort 0, the second those
    of 1, and so on. Ctrl-C ends the notes that sound.`,
  options: {
    ...OUTPUT_OPTIONS,
    port: { ...OUTPUT_OPTIONS.port, repeats: true },
    start: { value: "TIME", help: "Where to start, as in 90 or 1:30" },
    speed: { value: "FACTOR", help: "0.01 to 100, where 2 is twice as fast (default: 1)" },
    loop: { short: "l", help: "Repeat from the start position until Ctrl-C" },
    "loop-end": { value: "TIME", help: "Loop, and turn back here instead of at the end" },
    strict: STRICT_OPTION,
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus play song.mid -p synth", "Play a song"],
    ["tactus play song.mid -p piano -p drums", "Play a song that was made for two ports"],
    ["tactus play song.mid --start 1:30 --loop-end 1:45 --speed 0.5", "Practise a passage slowly"],
  ],
  async run(args) {
    const path = args.file();
    const openers = (args.has("port") ? args.each("port") : [args]).map(outputOpener);
    const json = args.has("json");
    const speed = args.number("speed", 0.01, 100) ?? 1;
    const start = args.time("start") ?? 0;
    const loopEnd = args.time("loop-end");
    if (loopEnd !== undefined && loopEnd <= start) args.refuse("--loop-end is not after --start");
    if (path === "-" && args.has("virtual")) {
      args.refuse("--virtual waits for Enter on standard input, so the song must be a file");
    }
    const source = await openSource(path);
    const { file, printWarnings } = await readSong(source, args);
    printWarnings();

    await withMidi(args, async (midi, failure) => {
      const outputs = await openOutputs(midi, openers);
      const [output] = outputs;
      const ports = outputs.map(({ name }) => name);
      const player = new Player(file, outputs.length > 1 ? outputs : output, { speed });
      if (outputs.length > 1) warnOfIdlePorts(file, ports, json);
      const { duration } = player;
      if (start > 0 && start >= duration) {
        throw new Error(
          `Cannot start at ${clockTime(start, 3)} as the song ends at ${clockTime(duration, 3)}`,
        );
      }
      player.seek(start);
      if (args.has("loop") || loopEnd !== undefined) {
        player.loop = { start, end: loopEnd ?? duration };
      }
      player.on("skip", ({ track, tick, message }) => {
        const description = `Left out ${count(message.data.length, "byte")} of no whole message`;
        warn(json, `track ${track}, tick ${tick}: ${description}`, {
          kind: "skipped",
          track,
          tick,
          description,
        });
      });
      if (args.has("virtual")) await Promise.race([waitForListener(output), failure]);

      const progress = (event: string, more = {}): void => {
        const { position } = player;
        if (json) {
          printJson(event, { ...more, position: rounded(position), duration: rounded(duration) });
        } else showStatus(progressBar(position, duration));
      };
      if (!json) tell(`Playing ${source.name} on ${ports.map(quote).join(", ")}; Ctrl-C stops`);
      progress("playing", { port: output.name, ...ports.length > 1 && { ports } });
      const ticker = setInterval(
        () => progress("progress"),
        json ? JSON_INTERVAL_MS : BAR_INTERVAL_MS,
      );
      // The player stops by itself only when its port closes, and the system then says why.
      if (!await Promise.race([player.play(), failure])) await failure;
      clearInterval(ticker);
      await Promise.all(outputs.map((each) => each.drain()));
      progress("ended");
    });
  },
};

/** Opens an output for each name. Names of the same port share one, which keeps its pace. */
async function openOutputs(
  midi: MidiSystem,
  openers: readonly ((midi: MidiSystem) => Promise<Output>)[],
): Promise<Output[]> {
  const outputs: Output[] = [];
  for (const open of openers) {
    const output = await open(midi);
    const same = outputs.find(({ name }) => name === output.name);
    if (same !== undefined && same !== output) await output.close();
    outputs.push(same ?? output);
  }
  return outputs;
}

/** Someone who names two ports for a song of one may expect both to play it. */
function warnOfIdlePorts({ tracks }: MidiFile, ports: readonly string[], json: boolean): void {
  const used = new Set([0]);
  for (const track of tracks) {
    for (const { message } of track) if (message.type === "midiPort") used.add(message.port);
  }
  ports.forEach((port, number) => {
    if (used.has(number)) return;
    const description = `No track of the song is for port ${number}`;
    warn(json, `${quote(port)}: ${description}`, { kind: "idlePort", port, description });
  });
}

function progressBar(position: number, duration: number): string {
  const total = clockTime(duration);
  const times = ` ${clockTime(position).padStart(total.length)} / ${total}`;
  const width = Math.max(0, Math.min(WIDEST_BAR, terminalSize().columns - times.length - 1));
  const filled = Math.round(Math.min(1, duration > 0 ? position / duration : 1) * width);
  return "█".repeat(filled) + "░".repeat(width - filled) + times;
}
