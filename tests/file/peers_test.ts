import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { isChannelMessage, parseMidiFile, TempoMap, timeline, writeMidiFile } from "@tactus/midi";
import { needs } from "../support/needs.ts";
import { songPaths, SONGS } from "./support.ts";

async function run(program, ...args) {
  const { success, stdout, stderr } = await new Deno.Command(program, { args }).output();
  assertEquals([success, new TextDecoder().decode(stderr)], [true, ""]);
  return Array.from(stdout, (byte) => String.fromCharCode(byte)).join("");
}

const CSV_TEXTS = {
  text: "Text_t",
  copyright: "Copyright_t",
  trackName: "Title_t",
  lyric: "Lyric_t",
  marker: "Marker_t",
};

function csvText({ text, original }) {
  const letters = Array.from(original?.bytes ?? new TextEncoder().encode(text), (byte) => {
    if (byte < 0x20 || (byte > 0x7e && byte <= 0xa0)) {
      return `\\${byte.toString(8).padStart(3, "0")}`;
    }
    return String.fromCharCode(byte).replace(/["\\]/, "$&$&");
  });
  return `"${letters.join("")}"`;
}

function csvFields(m) {
  if (m.type in CSV_TEXTS) return [CSV_TEXTS[m.type], csvText(m)];
  const channel = m.channel - 1;
  return {
    noteOn: ["Note_on_c", channel, m.note, m.velocity],
    noteOff: ["Note_off_c", channel, m.note, m.velocity],
    controlChange: ["Control_c", channel, m.controller, m.value],
    programChange: ["Program_c", channel, m.program],
    channelPressure: ["Channel_aftertouch_c", channel, m.pressure],
    pitchBend: ["Pitch_bend_c", channel, m.value + 8192],
    tempo: ["Tempo", m.microsecondsPerQuarter],
    midiPort: ["MIDI_port", m.port],
    keySignature: ["Key_signature", m.sharps, m.minor ? '"minor"' : '"major"'],
    timeSignature: [
      ...["Time_signature", m.numerator, Math.log2(m.denominator)],
      ...[m.clocksPerClick, m.thirtySecondsPerQuarter],
    ],
    sequencerSpecific: ["Sequencer_specific", m.data?.length, ...m.data ?? []],
    endOfTrack: ["End_track"],
  }[m.type];
}

function csv({ format, division, tracks }) {
  return [
    [0, 0, "Header", format, tracks.length, division],
    ...tracks.flatMap((track, index) => [
      [index + 1, 0, "Start_track"],
      ...track.map(({ tick, message }) => [index + 1, tick, ...csvFields(message)]),
    ]),
    [0, 0, "End_of_file"],
  ].map((fields) => fields.join(", "));
}

needs(SONGS, "midicsv")(
  "real songs agree with midicsv, which reads our rewrite alike",
  async () => {
    const rewritten = await Deno.makeTempFile();
    const lines = async (path) => (await run("midicsv", path)).trimEnd().split("\n");
    try {
      assertEquals(songPaths().length, 31);
      for (const path of songPaths()) {
        const file = parseMidiFile(await Deno.readFile(path), { strict: true });
        const theirs = await lines(path);
        assertEquals(csv(file), theirs);
        await Deno.writeFile(rewritten, writeMidiFile(file));
        assertEquals(await lines(rewritten), theirs);
      }
    } finally {
      await Deno.remove(rewritten);
    }
  },
);

const MIDO_TIMES = `
import json, mido, sys
for path in sys.argv[1:]:
    now, times = 0, []
    for message in mido.MidiFile(path):
        now += message.time * 1000
        if not message.is_meta: times.append(now)
    print(json.dumps([now, times]))
`;

needs(SONGS, "/usr/lib/python3/dist-packages/mido")(
  "real songs agree with mido on time",
  async () => {
    const paths = songPaths();
    const answers = (await run("/usr/bin/python3", "-c", MIDO_TIMES, ...paths)).trim().split("\n");
    assert(paths.length > 0);
    paths.forEach((path, index) => {
      const [duration, times] = JSON.parse(answers[index]);
      const file = parseMidiFile(Deno.readFileSync(path));
      const events = timeline(file).filter(({ message }) => isChannelMessage(message));
      assertEquals(events.length, times.length);
      events.forEach(({ time }, at) => assertAlmostEquals(time, times[at], 0.001, path));
      assertAlmostEquals(new TempoMap(file).duration, duration, 0.001, path);
    });
  },
);
