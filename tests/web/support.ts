import { openLoopback, VirtualClock } from "@tactus/midi";
import { createMidiAccess } from "@tactus/midi/web";
import { toWire, wireBytes } from "../../src/message/packed.ts";
import { collect, toHex } from "../support/traffic.ts";

/** An access on a virtual clock, with one device that gives back what it is sent. */
export async function openRig(options = {}) {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  midi.plug("Synth");
  const errors = collect(midi, "error");
  const device = await midi.openInput("Synth");
  device.on("disconnect", () => {});
  const arrived = collect(device);
  const access = await createMidiAccess(midi, options);
  const [[input], [output]] = [access.inputs.values(), access.outputs.values()];
  return {
    ...{ clock, midi, access, input, output, errors },
    /** Moves the clock on, and gives what the device has got since, as "time bytes". */
    async heard(ms = 0) {
      await clock.advance(ms);
      return arrived.splice(0).map(({ time, message }) =>
        `${+time.toFixed(3)} ${toHex(wireBytes(toWire("show", message)))}`
      );
    },
    [Symbol.asyncDispose]: () => midi.close(),
  };
}

/** Collects the `statechange` events of a port or an access. */
export function changesOf(target) {
  const changes = [];
  target.addEventListener("statechange", ({ port }) => {
    changes.push(`${port.type} ${port.name} ${port.state} ${port.connection}`);
  });
  return changes;
}
