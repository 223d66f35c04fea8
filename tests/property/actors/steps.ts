import { noteOn } from "@tactus/midi";
import type { World } from "../world.ts";

const PULSE = 1 / 24;

/** Repeats steps on a beat clock or a follower, and holds that none is doubled or skipped. */
export function watchSteps(world: World, name: string, beat, onStep = (_step) => {}) {
  const { random } = world;
  const [channel] = world.takeChannels(1);
  const { output } = random.pick(world.synths);
  let series;
  /** Where the beat last continued. Steps that its stop overtook wait for the first pulse. */
  let continuedAt = -1;

  function cancel() {
    if (series !== undefined) series.isCancelled = true;
    series?.task.cancel();
    series = undefined;
  }

  function every() {
    cancel();
    const beats = random.pick([1 / 4, 1 / 3, 1 / 8, 1]);
    const options = { swing: random.pick([0.5, 0.6, 2 / 3]), lookahead: random.pick([0, 50, 300]) };
    const positionOf = (step: number) => (step + step % 2 * (2 * options.swing - 1)) * beats;
    // `next` is unset where any step may come next.
    const own = { positionOf, next: undefined, isCancelled: false, task: undefined };
    own.task = beat.every(beats, (event) => {
      const { step, position, time, duration } = event;
      world.count("steps");
      world.note(() => `${name} runs step ${step} for ${time}`);
      world.expect(!own.isCancelled && beat.isRunning, `${name} runs a step after its stop`);
      world.expect(
        own.next === undefined || step === own.next,
        `${name} runs step ${step} in place of ${own.next}`,
      );
      world.expect(Math.abs(position - positionOf(step)) < 1e-9, `${name} misplaces step ${step}`);
      world.expect(
        duration > 0 && time <= world.now + options.lookahead + 1e-6,
        `${name} mistimes a step`,
      );
      own.next = step + 1;
      onStep(event);
      if (output.state === "open") output.playNote(noteOn(channel, 40), { at: time, duration });
      world.callBack(`${name} steps`, 0.5);
      if (random.chance(0.02)) throw new Error("Thrown on purpose");
    }, options);
    series = own;
    return `${name} ${beats} ${JSON.stringify(options)}`;
  }

  if (random.chance(0.7)) {
    const words = every();
    world.note(() => `every ${words}`);
  }
  return {
    calls: { every },
    cancel,
    /** The song has moved to a position, or without one, to where the test cannot tell. */
    jump(position?: number) {
      continuedAt = -1;
      if (series === undefined) return;
      series.next = position === undefined ? undefined : 0;
      while (series.positionOf(series.next) < position - 1e-9) series.next++;
    },
    continueAt: (position: number) => continuedAt = position,
    check() {
      if (series?.next === undefined || !beat.isRunning || world.isHeld) return;
      if (beat.position <= continuedAt + 1e-9) return;
      const isOwed = series.positionOf(series.next) < beat.position - PULSE - 1e-9;
      world.expect(!isOwed, `${name} has passed step ${series.next} without running it`);
    },
  };
}
