import { BeatClock } from "@tactus/midi";
import type { Actor, World } from "../world.ts";
import { watchSteps } from "./steps.ts";

const [POSITION, PULSE, START, CONTINUE, STOP] = [0xf2, 0xf8, 0xfa, 0xfb, 0xfc];

/** Leads the first synth, which passes the clock on to the keyboard's input. */
export function beatClock(world: World): Actor {
  const { random, keyboard } = world;
  const [synth] = world.synths;
  const beat = new BeatClock(synth.output, { bpm: 100 });
  /** What the synth makes of the messages. */
  const led = { isRunning: false, nextPulse: 0 };
  /** The time that a step was given for each pulse, since the last start, stop or seek. */
  const promised = new Map<number, number>();
  /** Counts the calls that move the song, and those that make it run. */
  let [moves, starts] = [0, 0];
  /** Pulses that arrive while it is stopped. One may have been on its way out. */
  let strays = 0;
  let hasPulsed = true;

  const steps = watchSteps(world, "the beat clock", beat, ({ position, time }) => {
    const pulse = Math.round(position * 24);
    if (Math.abs(pulse - position * 24) < 1e-6 && time >= world.now) promised.set(pulse, time);
  });

  synth.observers.push((bytes) => {
    const [status] = bytes;
    if (status < POSITION) return;
    if (status === START) led.nextPulse = 0;
    if (status === POSITION) led.nextPulse = (bytes[1] | bytes[2] << 7) * 6;
    if (status === START || status === CONTINUE || status === STOP) led.isRunning = status !== STOP;
    if (status === PULSE) {
      world.count("pulses");
      world.expect(beat.isRunning || strays++ === 0, "the beat clock pulses after its stop");
      world.expect(led.isRunning || synth.losses > 0, "a pulse comes outside start and stop");
      const time = promised.get(led.nextPulse++);
      if (time !== undefined && synth.losses === 0 && synth.bytesPerSecond === undefined) {
        world.count("steps on pulses");
        world.expect(Math.abs(time - world.now) < 1e-6, `the step for ${time} is off its pulse`);
      }
    }
    if (status === START) hasPulsed = true;
    keyboard.play(bytes);
  });

  /** Makes a call that moves the song. With a call inside it, the test cannot tell which wins. */
  function move(call: () => void, position: number) {
    const own = ++moves;
    starts++;
    strays = 0;
    promised.clear();
    steps.jump();
    call();
    if (moves === own) steps.jump(position);
    else steps.jump();
  }

  function stop(method: "stop" | "close") {
    const before = starts;
    moves++;
    promised.clear();
    beat[method]();
    world.expect(
      !beat.isRunning || starts !== before && method === "stop",
      "the beat clock runs on",
    );
    return "the beat clock";
  }

  const anyTime = () => random.chance(0.25) ? world.now + random.below(200) : undefined;
  function start() {
    move(() => beat.start({ at: anyTime() }), 0);
    hasPulsed = false;
  }

  if (random.chance(0.6)) start();
  return {
    calls: {
      ...steps.calls,
      start,
      stop: () => stop("stop"),
      continue() {
        starts++;
        if (!beat.isRunning) {
          strays = 0;
          promised.clear();
          // A start that was called off has left the position where it was.
          if (!hasPulsed || synth.losses > 0) steps.jump();
          steps.continueAt(beat.position);
        }
        beat.continue({ at: anyTime() });
      },
      seek() {
        const position = random.below(12) / 4;
        move(() => beat.seek(position), position);
        return `the beat clock to ${position}`;
      },
      setBpm() {
        const [bpm, at] = [random.pick([40, 100, 133, 200]), anyTime()];
        beat.setBpm(bpm, { at });
        return `${bpm} at ${at}`;
      },
      tap: () => beat.tap(),
    },
    rareCalls: { close: () => stop("close"), "cancel the steps": steps.cancel },
    check: steps.check,
    finish: () => stop("close"),
    checkFinished() {
      if (synth.losses > 0 || !synth.isReachable) return;
      world.expect(!led.isRunning, "the beat clock has left the synth running");
      const pulses = Math.round(beat.position * 24);
      world.expect(
        led.nextPulse === pulses,
        `the synth is at pulse ${led.nextPulse}, not ${pulses}`,
      );
    },
  };
}
