// Random calls on ports, made from the script and from inside every listener and driver call.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import * as tactus from "@tactus/midi";
import { holds } from "../support/property.ts";
import { sysexOf } from "../support/traffic.ts";
import { openDevice } from "./support.ts";

const { controlChange, noteOn, timingClock } = tactus;
const CASES = Number(Deno.env.get("TACTUS_PORT_CASES") ?? 300);

const CALLS = {
  on: ({ output }, n) => output.send(noteOn(1, n % 3, 100)),
  off: ({ output, clock }, n) => output.send(noteOn(1, n % 3, 0), { at: clock.now() + n }),
  pedal: ({ output }, n) => output.send(controlChange(1, 64, n % 128)),
  chord: ({ output }, n) => output.playNote([noteOn(1, 0), noteOn(1, 1)], { duration: n }),
  spaced: ({ output }, n) => output.send([sysexOf(9), noteOn(1, 2), sysexOf(300)], { gap: n }),
  dump: ({ output }) => output.send([sysexOf(400), sysexOf(400)]),
  pulse: ({ output, clock }, n) => output.send(timingClock(), { at: clock.now() + n }),
  cancel: ({ tasks }, n) => void tasks[n % tasks.length]?.cancel(),
  clear: ({ output }) => output.clear(),
  panic: ({ output }) => output.panic(),
  drain: ({ output }) => output.drain(),
  receive: ({ inputLink }, n) => inputLink.receive(Uint8Array.of(0xb0, 7, n % 128, 0x90, 1, 1)),
  overflow: ({ inputLink }) => inputLink.overflow(1),
  loseOutput: ({ outputLink }) => outputLink.lost(),
  loseInput: ({ inputLink }) => inputLink.lost(),
  replug: (t, n) => t.setPlugged(n % 2 === 0),
  hold: ({ midi, clock }, n) => {
    const held = midi.scheduler.synchronize();
    clock.setTimer(clock.now() + n, held[Symbol.dispose]);
  },
  close: (t, n) => [t.input, t.output, t.midi][n % 12]?.close(),
};
const anyCall = fc.tuple(fc.constantFrom(...Object.keys(CALLS)), fc.noBias(fc.nat(200)));
const many = (item) => fc.array(item, { maxLength: 25, size: "max" });

Deno.test("no calls from inside listeners and drivers leave a note on, or a port broken", async () => {
  let notes = 0;
  const property = fc.asyncProperty(
    many(fc.tuple(anyCall, fc.nat(100))),
    many(fc.option(anyCall, { freq: 3 })),
    fc.constantFrom(Infinity, 3125, 300),
    async (steps, inner, bytesPerSecond) => {
      const t = Object.assign(openDevice(), { tasks: [] });
      t.input = await t.midi.openInput("synth", { reconnect: true });
      t.output = await t.midi.openOutput("synth", { reconnect: true, bytesPerSecond });
      const [calls, promises, toldLate] = [[...inner], [], []];
      const caught = (error) => void t.errors.push(error);
      const call = ([name, n]) => {
        try {
          const result = CALLS[name](t, n);
          if (result instanceof Promise) promises.push(result.catch(caught));
          else if (result !== undefined) t.tasks.push(result);
        } catch (error) {
          caught(error);
        }
      };
      const callNext = () => {
        const next = calls.shift();
        if (next) call(next);
      };

      const state = new tactus.MidiState();
      let [isWriting, isInputClosed, isOutputLostForGood] = [false, false, false];
      t.onWrite = (hex) => {
        assert(!isWriting && t.closed.at(-1) !== "driver");
        isWriting = true;
        const bytes = hex.match(/../g).map((byte) => parseInt(byte, 16));
        for (const message of new tactus.Decoder().decode(bytes)) {
          if (tactus.isNoteStart(message)) notes++;
          state.feed(message);
        }
        callNext();
        isWriting = false;
      };
      t.onOpen = t.onFlush = callNext;
      for (const type of ["message", "controller", "overflow", "disconnect", "reconnect"]) {
        t.input.on(type, () => isInputClosed ? toldLate.push(type) : callNext());
      }
      t.input.on("close", () => (isInputClosed = true, callNext()));
      for (const type of ["clear", "disconnect", "reconnect", "close"]) t.output.on(type, callNext);
      for (const type of ["error", "portAdded", "portRemoved"]) t.midi.on(type, callNext);
      // Nothing can end the notes of a device that is away when its output closes.
      let isAway = false;
      t.output.on("close", () => isOutputLostForGood ||= isAway);
      t.output.on("reconnect", () => isAway = false);
      const lost = () => (isAway = true, isOutputLostForGood ||= t.output.state === "closed");
      t.output.on("disconnect", lost);

      for (const [step, wait] of steps) {
        call(step);
        if (wait > 30) await t.clock.advance(wait);
      }
      calls.length = 0;
      await t.setPlugged(true, 300);
      await t.clock.run(Promise.all([t.midi.close().catch(caught), ...promises]));

      assertEquals(t.errors.filter((error) => !(error instanceof tactus.MidiError)), []);
      assertEquals([toldLate, t.closed.at(-1)], [[], "driver"]);
      if (!isOutputLostForGood) assertEquals(state.releaseMessages(), []);
    },
  );
  await holds(property, CASES);
  assert(notes > CASES / 2, `${notes}`);
});
