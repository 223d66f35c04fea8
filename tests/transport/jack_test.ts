import { assert, assertEquals } from "@std/assert";
import * as tactus from "@tactus/midi";
import { formatMessage, parseMidiFile, Player, Recorder, timeline } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { SONGS } from "../file/support.ts";
import { jackTest, jackTestWith } from "../support/jack.ts";
import { block, start, startScript, until } from "../support/process.ts";
import { endAt, song } from "./support.ts";

const SOUNDFONT = "/usr/share/sounds/sf2/TimGM6mb.sf2";
const SONG = `${SONGS}/train_filled_with_cash.mid`;

async function loop(midi) {
  const input = await midi.createInput("loop");
  const heard = [];
  input.on("message", (event) => heard.push(event));
  return { input, heard, output: await midi.openOutput("loop") };
}

/** The loudest sample, 0 to 1, in some seconds of FluidSynth's audio. */
async function peakOfFluidSynth(seconds) {
  const path = await Deno.makeTempFile({ suffix: ".wav" });
  try {
    await using recorder = start("jack_rec", ["-f", path, "-d", `${seconds}`, "synth:left"]);
    assert((await recorder.ended()).success, recorder.stderr);
    const samples = new Int16Array((await Deno.readFile(path)).slice(44).buffer);
    assert(samples.length > 40_000 * seconds);
    return samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0) / 2 ** 15;
  } finally {
    await Deno.remove(path);
  }
}

jackTestWith("fluidsynth", "jack_rec", SOUNDFONT, SONG)(
  "two seconds from the middle of a real song make FluidSynth sound",
  async () => {
    const options = "-a jack -m jack -o audio.jack.id=synth -o midi.jack.id=synth -r 48000";
    await using synth = start("fluidsynth", [...options.split(" "), SOUNDFONT], { stdin: "piped" });
    // It leaves when its shell has no more input. Killed, it would keep the server waiting.
    await using _shell = {
      [Symbol.asyncDispose]: () => synth.child.stdin.close().then(synth.ended),
    };
    await using midi = await openRtMidi({ api: "jack" });
    await until(async () => {
      const ports = new TextDecoder().decode((await new Deno.Command("jack_lsp").output()).stdout);
      return ports.includes("synth:left") && ports.includes("synth:midi");
    });
    using player = new Player(
      parseMidiFile(await Deno.readFile(SONG)),
      await midi.openOutput("synth"),
    );
    assert(await peakOfFluidSynth(1) < 0.001);
    player.seek(20_000);
    player.play();
    const peak = await peakOfFluidSynth(2);
    assert(peak > 0.01, `The peak is ${peak}`);
  },
);

jackTestWith(SONG)(
  "a whole real song, at 20 times its speed, comes back from the recorder",
  async () => {
    await using midi = await openRtMidi({ api: "jack" });
    const { input, output } = await loop(midi);
    const file = parseMidiFile(await Deno.readFile(SONG));
    const music = (each) =>
      timeline(each).map(({ message }) => message).filter(tactus.isChannelMessage);
    const recorder = new Recorder(input);
    using player = new Player(file, output, { speed: 20 });
    assert(await player.play());
    await until(() => recorder.messageCount >= music(file).length);
    const recorded = parseMidiFile(tactus.writeMidiFile(await recorder.stop()));

    // An output may move a note's end before a start of the same instant, so ends go apart.
    const split = (messages) => [
      messages.filter((message) => !tactus.isNoteEnd(message)),
      messages.filter(tactus.isNoteEnd).map((message) => formatMessage(message)).sort(),
    ];
    assert(music(file).length > 1000);
    assertEquals(split(music(recorded)), split(music(file)));
  },
);

jackTest("song and pulses go out while the script is blocked", async () => {
  await using midi = await openRtMidi({ api: "jack" });
  const { heard, output } = await loop(midi);
  using player = new Player(
    song([100, 200, 300, 400].map((tick) => `${tick} songSelect 1`)),
    output,
  );
  using beat = new tactus.BeatClock(output, { bpm: 125 });
  const ended = player.play();
  beat.start();
  block(2500);
  const unblocked = midi.clock.now();
  await ended;
  const early = (type) =>
    heard.filter(({ message, time }) => message.type === type && time < unblocked);
  await until(() => heard.length >= 55);
  assertEquals(early("songSelect").length, 4);
  assert(early("timingClock").length >= 45);
});

jackTest("actions that race the real-time thread repeat and lose no message", async () => {
  await using midi = await openRtMidi({ api: "jack" });
  const { heard, output } = await loop(midi);
  const values = Array.from({ length: 4000 }, (_, index) => index);
  const file = song(values.map((value) => `${value >> 2} songPosition ${value}`));
  using player = new Player(file, output);
  player.play();
  for (let turn = 0; player.state === "playing"; turn++) {
    player.speed = 1 + turn % 2;
    await midi.scheduler.sleep(2);
  }
  output.send(tactus.songStop());
  await until(() => heard.at(-1)?.message.type === "songStop");
  assertEquals(heard.slice(0, -1).map(({ message }) => message.position), values);
});

jackTest("a script that only plays lives through the rests, and then exits by itself", async () => {
  await using midi = await openRtMidi({ api: "jack" });
  const { heard } = await loop(midi);
  const file = song(["0 noteOn 1 60", "10 noteOff 1 60", "1500 noteOn 1 62", endAt(1600)]);
  await using script = startScript(`
    const midi = await openRtMidi({ api: "jack" });
    new tactus.Player(${JSON.stringify(file)}, await midi.openOutput("loop")).play();
  `);
  assertEquals([(await script.ended()).code, script.stderr], [0, ""]);
  await until(() => heard.length >= 4);
  assertEquals(heard.map(({ message }) => message.note), [60, 60, 62, 62]);
});
