import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { isNoteStart, parseMidiFile, Player, timeline } from "@tactus/midi";
import { songPaths, SONGS } from "../file/support.ts";
import { needs, unless } from "../support/needs.ts";
import { rig, stateOf } from "./support.ts";

async function playFolder(folder) {
  const all = Object.entries(JSON.parse(Deno.readTextFileSync(`${folder}/expected.json`)));
  assert(all.length > 0);
  for (const [name, { refused, notes }] of all) {
    if (refused) continue;
    await using r = await rig();
    const file = parseMidiFile(Deno.readFileSync(`${folder}/${name}`));
    using player = new Player(file, r.output, { speed: 10 });
    player.play();
    await r.clock.advance(player.duration / 10 + 1);
    const starts = r.heard.filter(({ message }) => isNoteStart(message));
    assertEquals([name, player.state, starts.length], [name, "stopped", notes]);
    assertEquals(stateOf(r.heard).releaseMessages(), []);
    const times = timeline(file).filter(({ message }) => isNoteStart(message));
    starts.forEach(({ time }, index) => assertAlmostEquals(time * 10, times[index].time, 1e-6));
  }
}

Deno.test("each file from the field plays all its notes on time, and leaves none on", () =>
  playFolder(`${import.meta.dirname}/../smf/field`));

const corpus = Deno.env.get("TACTUS_SMF_CORPUS");
unless(!corpus && "TACTUS_SMF_CORPUS does not name a folder of files with an expected.json")(
  "each file of the public corpus plays all its notes on time, and leaves none on",
  () => playFolder(corpus),
);

needs(SONGS)(
  "in real songs, a seek forward and one back give the state of playing up to there",
  async () => {
    for (const path of songPaths()) {
      await using r = await rig();
      const file = parseMidiFile(Deno.readFileSync(path));
      const events = timeline(file);
      using player = new Player(file, r.output);
      for (const share of [0.8, 0.3]) {
        player.seek(player.duration * share);
        player.play();
        await r.clock.advance(0);
        const expected = stateOf(events.filter(({ time }) => time <= player.position));
        assertEquals([path, expected.messagesFrom(stateOf(r.heard), { notes: false })], [path, []]);
      }
    }
  },
);
