import MidiPlayer from "midi-player-js";
import { BeatClock, controlChange, type MidiFile, Player, writeMidiFile } from "@tactus/midi";
import { median } from "../compare.ts";
import type { Result } from "../result.ts";
import { openRig, type Rig, sleep, whileBusy } from "../rig.ts";
import { judge, measureErrors, ms, type Way } from "../timing_error.ts";

// At the default 120 beats a minute, a tick is then one millisecond.
const TICKS_A_QUARTER = 500;
/** The fastest that a beat clock goes: 1,000 beats a minute. */
const PULSE_MS = 2.5;
const MINUTE = 60_000;

function song(channel: number, count: number, step: number): MidiFile {
  const event = (_: unknown, index: number) => ({
    tick: index * step,
    message: controlChange(channel, 1, index & 127),
  });
  // midi-player-js plays one event of a track every 5 ms, and stumbles at the end of a file.
  const events = Array.from({ length: count + 200 }, event);
  const track = (_: unknown, number: number) => events.filter((_, index) => index % 20 === number);
  return { format: 1, division: TICKS_A_QUARTER, tracks: Array.from({ length: 20 }, track) };
}

function ourPlayer(rig: Rig, file: MidiFile): Way {
  return (at) => {
    const player = new Player(file, rig.output);
    void player.play({ at });
    return () => player.close();
  };
}

function theirPlayer(rig: Rig, file: MidiFile): Way {
  return () => {
    const player = new MidiPlayer.Player((event: { name: string; channel: number }) => {
      if (event.name === "Controller Change") rig.sendPlain([0xaf + event.channel, 1, 1]);
    });
    player.loadArrayBuffer(writeMidiFile(file).slice().buffer).play();
    return () => player.stop();
  };
}

function ourClock(rig: Rig, pulseMs: number): Way {
  return (at) => {
    const clock = new BeatClock(rig.output, { bpm: MINUTE / 24 / pulseMs });
    clock.start({ at });
    return () => clock.close();
  };
}

function intervalClock(rig: Rig, pulseMs: number, status: number): Way {
  return () => {
    const timer = setInterval(() => rig.sendPlain([status]), pulseMs);
    return () => clearInterval(timer);
  };
}

/** All four run side by side for a minute; their status bytes tell them apart. */
async function measureDrift(rig: Rig): Promise<Result[]> {
  const [step, pulseMs] = [20, MINUTE / 24 / 120];
  rig.reset();
  await whileBusy(async () => {
    const stops = [
      ourPlayer(rig, song(1, MINUTE / step, step)),
      theirPlayer(rig, song(2, MINUTE / step, step)),
      ourClock(rig, pulseMs),
      intervalClock(rig, pulseMs, 0xfe),
    ].map((way) => way(performance.now() + 100));
    await sleep(MINUTE + 100);
    for (const stop of stops) stop?.();
  });
  const drift = (status: number, spacing: number): number => {
    const offsets = rig.sendTimes(status).map((time, index) => time - index * spacing);
    return Math.abs(median(offsets.slice(-100)) - median(offsets.slice(0, 100)));
  };
  const line = (work: string, ours: number, peer: string, theirs: number): Result => ({
    work: `${work}: drift after a minute`,
    tactus: ms(ours),
    beside: `${peer} ${ms(theirs)}`,
    outcome: "",
    target: "none (under 0.05 ms)",
    met: ours < 0.05,
  });
  return [
    line("Player", drift(0xb0, step), "midi-player-js", drift(0xb1, step)),
    line("Beat clock", drift(0xf8, pulseMs), "setInterval", drift(0xfe, pulseMs)),
  ];
}

export async function measure(): Promise<Result[]> {
  await using rig = await openRig();
  const file = song(1, 1000, 2);
  const players = await measureErrors(
    rig,
    { count: 1000, step: 2, status: 0xb0, isCentred: true },
    {
      Tactus: ourPlayer(rig, file),
      "midi-player-js": theirPlayer(rig, file),
    },
  );
  const pulses = { count: 1000, step: PULSE_MS, status: 0xf8, isCentred: true };
  const clocks = await measureErrors(rig, pulses, {
    Tactus: ourClock(rig, PULSE_MS),
    setInterval: intervalClock(rig, PULSE_MS, 0xf8),
  });
  return [
    ...judge("Player", players, "midi-player-js"),
    ...judge("Beat clock", clocks, "setInterval"),
    ...await measureDrift(rig),
  ];
}
