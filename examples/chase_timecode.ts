// Plays a MIDI file in step with incoming time code, such as a video player's, until Ctrl-C.
//   deno run -A examples/chase_timecode.ts <file> <input> <output> [time code of the song's start]
import {
  formatTimecode,
  type MidiFile,
  type MidiSystem,
  parseMidiFile,
  parseTimecode,
  Player,
  TimecodeFollower,
  timecodeToMs,
} from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

/** Two machines never run at quite the same speed. This far apart, the player starts to catch up. */
const DRIFT_MS = 10;
const CATCH_UP_SPEED = 0.02;
/** Further apart than this, the player jumps. */
const JUMP_MS = 100;

/** Resolves once it listens, and goes on until the input closes. */
export async function chaseTimecode(
  midi: MidiSystem,
  file: MidiFile,
  inputName: string,
  outputName: string,
  songStart = "00:00:00:00",
  log = console.log,
) {
  // The frame rate comes with the time code, but a typing error should show at once.
  parseTimecode(songStart, 29.97);
  const player = new Player(file, await midi.openOutput(outputName));
  const follower = new TimecodeFollower(await midi.openInput(inputName));

  follower.on("frame", ({ position, timecode }) => {
    const offset = timecodeToMs(parseTimecode(songStart, timecode.framesPerSecond));
    const place = position - offset;
    const ahead = player.position - (follower.position - offset);
    const isNear = Math.abs(ahead) < JUMP_MS;
    if (follower.isReversed || place < 0 || place > player.duration + JUMP_MS) {
      player.pause();
    } else if (player.state === "playing" && isNear) {
      let { speed } = player;
      if (Math.abs(ahead) > DRIFT_MS) speed = 1 - Math.sign(ahead) * CATCH_UP_SPEED;
      else if (ahead * (speed - 1) >= 0) speed = 1;
      if (speed !== player.speed) player.speed = speed;
    } else if (place < player.duration && !(isNear && player.position === player.duration)) {
      player.seek(place);
      player.play();
      log(`Playing from ${formatTimecode(timecode)}`);
    }
  });
  follower.on("seek", () => player.pause());
  follower.on("stop", ({ timecode }) => {
    player.pause();
    log(`Stopped at ${formatTimecode(timecode)}`);
  });
}

if (import.meta.main) {
  const [path, input, output, songStart] = Deno.args;
  if (Deno.args.length < 3 || Deno.args.length > 4) {
    throw new Error("Usage: chase_timecode.ts <file> <input> <output> [01:00:00:00]");
  }
  const file = parseMidiFile(await Deno.readFile(path));
  await chaseTimecode(await openMidi(), file, input, output, songStart);
}
