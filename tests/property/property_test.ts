// Drives the library with random songs and random calls, made also from inside every listener and
// driver call. TACTUS_PROPERTY_CASES sets the number of cases, and TACTUS_PROPERTY_SEED the first.
import { assert } from "@std/assert";
import { beatClock } from "./actors/beat_clock.ts";
import { beatFollower } from "./actors/beat_follower.ts";
import { player } from "./actors/player.ts";
import { ports } from "./actors/ports.ts";
import { recorder } from "./actors/recorder.ts";
import { routes } from "./actors/routes.ts";
import { type ActorKind, World } from "./world.ts";

/** A kind that is listed twice has two actors in each case. */
const ACTORS: ActorKind[] = [ports, player, player, beatClock, beatFollower, recorder, routes];
/** Each must happen in one case out of ten, or the cases have stopped testing it. */
const EXERCISED = [
  ...["inner calls", "notes of songs", "cues", "recordings"],
  ...["pulses", "steps", "steps on pulses", "routed messages"],
];

const cases = Number(Deno.env.get("TACTUS_PROPERTY_CASES") ?? 1000);
const firstSeed = Number(Deno.env.get("TACTUS_PROPERTY_SEED") ?? 0);

Deno.test("no calls leave a note or a timer, lengthen a note, or are heard after a stop", async () => {
  const tally = {};
  for (let seed = firstSeed; seed < firstSeed + cases; seed++) {
    const world = new World(seed, tally, false);
    await world.run(ACTORS);
    if (world.failure === undefined) continue;
    const traced = new World(seed, {}, true);
    await traced.run(ACTORS);
    throw new Error(`Seed ${seed}: ${world.failure}\n${traced.trace.join("\n")}`);
  }
  if (cases < 100) return;
  for (const what of EXERCISED) assert(tally[what] > cases / 10, `${what}: ${tally[what]}`);
});
