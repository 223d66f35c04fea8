import { encode, openLoopback, VirtualClock } from "@tactus/midi";

/** A loopback with a keyboard to play on and a synthesizer that notes `[time, ...bytes]`. */
export async function openStudio() {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  const errors: unknown[] = [];
  midi.on("error", ({ error }) => errors.push(error));
  const keyboard = await midi.createOutput("keyboard");
  const synth = await midi.createInput("synth");
  const heard: number[][] = [];
  synth.on("message", ({ message, time }) => heard.push([time, ...encode(message)]));
  return {
    clock,
    midi,
    keyboard,
    synth,
    heard,
    errors,
    /** Closes the system, and fails the test on an error that it has not taken from `errors`. */
    async [Symbol.asyncDispose]() {
      await midi.close();
      if (errors.length > 0) throw errors[0];
    },
  };
}
