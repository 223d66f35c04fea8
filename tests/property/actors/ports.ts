import { controlChange, noteOn } from "@tactus/midi";
import type { Actor, World } from "../world.ts";

/** The program's own use of the ports, and the hand that pulls their cables. */
export function ports(world: World): Actor {
  const { random, driver, keyboard, synths, midi } = world;
  const [channel] = world.takeChannels(1);
  const devices = [...synths, keyboard];
  const tasks = [];
  const drains = { begun: 0, ended: 0 };
  let isInputClosed = false;

  for (const { name, output } of synths) {
    for (const type of ["disconnect", "reconnect", "clear", "close"]) {
      output.on(type, () => world.callBack(`${name} tells of a ${type}`));
    }
  }
  for (const type of ["message", "noteStart", "noteEnd", "disconnect", "reconnect", "close"]) {
    keyboard.input.on(type, () => {
      world.expect(!isInputClosed, `the keyboard tells of a ${type} after it was closed`);
      world.callBack(`the keyboard tells of a ${type}`, type === "message" ? 0.05 : 1);
    });
  }

  /** Makes a call on one of the outputs. */
  const onOutput = (call) => () => {
    const synth = random.pick(synths);
    call(synth.output, synth);
    return synth.name;
  };
  const anyTime = () => random.chance(0.5) ? world.now + random.below(300) : undefined;
  function letGo() {
    if (world.isHeld) midi.scheduler.unsynchronize();
    world.isHeld = false;
  }
  function plug() {
    for (const device of devices) if (!device.isPlugged) driver.plug(device);
  }

  return {
    calls: {
      playNote: onOutput((output) => {
        const options = { at: anyTime(), duration: random.below(300) };
        tasks.push(output.playNote(noteOn(channel, 60 + random.below(2)), options));
      }),
      flood: onOutput((output, synth) => {
        if (synth.bytesPerSecond === undefined) return;
        tasks.push(output.send(Array(90).fill(controlChange(channel, 1, 1)), { at: anyTime() }));
      }),
      cancel: () => random.pick(tasks)?.cancel(),
      drain: onOutput((output) => {
        drains.begun++;
        world.watch(output.drain().finally(() => drains.ended++));
      }),
      clear: onOutput((output, synth) => {
        synth.losses++;
        if (random.chance(0.9)) output.clear();
        else output.panic();
      }),
      unplug() {
        const [device, how] = [random.pick(devices), random.pick(["link", "listing", "write"])];
        driver.unplug(device, how);
        return `${device.name}, noticed by ${how}`;
      },
      plug,
      synchronize() {
        if (world.isHeld) return letGo();
        midi.scheduler.synchronize();
        world.isHeld = true;
      },
    },
    rareCalls: {
      "close an output": onOutput((output) => world.watch(output.close())),
      "close the input"() {
        world.watch(keyboard.input.close());
        isInputClosed = true;
      },
      "close the system": () => world.watch(midi.close()),
    },
    finish() {
      letGo();
      plug();
    },
    checkFinished() {
      world.expect(drains.begun === drains.ended, "a drain never settles");
      for (const synth of synths) {
        // A closed output has cleaned up after every actor, unless its cable was out.
        const isClean = synth.output.state === "closed" && synth.losses === 0;
        if (!synth.isReachable && !isClean) continue;
        const left = synth.leftOn(
          isClean ? Array.from({ length: 16 }, (_, n) => n + 1) : [channel],
        );
        world.expect(left.length === 0, `the output has left on ${left}`);
      }
    },
  };
}
