import { formatMessage, isChannelMessage, Player } from "@tactus/midi";
import { isRelease } from "../devices.ts";
import type { Actor, World } from "../world.ts";
import { randomSong, SONG_MS, straightLengths } from "./songs.ts";

/** The song waits this long after the reset that it sends to an output which has come back. */
const RESET_MS = 50;
const TOP_SPEED = 4;

export function player(world: World): Actor {
  const { random } = world;
  const channels = world.takeChannels(2);
  const name = `player ${channels}`;
  const file = randomSong(random, channels);
  const synths = random.chance(0.3) ? world.synths : [random.pick(world.synths)];
  const outputs = synths.map(({ output }) => output);
  const player = new Player(file, outputs.length > 1 ? outputs : outputs[0]);
  const lengths = straightLengths(file, synths.length);
  world.note(() => `${name} on ${synths.map(({ name }) => name)}: ${describe(file)}`);

  // How far the song would have got if it had played all the time, at the speeds that were set.
  let travel = { at: 0, songMs: 0 };
  const travelled = () => travel.songMs + (world.now - travel.at) * player.speed;
  let plays = 0;
  let promise: Promise<boolean> | undefined;
  let isSettled = true;
  /** Set from a stop to the next play. */
  let isStopped = true;
  /** The cues that were told since the song last went back. Unset once it has looped. */
  let told: Set<string> | undefined = new Set();

  const watches = synths.map((synth) => {
    // `strays` counts what arrives while not playing: one message may have been on its way out.
    const watch = { synth, deadlines: new Map<number, number>(), strays: 1 };
    synth.observers.push((bytes) => {
      const channel = (bytes[0] & 15) + 1;
      if (bytes[0] >= 0xf0 || !channels.includes(channel) || isRelease(bytes)) return;
      if (player.state !== "playing") {
        world.expect(watch.strays++ === 0, `${name} sends while it is ${player.state}`);
      }
      if ((bytes[0] & 0xf0) !== 0x90) return;
      world.count("notes of songs");
      watch.deadlines.set(channel << 7 | bytes[1], travelled() + lengths.get(bytes[2]));
    });
    synth.output.on("reconnect", () => travel.songMs -= RESET_MS * TOP_SPEED);
    return watch;
  });

  for (const type of ["marker", "lyric", "meta"]) {
    player.on(type, ({ message }) => {
      world.expect(!isStopped, `${name} tells of a ${type} after its stop`);
      if (type !== "meta") {
        world.count("cues");
        world.expect(!told?.has(message.text), `${name} tells of ${type} ${message.text} twice`);
        told?.add(message.text);
      }
      world.callBack(`${name} tells of ${message.type}`);
    });
  }

  function play() {
    if (player.state === "stopped") told?.clear();
    const at = random.chance(0.2) ? world.now + 100 : undefined;
    plays++;
    isStopped &&= player.state === "closed";
    if (player.state !== "playing") { for (const watch of watches) watch.strays = 0; }
    const ended = promise = player.play({ at });
    isSettled = false;
    ended.then(() => {
      isSettled ||= ended === promise;
      world.callBack(`${name} has ended`);
    });
    return `${name} at ${at}`;
  }

  function halt(method: "pause" | "stop" | "close") {
    const playsBefore = plays;
    player[method]();
    if (plays !== playsBefore && method !== "close") return name;
    world.expect(player.state !== "playing", `${name} plays on after ${method}`);
    isStopped ||= method !== "pause";
    return name;
  }

  function toggleMute() {
    const target = random.chance(0.5)
      ? { track: random.below(file.tracks.length) }
      : { channel: random.pick(channels) };
    const method = player.isMuted(target) ? "unmute" : "mute";
    player[method](target);
    return `${name}: ${method} ${JSON.stringify(target)}`;
  }

  if (random.chance(0.8)) play();
  return {
    calls: {
      play,
      "play on": play,
      pause: () => halt("pause"),
      "pause and play": () => (halt("pause"), play()),
      stop: () => halt("stop"),
      toggleMute,
      seek() {
        const position = random.below(SONG_MS / 25 + 1) * 25;
        // A cue that was due may yet be told, and then again from the new position.
        told = undefined;
        player.seek(position);
        return `${name} to ${position}`;
      },
      speed() {
        const speed = random.pick([0.5, 1, 1.3, TOP_SPEED]);
        travel = { at: world.now, songMs: travelled() };
        player.speed = speed;
        return `${name} to ${speed}`;
      },
      loop() {
        const start = random.below(SONG_MS / 50) * 50;
        const loop = random.pick([false, true, { start, end: start + 200 + random.below(500) }]);
        if (loop) told = undefined;
        player.loop = loop;
        return `${name} ${JSON.stringify(loop)}`;
      },
    },
    rareCalls: { close: () => halt("close") },
    check() {
      for (const { synth, deadlines } of watches) {
        if (deadlines.size === 0 || !synth.hasCaughtUp(world.now)) continue;
        for (const [key, deadline] of deadlines) {
          if (!synth.keys.has(key)) deadlines.delete(key);
          else if (player.state !== "playing") {
            world.expect(false, `${name} is ${player.state} with ${synth.leftOn(channels)}`);
          } else if (travelled() > deadline + 1e-6) {
            world.expect(
              false,
              `note ${synth.keys.get(key)} of ${name} is longer than in straight play`,
            );
          }
        }
      }
    },
    finish: () => halt(random.chance(0.5) ? "stop" : "close"),
    checkFinished() {
      world.expect(isSettled, `the promise of ${name} never settles`);
      for (const synth of synths.filter(({ isReachable }) => isReachable)) {
        const left = synth.leftOn(channels);
        world.expect(left.length === 0, `${name} has left on ${left}`);
        // A player that is closed cannot make up for what a loss has cost.
        if (synth.losses > 0 && player.state === "closed") continue;
        const isAtRest = ![...synth.offRest].some((each) => channels.includes(each >> 7));
        world.expect(isAtRest, `${name} has left a bend or a soft pedal`);
      }
    },
  };
}

function describe({ tracks }): string {
  const show = (message) => isChannelMessage(message) ? formatMessage(message) : message.type;
  return tracks.map((track) =>
    track.map(({ tick, message }) => `\n${tick} ${show(message)}`).join("")
  )
    .join("\n--");
}
