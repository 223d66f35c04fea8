import { MidiSystem, openLoopback, VirtualClock } from "@tactus/midi";
import { collect, messagesOf, toHex } from "../support/traffic.ts";

export const DIN = { bytesPerSecond: 3125 };
export const timed = (events) => events.map(({ time, message }) => [time, message]);

/** A loopback on a virtual clock, with a device that gives back what it is sent. */
export async function openLoop(options = {}) {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  const errors = collect(midi, "error");
  midi.plug("synth");
  const input = await midi.openInput("synth", options);
  const output = await midi.openOutput("synth", options);
  const events = collect(input);
  return {
    ...{ clock, midi, input, output, errors, events },
    heard: () => messagesOf(events),
    /** Closes the system, and fails the test on an error that it has not taken from `errors`. */
    async [Symbol.asyncDispose]() {
      await midi.close();
      if (errors.length > 0) throw errors[0].error;
    },
  };
}

/**
 * A system on a driver with one device, "synth". The driver calls the test's `onOpen`, `onWrite`
 * and `onFlush`; a write counts as `written` unless `onWrite` gives `false`.
 */
export function openDevice(extras = {}) {
  const clock = new VirtualClock();
  let id = 1;
  let host;
  const device = {
    clock,
    written: [],
    closed: [],
    inputLink: undefined,
    outputLink: undefined,
    onOpen(_link) {},
    onWrite(_hex) {},
    onFlush() {},
    fail: (error) => host.fail(error),
    /** Plugs the device in anew, or pulls it out, and lets `ms` pass. */
    async setPlugged(isPlugged, ms = 0) {
      id = (Math.abs(id) + 1) * (isPlugged ? 1 : -1);
      host.portsChanged();
      await clock.advance(ms);
    },
  };
  const midi = new MidiSystem({
    start: (given) => host = given,
    listPorts: () =>
      id < 0
        ? []
        : ["input", "output"].map((direction) => ({ name: "synth", direction, id: `${id}` })),
    openInput(_, link) {
      device.onOpen(device.inputLink = link);
      return { flush: () => device.onFlush(), close: () => void device.closed.push("input") };
    },
    openOutput(_, link) {
      device.onOpen(device.outputLink = link);
      return {
        write(bytes) {
          if (device.onWrite(toHex(bytes)) !== false) device.written.push(toHex(bytes));
        },
        close: () => void device.closed.push("output"),
      };
    },
    close: () => void device.closed.push("driver"),
    ...extras,
  }, { clock });
  const errors = [];
  const stopListening = midi.on("error", ({ error }) => errors.push(error));
  return Object.assign(device, {
    ...{ midi, errors, stopListening },
    [Symbol.asyncDispose]: () => midi.close(),
  });
}
