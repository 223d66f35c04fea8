import { assertEquals } from "@std/assert";
import { encode, openLoopback, VirtualClock } from "@tactus/midi";
import { toHex } from "../support/traffic.ts";

const bytesOf = (hex) => hex.match(/\w\w/g).map((byte) => parseInt(byte, 16));

/** Two keyboards and a synthesizer on the loopback. Messages are written in hex. */
export async function openStage(outputOptions = {}, inputOptions = {}) {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  const errors = [];
  midi.on("error", ({ error }) => errors.push(error));
  for (const name of ["keys", "pads"]) midi.plug(name);
  const events = [];
  (await midi.createInput("synth")).on("message", (event) => events.push(event));
  const stage = {
    clock,
    midi,
    errors,
    events,
    keys: await midi.openInput("keys", inputOptions),
    pads: await midi.openInput("pads"),
    synth: await midi.openOutput("synth", outputOptions),
    /** What the synthesizer has heard since this was last asked. */
    async heard(ms = 0) {
      await clock.advance(ms);
      return events.splice(0).map(({ message }) => toHex(encode(message))).join(" ");
    },
    play(hex, port = "keys") {
      midi.inject(port, bytesOf(hex));
      return stage.heard();
    },
    async [Symbol.asyncDispose]() {
      await midi.close();
      assertEquals(errors, []);
    },
  };
  return stage;
}
